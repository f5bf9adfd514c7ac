"""Adding up an import as it goes, in memory that does not grow with its samples."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from vestnik.formats.base import Contents
from vestnik.jobs.intake.batch import Taken
from vestnik.jobs.intake.summary import Remark, Summary
from vestnik.records.time import DAY, Span
from vestnik.store.archive import Stored

MAX_PROBLEMS_PER_FILE = 100
MAX_REASON_CHARACTERS = 1000

_UNDECODED = re.compile("[\ud800-\udfff]")


def _remark(name: str, reason: str) -> Remark:
    """Bytes of a name that are not UTF-8 are spelt out, as in `caf\\xe9`."""
    texts = (name, reason[:MAX_REASON_CHARACTERS])
    return Remark(*(_UNDECODED.sub(lambda found: f"\\x{ord(found[0]) & 255:02x}", text) for text in texts))


@dataclass(slots=True)
class Problems:
    """The parts of one file that were left out. All are counted, and the first are kept."""

    first: list[str] = field(default_factory=list)
    count: int = 0

    def add(self, problems: Iterable[str]) -> None:
        for problem in problems:
            self.count += 1
            if len(self.first) < MAX_PROBLEMS_PER_FILE:
                self.first.append(problem)

    def as_refusal(self) -> str:
        """For a file of which nothing is left: the first problem becomes the reason to refuse it."""
        self.count -= 1
        return self.first.pop(0)


@dataclass(slots=True)
class Tally:
    summary: Summary
    recorded: dict[str, dict[date, Span]] = field(default_factory=dict)
    """For each channel and day, from the first sample in the files to the last."""
    described: set[str] = field(default_factory=set)
    """The channels that metadata files speak of."""
    described_station_codes: set[str] = field(default_factory=set)
    picked_station_ids: set[int] = field(default_factory=set)

    def copy(self) -> Self:
        return replace(self, summary=deepcopy(self.summary), picked_station_ids=set(self.picked_station_ids))

    def skip(self, name: str, reason: str) -> None:
        self.summary.skipped.append(_remark(name, reason))

    def refuse(self, name: str, reason: str) -> None:
        self.summary.refused.append(_remark(name, reason))

    @contextmanager
    def problems_of(self, name: str) -> Iterator[Problems]:
        problems = Problems()
        try:
            yield problems
        finally:
            unlisted = problems.count - len(problems.first)
            reasons = [*problems.first, *([f"and {unlisted:,} more parts"] if unlisted else [])]
            self.summary.problems += [_remark(name, reason) for reason in reasons]

    def add_offered(self, contents: Contents) -> None:
        self.summary.picks_in_events += sum(len(event.all_picks()) for event in contents.events)
        self.described_station_codes.update(station.code for station in contents.stations)
        self.described.update(str(channel.id) for channel in contents.channels if not channel.from_header)

    def add(self, taken: Taken) -> None:
        summary = self.summary
        for trace in taken.traces:
            self._add_span(str(trace.channel), trace.span)
        self._add_stored(taken.stored, sum(trace.span.seconds for trace in taken.traces))
        summary.epochs.add(taken.inventory.new, taken.inventory.updated, taken.inventory.unchanged)
        summary.new_arrays += taken.arrays
        for count, changes in ((summary.events, taken.events), (summary.picks, taken.picks)):
            count.add(changes.new, changes.updated, changes.unchanged)
            self.picked_station_ids |= changes.station_ids

    def _add_stored(self, days: list[Stored], offered_s: float) -> None:
        new_s = sum(day.added_s for day in days)
        conflict_s = sum(span.seconds for day in days for span in day.conflicts)
        # Samples left by a batch that was rolled back are new to the index, though their file has them.
        unchanged_s = min(sum(day.duplicate_s for day in days), max(offered_s - new_s - conflict_s, 0))
        self.summary.new_s += new_s
        self.summary.unchanged_s += unchanged_s
        self.summary.conflict_s += conflict_s
        self.summary.conflicts.update(str(day.channel) for day in days for _ in day.conflicts)

    def _add_span(self, channel: str, span: Span) -> None:
        self.summary.channels.add(channel)
        self.summary.span = _spanning(self.summary.span, span)
        days = self.recorded.setdefault(channel, {})
        for window in span.windows(DAY):
            day, part = window.start.date(), Span(max(span.start, window.start), min(span.end, window.end))
            days[day] = _spanning(days.get(day), part)


def _spanning(known: Span | None, span: Span) -> Span:
    return Span(min(known.start, span.start), max(known.end, span.end)) if known else span
