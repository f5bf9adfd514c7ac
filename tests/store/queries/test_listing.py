from datetime import timedelta

import pytest
from sqlalchemy import event

from tests.support.api_rows import NOON, add_event
from vestnik.store.queries import listing
from vestnik.store.queries.events import EventFilter, list_events
from vestnik.web.api.items.events import EventItem


def test_events_at_one_instant_are_each_listed_once_while_new_ones_arrive(db):
    ids = [add_event(db).id for _ in range(5)]
    events = list_events(EventFilter())
    first = events.page(db, limit=2)
    add_event(db, NOON + timedelta(hours=1))
    rest = events.page(db, limit=10, cursor=first.next)
    assert [row.id for row in first.items + rest.items] == ids[::-1]
    assert rest.next is None


@pytest.mark.parametrize(("offset", "limit"), [(0, None), (1, 4), (2, 3), (3, 100), (7, None)])
def test_batches_give_the_slice_asked_for(db, monkeypatch, offset, limit):
    monkeypatch.setattr(listing, "BATCH_ROWS", 3)
    ids = [add_event(db).id for _ in range(7)]
    batches = list_events(EventFilter(order="oldest")).batches(db, offset=offset, limit=limit)
    assert [row.id for batch in batches for row in batch] == ids[offset:][:limit]


def test_a_longer_page_takes_no_more_queries(db):
    for _ in range(20):
        add_event(db, magnitudes=[("ML", 2.0)])
    statements, counts = [], []
    event.listen(db.connection(), "before_cursor_execute", lambda *call: statements.append(call))
    for limit in (2, 20):
        db.expunge_all()
        statements.clear()
        for row in list_events(EventFilter()).page(db, limit=limit).items:
            EventItem.model_validate(row)
        counts.append(len(statements))
    assert counts[0] == counts[1]
