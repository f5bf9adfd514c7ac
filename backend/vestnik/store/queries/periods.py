"""A period of a channel's records, as a reader chooses it."""

from datetime import date, datetime, timedelta
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, model_validator

from vestnik.records.time import DAY, Span
from vestnik.store.queries.filters import Filter, Moment

T = TypeVar("T", date, datetime)

LONGEST_PERIOD = timedelta(days=1830)
"""Five years of one channel's spectra take 50 MB."""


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
