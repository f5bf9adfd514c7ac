"""One event: where and how large it was, how well that is known, and the evidence."""

import re
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy.orm import Session

from vestnik.store.queries.events import event_in_full
from vestnik.store.tables.bulletin import Event
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures.record_section import record_section, wave_of
from vestnik.web.language import gettext as _
from vestnik.web.pages import marks, numbers
from vestnik.web.pages.readings import Reading, coverage, readings_of, section_rows
from vestnik.web.pages.rendering import render

router = APIRouter()


@router.get("/events/{event_id}")
def event_page(event_id: str, request: Request, db: Db) -> Response:
    event = _event_or_404(db, event_id)
    origin = event.preferred_origin
    readings = readings_of(db, origin)
    context = {
        "event": event,
        "origin": origin,
        "readings": readings,
        "coverage": coverage(readings),
        "section_rows": len(section_rows(db, readings)),
        "wave_of": wave_of,
        "map": {
            "epicentre": marks.epicentre_mark(origin, [r.position for r in readings if r.position]),
            "stations": [
                marks.station_mark(r.station, r.position, "used", _remark(r)) for r in readings if r.position
            ],
        },
    }
    return render(request, db, "event/page.html", context)


@router.get("/figures/events/{event_id}/record-section")
def record_section_figure(event_id: str, db: Db, centre: CentreDep) -> Response:
    origin = _event_or_404(db, event_id).preferred_origin
    return JSONResponse(
        record_section(centre.archive, origin.time, section_rows(db, readings_of(db, origin)))
    )


def _remark(reading: Reading) -> str:
    phases = ", ".join(arrival.phase for arrival in reading.arrivals)
    return f"{numbers.kilometres(reading.distance_km)} · {phases}"


def _event_or_404(db: Session, event_id: str) -> Event:
    if re.fullmatch("[0-9]{1,18}", event_id) and (event := event_in_full(db, int(event_id))):
        return event
    raise HTTPException(HTTPStatus.NOT_FOUND, _("There is no event %(id)s.") % {"id": event_id[:40]})
