"""Faults that are plain from when data came, stood still or clipped."""

from collections.abc import Sequence

from vestnik.records.faults import FaultKind, Finding
from vestnik.records.time import Span, difference, union

SHORTEST_OUTAGE_S = 600.0
_SHORTEST_DEATH_S = 1800.0
_SHORTEST_CLIPPING_S = 3 * 3600.0
"""A great earthquake's surface waves can clip a healthy sensor for an hour or two."""


def outages(recorded: Sequence[Span], watched: Sequence[Span], day: Span) -> list[Finding]:
    """Gaps in the time in which data were due. Both lists may reach back before the day."""
    gaps = [gap for gap in difference(watched, recorded) if gap.seconds >= SHORTEST_OUTAGE_S]
    until = max((span.end for span in watched), default=day.end)
    return _findings(FaultKind.OUTAGE, gaps, day, Span(until, until))


def stuck(flat: Sequence[Span], recorded: Sequence[Span], day: Span) -> list[Finding]:
    lasting = [span for span in union(flat, tolerance_s=60) if span.seconds >= _SHORTEST_DEATH_S]
    return _findings(FaultKind.DEAD, lasting, day, _last(recorded, 60), sign="stuck")


def clipping(clipped: Sequence[Span], recorded: Sequence[Span], day: Span, samples: int) -> list[Finding]:
    lasting = [
        stretch
        for stretch in union(clipped, tolerance_s=3600)
        if sum(span.seconds for span in clipped if span.overlaps(stretch)) >= _SHORTEST_CLIPPING_S
    ]
    return _findings(FaultKind.CLIPPING, lasting, day, _last(recorded, 3600), samples=samples)


def _last(recorded: Sequence[Span], seconds: float) -> Span | None:
    end = max((span.end for span in recorded), default=None)
    return Span(end, end).widened(seconds, 0) if end else None


def _findings(
    kind: FaultKind, spans: Sequence[Span], day: Span, lately: Span | None, **evidence: float | str
) -> list[Finding]:
    return [
        Finding(
            kind,
            span.start.timestamp(),
            span.end.timestamp(),
            not lately or span.end >= lately.start,
            evidence,
        )
        for span in spans
        if span.overlaps(day)
    ]
