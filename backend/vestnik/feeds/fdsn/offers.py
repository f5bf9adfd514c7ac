"""Which channels another centre has, and over what time."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vestnik.errors import BadInput, VestnikError
from vestnik.feeds.fdsn.client import Client, NoSuchService
from vestnik.feeds.fdsn.selections import fdsn_time
from vestnik.feeds.patterns import Pattern, any_matches, has_wildcard
from vestnik.formats.metadata.times import parse_time
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span

USUAL_RATE_HZ = 100.0
"""For sizing the requests of a channel whose rate is not given."""


@dataclass(frozen=True, slots=True)
class Offer:
    channel: ChannelId
    span: Span
    """Within the span that was asked about."""
    rate_hz: float
    is_described: bool
    """The station service knows it."""


def offers(client: Client, pattern: Pattern, span: Span, scratch: Path) -> list[Offer]:
    """By the station service; failing that by the availability service, or by the pattern's own word."""
    codes = {name: code or "--" for name, code in pattern._asdict().items()}
    query = codes | {"starttime": fdsn_time(span.start), "endtime": fdsn_time(span.end), "format": "text"}
    found: list[Offer] = []
    with suppress(NoSuchService):
        if client.download("station", query | {"level": "channel"}, scratch):
            found = list(_listed(client, scratch, lambda line: _channel_line(line, span)))
    if not found and not has_wildcard(*pattern):
        return [Offer(ChannelId.of(*pattern), span, USUAL_RATE_HZ, is_described=False)]
    with suppress(NoSuchService):
        if not found and client.download("availability", query, scratch, "extent"):
            found = list(_listed(client, scratch, lambda line: _extent_line(line, span)))
    return [offer for offer in found if any_matches([pattern], offer.channel) and offer.rate_hz > 0]


def _listed(client: Client, path: Path, read: Callable[[str], Offer]) -> Iterator[Offer]:
    """A line that cannot be read costs only its channel, unless none can."""
    understood, first_failure = False, None
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        for line in filter(None, map(str.strip, lines)):
            try:
                if not line.startswith("#"):
                    yield read(line)
                    understood = True
            except (BadInput, ValueError):
                first_failure = first_failure or line
    if first_failure and not understood:
        raise VestnikError(f"{client.url} sent {first_failure[:60]!r} in place of a list of channels.")


def _channel_line(line: str, span: Span) -> Offer:
    # Counted from both ends, since a sensor's description may hold the separator.
    network, station, location, channel, *_, rate, start, end = line.split("|")
    during = Span(
        max(span.start, parse_time(start) or span.start), min(span.end, parse_time(end) or span.end)
    )
    return Offer(ChannelId.of(network, station, location, channel), during, _rate_hz(rate), is_described=True)


def _extent_line(line: str, span: Span) -> Offer:
    network, station, location, channel, _quality, rate, *_ = line.split()
    return Offer(ChannelId.of(network, station, location, channel), span, _rate_hz(rate), is_described=False)


def _rate_hz(text: str) -> float:
    rate_hz = float(text.strip() or USUAL_RATE_HZ)
    return min(rate_hz, 1e5) if math.isfinite(rate_hz) else USUAL_RATE_HZ
