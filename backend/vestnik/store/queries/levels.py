"""A channel's stored spectra over a chosen period."""

from datetime import date, datetime, timedelta
from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, model_validator
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from vestnik.records.time import DAY, Span
from vestnik.science.noise.levels import Levels
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.store.queries.filters import Filter, Moment
from vestnik.store.tables.health import DaySpectra
from vestnik.store.tables.inventory import Channel

T = TypeVar("T", date, datetime)

LONGEST_PERIOD = timedelta(days=1830)
"""Five years of one channel's spectra take 50 MB."""
_ROUNDING_S = 1.0


def _of_records(moment: T) -> T:
    if not 1900 <= moment.year <= 2100:
        raise ValueError("records are kept for the years 1900 to 2100")
    return moment


RecordDay = Annotated[date, AfterValidator(_of_records)]
RecordMoment = Annotated[Moment, AfterValidator(_of_records)]


class Period(Filter):
    start: RecordMoment | None = None
    end: RecordMoment | None = None

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.start and self.start == self.end:
            raise ValueError("the period ends as it starts; for one day, end it on the next")
        if self.start and self.end and self.end - self.start > LONGEST_PERIOD:
            raise ValueError("a period can be at most five years long")
        return self

    def within(self, records: Span, usual: timedelta = LONGEST_PERIOD) -> Span:
        """An open side goes as far as the records do. With no start, it goes back by `usual` at most."""
        if self.start:
            return Span(
                self.start, self.end or min(max(records.end, self.start + DAY), self.start + LONGEST_PERIOD)
            )
        end = self.end or records.end
        return Span(min(max(records.start, end - usual), end - DAY), end)


def span_of_days(first: date, last: date) -> Span:
    return Span(Span.of_day(first).start, Span.of_day(last).end)


def spectra_extent(db: Session, channel: Channel) -> Span | None:
    """From the first day that has spectra to the end of the last."""
    days = select(func.min(DaySpectra.day), func.max(DaySpectra.day))
    first, last = db.execute(days.where(DaySpectra.channel_id == channel.id)).one()
    return span_of_days(first, last) if first else None


def levels_over(db: Session, channel: Channel, span: Span) -> Levels | None:
    """The segments that lie wholly in the span. If the kind of sensor changed, only the last kind's."""
    rows = select(DaySpectra.quantity, DaySpectra.start_s, DaySpectra.level_db).where(
        DaySpectra.channel_id == channel.id, DaySpectra.day.between(span.start.date(), span.end.date())
    )
    first_s, last_s = span.start.timestamp() - _ROUNDING_S, span.end.timestamp() - SEGMENT_S + _ROUNDING_S
    whole_days = (Levels(*row) for row in db.execute(rows.order_by(DaySpectra.day)))
    days = [day[(day.start_s >= first_s) & (day.start_s <= last_s)] for day in whole_days]
    if not (days := [day for day in days if day.measured.any()]):
        return None
    alike = [day for day in days if day.quantity == days[-1].quantity]
    return Levels(
        days[-1].quantity,
        np.concatenate([day.start_s for day in alike]),
        np.concatenate([day.level_db for day in alike]),
    )
