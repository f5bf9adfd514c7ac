"""Feeds as text, a paragraph each."""

from collections.abc import Iterator, Sequence

from vestnik.cli.import_summary import printable
from vestnik.store.tables.feeds import Feed, FeedState

MOST_FILES = 10

_TIME = "%Y-%m-%d %H:%M:%S UTC"


def as_text(feeds: Sequence[Feed]) -> str:
    if not feeds:
        return "There are no feeds. Add one with `vestnik feed add seedlink`, `fdsn` or `folder`."
    paragraphs = ["\n".join(map(printable, _lines(feed))) for feed in feeds]
    if any(feed.state == FeedState.STOPPED for feed in feeds):
        paragraphs.append("A stopped feed starts when `vestnik up` does.")
    return "\n\n".join(paragraphs)


def _lines(feed: Feed) -> Iterator[str]:
    yield f"{feed.name}: {feed.state} since {feed.since:{_TIME}}, {_latency(feed.latency_s)}"
    every = [f"every {_duration(feed.every_s)}"] if feed.every_s else []
    events = ["with events"] if feed.with_events else []
    yield "  " + ", ".join([" ".join([feed.kind, feed.source, *feed.patterns]), *every, *events])
    if feed.error:
        yield f"  Last error, {feed.error_at:{_TIME}}: {feed.error}"
    for station in feed.stations:
        note = " (simulated)" if station.simulated else ""
        yield f"  {f'{station.network}.{station.station}':<9} {_latency(station.latency_s)}{note}"
    for file in feed.files_left_out[:MOST_FILES]:
        yield f"  {file.path}: {file.outcome}: {file.reason}"
    if more := len(feed.files_left_out[MOST_FILES:]):
        yield f"  and {more:,} more files; `vestnik export feeds` lists them all"


def _latency(seconds: float | None) -> str:
    return "no waveforms yet" if seconds is None else f"latency {_duration(seconds)}"


def _duration(seconds: float) -> str:
    for unit, unit_s in (("d", 86400), ("h", 3600), ("min", 60)):
        if abs(seconds) >= 2 * unit_s:
            return f"{seconds / unit_s:,.0f} {unit}"
    return f"{round(seconds)} s"
