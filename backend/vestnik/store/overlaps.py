"""Telling new samples from ones that the archive already holds."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Sequence

import numpy as np

from vestnik.records.arrays import BoolArray
from vestnik.records.time import Span, to_ns
from vestnik.records.waveform import Trace, same_rate

_CHANCE_AGREEMENT = 100
"""Different records share a value now and then. Fewer samples than this do not end a conflict."""


def _index(trace: Trace, time_ns: int) -> int:
    return min(max(round(trace.position(time_ns)), 0), len(trace))


def split_new(traces: Iterable[Trace], held: Iterable[Span]) -> tuple[list[Trace], list[Trace]]:
    """The parts that fall in time not yet covered, and the parts that repeat covered time."""
    covered = sorted((to_ns(span.start), to_ns(span.end)) for span in held)
    new: list[Trace] = []
    repeated: list[Trace] = []
    for trace in sorted(traces, key=lambda t: t.start_ns):
        low = max(bisect_left(covered, (trace.start_ns,)) - 1, 0)
        at, fresh = 0, []
        for start_ns, end_ns in covered[low : bisect_right(covered, (trace.end_ns,))]:
            first, stop = max(_index(trace, start_ns), at), _index(trace, end_ns)
            if stop > first:
                fresh.append(trace.part(at, first))
                repeated.append(trace.part(first, stop))
                at = stop
        for part in filter(len, [*fresh, trace.part(at, len(trace))]):
            new.append(part)
            insort(covered, (part.start_ns, part.end_ns))
    return new, repeated


def disagreeing(repeated: Iterable[Trace], held: Sequence[Trace]) -> list[Trace]:
    """The parts of `repeated` whose values are in none of the traces held, each once."""
    starts_ns = np.array([t.start_ns for t in held], np.int64)
    ends_ns = np.array([t.end_ns for t in held], np.int64)
    different: list[Trace] = []
    for trace in repeated:
        near = np.flatnonzero((starts_ns < trace.end_ns) & (ends_ns > trace.start_ns)).tolist()
        matched = np.zeros(len(trace), bool)
        for other in [*(held[i] for i in near), *different]:
            _mark_agreement(matched, trace, other)
        unmatched = np.flatnonzero(~matched)
        stretches = np.split(unmatched, np.flatnonzero(np.diff(unmatched) > _CHANCE_AGREEMENT) + 1)
        different += [trace.part(int(rows[0]), int(rows[-1]) + 1) for rows in stretches if len(rows)]
    return different


def _mark_agreement(matched: BoolArray, trace: Trace, other: Trace) -> None:
    shift = round(trace.position(other.start_ns))
    first, stop = max(shift, 0), min(shift + len(other), len(trace))
    if stop > first and same_rate(trace.rate_hz, other.rate_hz):
        ours, theirs = trace.samples[first:stop], other.samples[first - shift : stop - shift]
        matched[first:stop] |= (ours == theirs) | (np.isnan(ours) & np.isnan(theirs))
