"""What an array's pages share: finding it, heading the page, and moving along its record."""

from dataclasses import dataclass, replace
from datetime import datetime
from http import HTTPStatus
from typing import TypeVar

from fastapi import HTTPException
from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.pipeline.array_elements import Layout
from vestnik.pipeline.array_recordings import Sensors, layouts, recorded_span
from vestnik.pipeline.array_views import BadChoice
from vestnik.records.inventory import Position
from vestnik.records.time import DAY, MICROSECOND, Span, now
from vestnik.store.arrays import find_array, matching_channels
from vestnik.store.queries.filters import Filter
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.detections import Detection, Method
from vestnik.web.language import gettext as _
from vestnik.web.pages.array_links import whole_seconds
from vestnik.web.pages.lists import Form

F = TypeVar("F", bound=Filter)

_SHORTEST_SPAN_S = 4


@dataclass(frozen=True, eq=False)
class Frame:
    array: Array
    recorded: Span | None
    layouts: dict[Sensors, Layout]
    """As the elements stood when the array last recorded."""
    simulated: bool

    @classmethod
    def of(cls, db: Session, array: Array) -> "Frame":
        found = layouts(db, array, _last_moment(recorded_span(db, matching_channels(db, array.patterns))))
        elements = [channel for plan in found.values() for channel in plan.channels + plan.unplaced]
        return cls(array, recorded_span(db, elements), found, any(c.station.simulated for c in elements))

    @property
    def name(self) -> str:
        return self.array.name

    @property
    def last_moment(self) -> datetime:
        return _last_moment(self.recorded)

    @property
    def position(self) -> Position | None:
        return next((plan.positions[0] for plan in self.layouts.values() if plan.positions), None)

    def sensors(self, asked: Sensors | None) -> Sensors:
        return asked or next(iter(self.layouts), Sensors.SEISMIC)


def _last_moment(recorded: Span | None) -> datetime:
    return recorded.end - MICROSECOND if recorded else now()


def array_or_404(db: Session, name: str) -> Array:
    if name.isprintable() and (array := find_array(db, name)):
        return array
    raise HTTPException(HTTPStatus.NOT_FOUND, _("There is no array %(name)s.") % {"name": name[:40]})


def clearest_detection(db: Session, frame: Frame, sensors: Sensors) -> Detection | None:
    """Of the array's last day of data: what a reader who has chosen no time is shown."""
    method = Method.PMCC if sensors == Sensors.INFRASOUND else Method.BEAM
    rows = select(Detection).filter_by(array_id=frame.array.id, method=method, superseded=False)
    recent = rows.where(Detection.time >= frame.last_moment - DAY)
    strength = (Detection.snr.desc().nulls_last(), Detection.f_statistic.desc().nulls_last())
    return db.scalar(recent.order_by(*strength).limit(1))


def refused(form: Form[F], bad: BadChoice) -> Form[F]:
    return replace(form, errors={bad.parameter: bad.cause})


def moves(span: Span, focus_s: float, longest_s: float) -> dict[str, Span]:
    """The spans that the buttons above the traces lead to. Zooming keeps the focus in its place."""
    start_s, end_s = span.start.timestamp(), span.end.timestamp()

    def zoomed(factor: float) -> Span:
        first_s = round(focus_s + (start_s - focus_s) * factor)
        return whole_seconds(first_s, first_s + span.seconds * factor)

    found = {
        "earlier": whole_seconds(start_s - span.seconds / 2, end_s - span.seconds / 2),
        "later": whole_seconds(start_s + span.seconds / 2, end_s + span.seconds / 2),
    }
    if span.seconds >= 2 * _SHORTEST_SPAN_S:
        found["closer"] = zoomed(0.5)
    if span.seconds < longest_s:
        found["wider"] = zoomed(min(2, longest_s / span.seconds))
    return {name: moved for name, moved in found.items() if moved.seconds <= longest_s}
