"""Detections, by code, time, method and strength."""

from typing import Literal

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import contains_eager

from vestnik.store.queries.filters import AnyOf, Id, Text, TimeFilter, among, between
from vestnik.store.queries.listing import Listing, falling, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.bulletin import Arrival, Event
from vestnik.store.tables.detections import Detection, Method


class DetectionFilter(CodeFilter, TimeFilter):
    method: AnyOf[Method] = Field(default=[], description="Found by any of these methods")
    phase: AnyOf[Text] = Field(default=[], description="With any of these phase hints")
    min_snr: float | None = Field(default=None, description="At least this ratio of signal to noise")
    event: Id | None = Field(
        default=None, description="Used by the preferred origin of the event with this id"
    )
    include: AnyOf[Literal["superseded"]] = Field(
        default=[], description="Also list detections that reprocessing no longer finds"
    )
    order: Literal["newest", "oldest"] = Field(default="newest", description="Which come first")


def list_detections(wanted: DetectionFilter) -> Listing[Detection]:
    rows = select(Detection).join(Detection.station)
    rows = rows.where(
        *wanted.during(Detection.time),
        *wanted.on_station(),
        *wanted.on_channel(Detection.location, Detection.channel),
        *among(Detection.method, wanted.method),
        *among(Detection.phase, wanted.phase),
        *between(Detection.snr, wanted.min_snr, None),
    )
    if wanted.event:
        used = select(Arrival.detection_id).join(Event, Event.preferred_origin_id == Arrival.origin_id)
        rows = rows.where(Detection.id.in_(used.where(Event.id == wanted.event)))
    if "superseded" not in wanted.include:
        rows = rows.where(~Detection.superseded)
    direction = falling if wanted.order == "newest" else rising
    return Listing(rows, direction(Detection.time, Detection.id), (contains_eager(Detection.station),))
