import pytest
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from vestnik.store.bulk import copy_rows
from vestnik.store.tables.inventory import Station

NAMES = [None, "", "\\N", "a\tb\nc\r\\.", "Ақтөбе"]


def test_text_that_means_something_to_copy_is_stored_as_it_is(db):
    copy_rows(db, Station, [{"network": "KZ", "code": str(n), "name": name} for n, name in enumerate(NAMES)])
    assert db.scalars(select(Station.name).order_by(Station.code)).all() == NAMES


def test_a_failure_is_raised_as_any_other_statements_would_be(centre):
    with pytest.raises(IntegrityError) as raised, centre.transaction() as db:
        copy_rows(db, Station, [{"network": "KZ", "code": "KKAR"}] * 2)
    assert raised.value.orig.sqlstate == "23505"
