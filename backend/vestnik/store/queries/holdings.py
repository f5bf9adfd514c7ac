"""What the archive holds of given channels over given spans, read from its index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import BigInteger, DateTime, Double, and_, cast, func, select
from sqlalchemy.orm import Bundle, Session

from vestnik.records.time import Span
from vestnik.records.waveform import same_rate
from vestnik.store.queries.filters import Column, Condition, unnested
from vestnik.store.queries.listing import Listing, rising
from vestnik.store.tables.waveforms import DayFile, Run


class Window(NamedTuple):
    channel_id: int
    span: Span


class Holding(NamedTuple):
    extent: Span
    """The window, cut down to its first and last data."""
    samples: float
    runs: int


@dataclass(frozen=True, slots=True)
class Segment:
    """Samples with no gap between. As for a run, the span ends one sample after the last."""

    span: Span
    rate_hz: float
    written_at: datetime

    @property
    def last_sample(self) -> datetime:
        return max(self.span.start, self.span.end - timedelta(seconds=1 / self.rate_hz))


def holdings(db: Session, windows: Sequence[Window]) -> dict[Window, Holding]:
    """For the windows that hold any data, in their order, by one query."""
    asked = unnested(
        number=(BigInteger, list(range(len(windows)))),
        channel_id=(BigInteger, [window.channel_id for window in windows]),
        start=(DateTime(timezone=True), [window.span.start for window in windows]),
        end=(DateTime(timezone=True), [window.span.end for window in windows]),
    ).c
    start, end = func.greatest(Run.start, asked.start), func.least(Run.end, asked.end)
    samples = cast(func.extract("epoch", end - start), Double) * Run.rate_hz
    rows = select(asked.number, func.min(start), func.max(end), func.sum(samples), func.count())
    rows = rows.where(_touching(asked.channel_id, asked.start, asked.end))
    found = db.execute(rows.group_by(asked.number).order_by(asked.number))
    return {windows[number]: Holding(Span(first, last), *sums) for number, first, last, *sums in found}


def segments(
    db: Session, window: Window, *, close_gaps_s: float = 0, any_rate: bool = False
) -> Iterator[Segment]:
    """The window's runs, joined across midnight and across the gaps and changes of rate that are allowed."""
    growing = None
    for run in _runs(db, window):
        if growing and (any_rate or same_rate(growing.rate_hz, run.rate_hz)):
            gap_s = (run.span.start - growing.span.end).total_seconds()
            if gap_s <= max(close_gaps_s, 0.5 / growing.rate_hz):
                span = Span(growing.span.start, max(growing.span.end, run.span.end))
                growing = replace(run, span=span, written_at=max(growing.written_at, run.written_at))
                continue
        if growing:
            yield growing
        growing = run
    if growing:
        yield growing


def _runs(db: Session, window: Window) -> Iterator[Segment]:
    fields: Bundle[tuple[datetime, datetime, float, datetime]]
    fields = Bundle("run", Run.start, Run.end, Run.rate_hz, DayFile.written_at)
    rows = select(fields).join_from(
        Run, DayFile, and_(DayFile.channel_id == Run.channel_id, DayFile.day == Run.day)
    )
    rows = rows.where(_touching(window.channel_id, window.span.start, window.span.end))
    for start, end, rate_hz, written_at in Listing(rows, rising(Run.start, Run.id)).each(db):
        yield Segment(Span(start, end), rate_hz, written_at)


def _touching(channel_id: Column | int, start: Column | datetime, end: Column | datetime) -> Condition:
    # A run lies in one day's file, which bounds the search of the index from below.
    midnight = func.date_trunc("day", start)
    return and_(Run.channel_id == channel_id, Run.start >= midnight, Run.start < end, Run.end > start)
