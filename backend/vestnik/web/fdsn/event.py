"""fdsnws-event 1.2: the bulletin as QuakeML or text."""

import re
from collections.abc import Iterator
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, tostring

from pydantic import Field
from sqlalchemy import ColumnElement, case, func, select
from sqlalchemy.orm import Session

from vestnik.formats.bulletins.vocabulary import OWN_IDS
from vestnik.formats.bulletins.writers import WRITERS, write_fdsn_text
from vestnik.records.bulletin import OWN_AUTHOR
from vestnik.store.queries.events import Detail, EventFilter, EventOrder, list_events, listed_records
from vestnik.store.queries.filters import MAX_ID, AnyOf, Condition, Moment, Text
from vestnik.store.queries.listing import Listing
from vestnik.store.queries.patterns import matches
from vestnik.store.tables.bulletin import Event, EventState, Origin, OriginKind
from vestnik.web.fdsn.parameters import Area, Times
from vestnik.web.fdsn.service import TEXT, XML, Method, Query, Service, unless_empty

_ORDERS: dict[str, EventOrder] = {
    "time": "newest",
    "time-asc": "oldest",
    "magnitude": "largest",
    "magnitude-asc": "smallest",
}
_OWN_ID = re.compile(rf"(?:{re.escape(OWN_IDS)}/event/)?([0-9]{{1,18}})")
_CONTRIBUTOR: ColumnElement[str | None] = func.coalesce(
    Origin.author, case((Origin.kind != OriginKind.IMPORTED, OWN_AUTHOR))
)


class EventParameters(Area, Times):
    mindepth: float | None = Field(None, description="At least this many kilometres deep")
    maxdepth: float | None = Field(None, description="At most this many kilometres deep")
    minmagnitude: float | None = Field(None, description="At least this large")
    maxmagnitude: float | None = Field(None, description="At most this large")
    magnitudetype: Text | None = Field(None, description="The type of magnitude that the limits test")
    eventtype: AnyOf[Text] = Field([], description="QuakeML types, with commas between; unknown is no type")
    includeallorigins: bool = Field(False, description="Every origin, not only the preferred one")
    includeallmagnitudes: bool = Field(False, description="Every magnitude of the origins that are included")
    includearrivals: bool = Field(False, description="Arrivals, picks, amplitudes and station magnitudes")
    eventid: Text | None = Field(None, description="An event's id, or its publicID in QuakeML")
    limit: int | None = Field(None, ge=1, le=MAX_ID, description="At most this many events")
    offset: int = Field(1, ge=1, le=MAX_ID, description="The place of the first event, counted from 1")
    orderby: Literal["time", "time-asc", "magnitude", "magnitude-asc"] = Field(
        "time", description="The order"
    )
    catalog: Text | None = Field(None, description="One of those listed at catalogs")
    contributor: Text | None = Field(None, description="The author of the preferred origin")
    updatedafter: Moment | None = Field(None, description="Changed after this time")
    format: Literal["xml", "text"] = Field("xml", description="QuakeML 1.2 or a table")


def answer(db: Session, query: Query[EventParameters]) -> Iterator[bytes]:
    asked = query.asked
    if asked.catalog and asked.catalog.lower() != OWN_AUTHOR.lower():
        return
    detail = Detail(asked.includeallorigins, asked.includeallmagnitudes, asked.includearrivals)
    events = listed_records(
        db, _listing(db, asked), offset=asked.offset - 1, limit=asked.limit, detail=detail
    )
    yield from unless_empty(write_fdsn_text if asked.format == "text" else WRITERS["quakeml"].write, events)


def _listing(db: Session, asked: EventParameters) -> Listing[Event]:
    limits = {
        "start": asked.starttime,
        "min_depth_km": asked.mindepth,
        "max_depth_km": asked.maxdepth,
        "min_magnitude": asked.minmagnitude,
        "max_magnitude": asked.maxmagnitude,
        "magnitude_type": None if asked.magnitudetype in ("preferred", "all") else asked.magnitudetype,
        "updated_after": asked.updatedafter,
        "order": _ORDERS[asked.orderby],
    }
    wanted = EventFilter.model_validate({**limits, **asked.area()})
    return list_events(wanted).where(*_further_conditions(db, asked))


def _further_conditions(db: Session, asked: EventParameters) -> Iterator[Condition]:
    if asked.endtime:
        yield Event.time <= asked.endtime
    if asked.eventtype:
        yield matches(func.coalesce(Event.event_type, "unknown"), asked.eventtype)
    if asked.contributor:
        yield Event.preferred_origin.has(func.lower(_CONTRIBUTOR) == func.lower(asked.contributor))
    if asked.eventid:
        yield Event.id.in_(_ids_named(db, asked.eventid))


def _ids_named(db: Session, name: str) -> list[int]:
    """An event that was merged is answered for by the one that took its place."""
    own = _OWN_ID.fullmatch(name)
    named = select(Event.id, Event.merged_into_id)
    line = named.where(Event.id == int(own[1]) if own else Event.source_id == name).cte(recursive=True)
    line = line.union(named.join(line, Event.id == line.c.merged_into_id))
    return list(db.scalars(select(line.c.id)))


def _catalogs(db: Session) -> bytes:
    return _xml_list("Catalog", [OWN_AUTHOR])


def _contributors(db: Session) -> bytes:
    shown = (
        select(_CONTRIBUTOR).join_from(Event, Event.preferred_origin).where(Event.state == EventState.ACTIVE)
    )
    return _xml_list("Contributor", sorted(filter(None, db.scalars(shown.distinct()))))


def _xml_list(tag: str, names: list[str]) -> bytes:
    root = Element(f"{tag}s")
    for name in names:
        SubElement(root, tag).text = "".join(filter(str.isprintable, name))
    return tostring(root, encoding="utf-8", xml_declaration=True)


SERVICE = Service(
    "event",
    "1.2.0",
    {"query": Method(EventParameters, {"xml": XML, "text": TEXT}, answer)},
    {"catalogs": _catalogs, "contributors": _contributors},
)
