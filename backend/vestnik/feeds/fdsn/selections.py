"""What to ask a centre for: the time that the archive lacks, in requests of bounded size."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, difference
from vestnik.store.channels import find_channel
from vestnik.store.queries.holdings import Window, segments

MAX_SAMPLES = 20_000_000
MAX_LINES = 200
SHORTEST_HALF_S = 5.0

_JITTER_SAMPLES = 0.1


@dataclass(frozen=True, slots=True)
class Selection:
    """One line of a POST request."""

    channel: ChannelId
    span: Span
    rate_hz: float

    @property
    def samples(self) -> float:
        return self.span.seconds * self.rate_hz

    def __str__(self) -> str:
        codes = " ".join(code or "--" for code in str(self.channel).split("."))
        return f"{codes} {fdsn_time(self.span.start)} {fdsn_time(self.span.end)}"


def fdsn_time(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat()


def lacking(db: Session, wanted: Selection) -> Iterator[Selection]:
    """The parts of a selection that could hold a sample which the archive has not."""
    channel = find_channel(db, str(wanted.channel))
    held = list(segments(db, Window(channel.id, wanted.span))) if channel else []
    interval_before_s = {segment.span.start: 1 / segment.rate_hz for segment in held}
    interval_after_s = {segment.span.end: 1 / segment.rate_hz for segment in held}
    for gap in difference([wanted.span], (segment.span for segment in held)):
        opening_s, closing_s = interval_after_s.get(gap.start, 0), interval_before_s.get(gap.end, 0)
        if gap.seconds > (1 - _JITTER_SAMPLES) * closing_s:
            # A missing sample is due on the gap's first edge, and a held one lies on its last.
            yield replace(wanted, span=gap.widened(_JITTER_SAMPLES * opening_s, -_JITTER_SAMPLES * closing_s))


def in_requests(selections: Iterable[Selection]) -> Iterator[list[Selection]]:
    request: list[Selection] = []
    for selection in (part for whole in selections for part in _small_enough(whole)):
        if len(request) == MAX_LINES or sum(s.samples for s in request) + selection.samples > MAX_SAMPLES:
            yield request
            request = []
        request.append(selection)
    if request:
        yield request


def _small_enough(selection: Selection) -> Iterator[Selection]:
    if selection.samples <= MAX_SAMPLES:
        yield selection
    else:
        for half in span_halves(selection.span):
            yield from _small_enough(replace(selection, span=half))


def halves(request: Sequence[Selection]) -> list[Sequence[Selection]]:
    """Two smaller requests for the same, or none if it cannot be made smaller."""
    if len(request) > 1:
        return [request[: len(request) // 2], request[len(request) // 2 :]]
    return [[replace(request[0], span=half)] for half in span_halves(request[0].span)]


def span_halves(span: Span) -> list[Span]:
    middle = span.start + timedelta(seconds=span.seconds / 2)
    return [Span(span.start, middle), Span(middle, span.end)] if span.seconds >= 2 * SHORTEST_HALF_S else []
