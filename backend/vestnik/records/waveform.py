"""Evenly sampled series with no gap inside. A record with gaps is a list of them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from vestnik.records.arrays import Samples
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, from_ns, to_ns

RATE_TOLERANCE = 1e-4
"""Rates this close, as a fraction, are one rate: digitisers report 40 Hz as 40.000016."""


@dataclass(frozen=True, eq=False, slots=True)
class Trace:
    channel: ChannelId
    start_ns: int
    rate_hz: float
    samples: Samples
    timing_quality_percent: float | None = None

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def start_s(self) -> float:
        return self.start_ns / 1e9

    @property
    def end_ns(self) -> int:
        """When the sample after the last one is due."""
        return self.time_ns(len(self))

    @property
    def span(self) -> Span:
        return Span(from_ns(self.start_ns), from_ns(self.end_ns))

    def time_ns(self, index: int) -> int:
        return self.start_ns + round(index * 1e9 / self.rate_hz)

    def position(self, time_ns: int) -> float:
        """A time as a fractional sample index."""
        return (time_ns - self.start_ns) * self.rate_hz / 1e9

    def part(self, first: int, stop: int) -> "Trace":
        first = max(first, 0)
        return replace(self, start_ns=self.time_ns(first), samples=self.samples[first : max(stop, first)])

    def within(self, span: Span) -> "Trace":
        """The samples whose times lie in the span; possibly none."""
        # Times are kept to the microsecond, so a sample within half of one of an edge is on it.
        first, stop = (math.ceil(self.position(to_ns(edge) - 500)) for edge in (span.start, span.end))
        return self.part(first, stop)


def same_rate(a_hz: float, b_hz: float) -> bool:
    return abs(a_hz - b_hz) <= RATE_TOLERANCE * a_hz


def joined(traces: Iterable[Trace]) -> list[Trace]:
    """Traces in order, with those that follow on within half a sample made into one."""
    runs: list[list[Trace]] = []
    for trace in sorted((t for t in traces if len(t)), key=lambda t: (t.channel, t.start_ns)):
        if runs and _follows(runs[-1][-1], trace):
            runs[-1].append(trace)
        else:
            runs.append([trace])
    return [
        replace(run[0], samples=np.concatenate([t.samples for t in run])) if len(run) > 1 else run[0]
        for run in runs
    ]


def _follows(earlier: Trace, later: Trace) -> bool:
    return (
        earlier.channel == later.channel
        and same_rate(earlier.rate_hz, later.rate_hz)
        and abs(earlier.position(later.start_ns) - len(earlier)) <= 0.5
    )
