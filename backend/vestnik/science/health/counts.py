"""What raw counts say about a channel. None of it needs a response."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from vestnik.records.arrays import Samples
from vestnik.records.time import Span, difference, union
from vestnik.records.waveform import Trace

BLOCK = timedelta(minutes=10)
_SPIKE_OVER_USUAL = 12.0
_SPIKE_OVER_NEIGHBOURS = 5.0
_SAMPLES_AT_RAIL = 5
_LOWEST_RAIL_COUNTS = 100
_LAST_BITS = 2


@dataclass(frozen=True, kw_only=True)
class CountMetrics:
    offset_counts: float | None
    rms_counts: float | None
    """About the offset. Both are None if no sample is live."""
    spikes: int
    clipped_samples: int
    clipped: list[Span]
    flat: list[Span]
    """Where the value is stuck, filled with zeros or not a number, or only its last bits move."""


def count_metrics(traces: Sequence[Trace], live: Sequence[Trace]) -> CountMetrics:
    """`live` is the same record without its flat runs."""
    count = total = squares = 0.0
    spikes = clipped_samples = 0
    clipped, still = [], []
    reference = float(live[0].samples[0]) if live else 0.0  # keeps the sums small beside a large offset
    for span, block in _blocks(live):
        samples = block.samples.astype(np.float64) - reference
        count, total = count + len(samples), total + samples.sum()
        squares += float(samples @ samples)
        if block.samples.dtype.kind == "i" and np.ptp(samples) <= _LAST_BITS:
            still.append(block.span)
            continue
        spikes += _spikes(samples)
        if at_rail := _samples_at_rail(samples):
            clipped_samples += at_rail
            clipped.append(span)
    lost = [s for s in difference((t.span for t in traces), (t.span for t in live)) if s.seconds > 1e-4]
    return CountMetrics(
        offset_counts=reference + total / count if count else None,
        rms_counts=max(squares / count - (total / count) ** 2, 0) ** 0.5 if count else None,
        spikes=spikes,
        clipped_samples=clipped_samples,
        clipped=union(clipped),
        flat=union([*lost, *still], tolerance_s=1e-3),
    )


def _blocks(traces: Sequence[Trace]) -> Iterator[tuple[Span, Trace]]:
    blocks = ((span, trace.within(span)) for trace in traces for span in trace.span.windows(BLOCK))
    return ((span, block) for span, block in blocks if len(block))


def _spikes(samples: Samples) -> int:
    """Lone samples that leap out and straight back, far beyond the steps around them."""
    step = np.diff(samples)
    size = np.abs(step)
    if len(size) < 16:
        return 0
    usual = max(float(np.median(size[:: max(len(size) // 512, 1)])), 0.05 * float(size.mean()))
    out = np.flatnonzero(size[2:-3] > _SPIKE_OVER_USUAL * usual) + 2
    around = np.max([size[out + offset] for offset in (-2, -1, 2, 3)], axis=0)
    leaps = np.minimum(size[out], size[out + 1]) > _SPIKE_OVER_NEIGHBOURS * np.maximum(around, usual)
    return int(np.sum(leaps & (step[out] * step[out + 1] < 0)))


def _samples_at_rail(samples: Samples) -> int:
    """Noise reaches its extreme once. Many samples of just that value have met a limit."""
    low, high = samples.min(), samples.max()
    if high - low < _LOWEST_RAIL_COUNTS and np.array_equal(samples, np.rint(samples)):
        return 0
    at_rail = [np.count_nonzero(samples == rail) for rail in (low, high)]
    return int(sum(count for count in at_rail if count >= _SAMPLES_AT_RAIL))
