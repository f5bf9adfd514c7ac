"""Times and spans. Every datetime is aware and in UTC; science counts seconds from 1970."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=float(seconds))


def from_ns(nanoseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=(nanoseconds + 500) // 1000)


def to_ns(moment: datetime) -> int:
    return (moment - EPOCH) // MICROSECOND * 1000


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, order=True, slots=True)
class Span:
    """From `start` up to, but not including, `end`."""

    start: datetime
    end: datetime

    @classmethod
    def of_day(cls, day: date) -> Self:
        midnight = datetime.combine(day, time(), UTC)
        return cls(midnight, midnight + DAY)

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end

    def widened(self, before_s: float, after_s: float) -> "Span":
        return Span(self.start - timedelta(seconds=before_s), self.end + timedelta(seconds=after_s))

    def windows(self, length: timedelta) -> Iterator["Span"]:
        """The windows that this span touches, on the grid that starts at midnight."""
        start = self.start - (self.start - EPOCH) % length
        while start < self.end:
            yield Span(start, start + length)
            start += length

    def days(self) -> Iterator[date]:
        return (window.start.date() for window in self.windows(DAY))


def union(spans: Iterable[Span], *, tolerance_s: float = 0.0) -> list[Span]:
    """The same time as disjoint spans in order, closing gaps no longer than the tolerance."""
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and (span.start - merged[-1].end).total_seconds() <= tolerance_s:
            merged[-1] = Span(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged


def difference(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """The time that is in `spans` and in none of `holes`."""
    ahead = union(holes)[::-1]
    left = []
    for span in union(spans):
        start = span.start
        while ahead and ahead[-1].start < span.end:
            hole = ahead[-1]
            if hole.start > start:
                left.append(Span(start, hole.start))
            start = max(start, hole.end)
            if hole.end > span.end:
                break
            ahead.pop()
        if start < span.end:
            left.append(Span(start, span.end))
    return left
