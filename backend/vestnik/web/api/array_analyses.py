"""Analyses of an array that are made on request, under /api/v1. Nothing is stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from vestnik.pipeline import array_views as views
from vestnik.pipeline.array_recordings import NothingRecorded, Recording, Sensors, recording
from vestnik.records.time import Span
from vestnik.science.array.geometry import slowness_vector
from vestnik.store.arrays import find_array
from vestnik.store.centre import Centre
from vestnik.store.queries.filters import Text
from vestnik.web import array_results as results
from vestnik.web.api.items.array_analyses import BeamItem, FkItem, PmccItem, TrackItem
from vestnik.web.array_choices import Azimuth, BandChoice, FkChoice, SensorChoice, Slowness, Time
from vestnik.web.dependencies import CentreDep, Db

router = APIRouter(
    prefix="/api/v1/arrays/{name}",
    tags=["arrays"],
    responses={404: {"description": "There is no such array, or it has no usable data then"}},
)

_AN_HOUR = dict.fromkeys(Sensors, views.LONGEST_SPAN_S)
_AROUND_WINDOW_S = 60
"""Elements are levelled by their noise, which a window that holds only signal cannot show."""


class During(BaseModel):
    start: Time = Field(description="ISO 8601, UTC by default")
    end: Time = Field(description="Within the route's limit on the span")

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


class FkQuery(FkChoice):
    time: Time = Field(description="When the window starts at the central element")


class TrackQuery(FkChoice, During): ...


class BeamQuery(BandChoice, During):
    back_azimuth_deg: Azimuth = Field(description="Where the beam points, clockwise from north")
    slowness_s_km: Slowness = Field(description="0 for a wave from straight below")


class PmccQuery(SensorChoice, During): ...


@router.get("/fk")
def analyse_window(name: Text, query: Annotated[FkQuery, Query()], db: Db, centre: CentreDep) -> FkItem:
    """The most coherent plane wave in one window, and beam power over slowness."""
    window = Span(query.time, query.time + timedelta(seconds=query.window_s or 0))
    with _loaded(db, centre, name, query, window.widened(_AROUND_WINDOW_S, _AROUND_WINDOW_S)) as loaded:
        return results.fk_item(name, loaded, views.window_fk(loaded, query.time, query.tuning(loaded)))


@router.get("/track")
def track_direction(
    name: Text, query: Annotated[TrackQuery, Query()], db: Db, centre: CentreDep
) -> TrackItem:
    """Sliding f-k: the strongest direction in about 300 windows at most, over up to 60 minutes."""
    with _loaded(db, centre, name, query, query.span) as loaded:
        tuning = query.tuning(loaded)
        return results.track_item(name, loaded, tuning.band_hz, views.sliding_fk(loaded, tuning))


@router.get("/beam")
def form_beam(name: Text, query: Annotated[BeamQuery, Query()], db: Db, centre: CentreDep) -> BeamItem:
    """The mean of the filtered elements, each moved by a plane wave's delay, over up to 60 minutes."""
    slowness = slowness_vector(query.back_azimuth_deg, query.slowness_s_km)
    with _loaded(db, centre, name, query, query.span) as loaded:
        band_hz = query.band(loaded)
        return results.beam_item(name, loaded, band_hz, views.beam(loaded, band_hz, query.span, slowness))


@router.get("/pmcc")
def run_pmcc(name: Text, query: Annotated[PmccQuery, Query()], db: Db, centre: CentreDep) -> PmccItem:
    """PMCC pixels and families, over up to 120 minutes of infrasound or 10 minutes of seismic data."""
    with _loaded(db, centre, name, query, query.span, views.LONGEST_PMCC_S) as loaded:
        return results.pmcc_item(name, loaded, views.run_pmcc(loaded))


@contextmanager
def _loaded(
    db: Session,
    centre: Centre,
    name: str,
    choice: SensorChoice,
    span: Span,
    longest_s: dict[Sensors, int] = _AN_HOUR,
) -> Iterator[Recording]:
    """The array's record. A refusal, here or in the block, becomes the answer that the API gives."""
    if (array := find_array(db, name)) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no array {name}.")
    try:
        sensors = choice.sensors_of(db, array, span.start)
        yield recording(db, centre.archive, array, views.check_span(span, longest_s[sensors]), sensors)
    except NothingRecorded as nothing:
        raise HTTPException(HTTPStatus.NOT_FOUND, str(nothing)) from None
    except views.BadChoice as bad:
        error = {"type": "value_error", "loc": ("query", bad.parameter), "msg": bad.cause}
        raise RequestValidationError([error]) from None
