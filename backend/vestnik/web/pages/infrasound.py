"""The daily infrasound bulletin: what each array heard on one UTC day."""

from dataclasses import dataclass
from datetime import date, datetime

from fastapi import APIRouter, Request, Response
from pydantic import Field
from sqlalchemy.orm import Session

from vestnik.records.time import DAY, HOUR, Span, difference, now
from vestnik.store.archive import YEARS
from vestnik.store.arrays import matching_channels
from vestnik.store.queries import infrasound
from vestnik.store.queries.filters import Filter
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.detections import Detection
from vestnik.web.dependencies import Db
from vestnik.web.figures.drawing import Axis
from vestnik.web.figures.pmcc import VELOCITY_KM_S
from vestnik.web.pages.lists import read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


class Choices(Filter):
    day: date | None = Field(default=None, ge=date(YEARS[0], 1, 1), le=date(YEARS[-1], 12, 31))


@dataclass(frozen=True)
class Heard:
    array: Array
    simulated: bool
    families: list[Detection]
    hours: list[datetime]
    deaf: list[Span]
    """When it was not listening."""


@router.get("/infrasound")
def infrasound_page(request: Request, db: Db) -> Response:
    form, arrays = read_form(request, Choices), infrasound.infrasound_arrays(db)
    day = (form.wanted and form.wanted.day) or infrasound.last_day_heard(db, arrays) or now().date()
    span = Span.of_day(day)
    context = {
        "form": form,
        "day": day,
        "before": day - DAY,
        "after": day + DAY,
        "last_heard": infrasound.last_day_heard(db, arrays, span.start),
        "next_heard": infrasound.first_day_heard(db, arrays, span.end),
        "time": Axis.of_time(span),
        "velocity": VELOCITY_KM_S,
        "heard": [_heard(db, array, span) for array in arrays],
    }
    return render(request, db, "infrasound/day.html", context)


def _heard(db: Session, array: Array, span: Span) -> Heard:
    hours = infrasound.listening_hours(db, array, span)
    return Heard(
        array,
        any(channel.station.simulated for channel in matching_channels(db, array.patterns)),
        infrasound.families_during(db, array, span),
        hours,
        difference([span], (Span(hour, hour + HOUR) for hour in hours)),
    )
