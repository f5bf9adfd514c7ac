"""The front page: the map, the latest events, the network's state and the work in progress."""

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from vestnik.records.time import DAY
from vestnik.store.queries.events import EventFilter, list_events
from vestnik.store.queries.faults import new_since
from vestnik.store.queries.station_status import StationStatus, station_statuses
from vestnik.store.queries.stations import StationFilter, list_stations
from vestnik.store.tables.bulletin import Event
from vestnik.store.tables.health import Status
from vestnik.store.tables.inventory import Station
from vestnik.web.dependencies import Db
from vestnik.web.pages import marks
from vestnik.web.pages.fault_notes import Note, station_notes
from vestnik.web.pages.progress import current_work
from vestnik.web.pages.rendering import render

router = APIRouter()

_EVENTS_MAPPED = 300
_EVENTS_LISTED = 8
_STATIONS_LISTED = 5
_RECENT_DAYS = 30


@router.get("/")
def overview_page(request: Request, db: Db) -> Response:
    bulletin = list_events(EventFilter.model_validate({}))
    events = db.scalars(bulletin.ordered.limit(_EVENTS_MAPPED)).all()
    stations = db.scalars(list_stations(StationFilter.model_validate({})).ordered).all()
    statuses = station_statuses(db)
    measured = [(station, statuses[station.id]) for station in stations if station.id in statuses]
    troubled = [
        pair for worst in (Status.BAD, Status.DEGRADED) for pair in measured if pair[1].status == worst
    ]
    counts = {level.value: sum(status.status == level for _, status in measured) for level in Status}
    context = {
        "events": events[:_EVENTS_LISTED],
        "largest": _largest_lately(db, events[0]) if events else None,
        "recent_days": _RECENT_DAYS,
        "event_count": bulletin.count(db),
        "station_count": len(stations),
        "status_counts": counts | {"unknown": len(stations) - len(measured)},
        "last_day": max((status.day for _, status in measured), default=None),
        "troubled": _with_faults(db, troubled[:_STATIONS_LISTED]),
        "work": current_work(db),
        "map": {
            "stations": marks.station_marks(stations, statuses),
            "events": list(map(marks.event_mark, events)),
        },
    }
    return render(request, db, "overview.html", context)


def _with_faults(
    db: Session, stations: list[tuple[Station, StationStatus]]
) -> list[tuple[Station, StationStatus, list[Note]]]:
    since = new_since(db)
    return [(station, status, station_notes(db, station, status.day, since)) for station, status in stations]


def _largest_lately(db: Session, latest: Event) -> Event | None:
    """Counted back from the latest event, not from today, since the records may be old."""
    wanted = EventFilter.model_validate({"start": latest.time - _RECENT_DAYS * DAY, "order": "largest"})
    return db.scalar(list_events(wanted).where(Event.magnitude.is_not(None)).ordered.limit(1))
