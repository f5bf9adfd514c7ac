"""The bulletin: a selection of events on a map and in a table."""

from http import HTTPStatus
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy import select

from vestnik.store.queries.events import EventFilter, list_events
from vestnik.store.tables.bulletin import Event
from vestnik.web.dependencies import Db
from vestnik.web.pages import marks
from vestnik.web.pages.lists import one_page, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


@router.get("/bulletin")
def bulletin_page(request: Request, db: Db) -> Response:
    form = read_form(request, EventFilter)
    types = (
        select(Event.event_type).where(Event.event_type.is_not(None)).distinct().order_by(Event.event_type)
    )
    context: dict[str, Any] = {"form": form, "event_types": db.scalars(types).all(), "events": []}
    if form.wanted is None:
        return render(request, db, "bulletin.html", context, status=HTTPStatus.BAD_REQUEST)
    listing = list_events(form.wanted)
    events, pager = one_page(request, db, listing)
    # The rows of this page are on the map even when the selection is too large to map whole.
    mapped = dict.fromkeys([*db.scalars(listing.ordered.limit(marks.MOST_EVENTS)), *events])
    context |= {"events": events, "pager": pager, "map": {"events": list(map(marks.event_mark, mapped))}}
    return render(request, db, "bulletin.html", context)
