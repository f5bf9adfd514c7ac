"""Samples that are not ground motion: filled gaps, spikes and clipping."""

from collections.abc import Iterable

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray, IntArray, Samples
from vestnik.records.waveform import Trace

_FLAT_SAMPLES = 50
_FLAT_S = 1.0
_ZERO_FILL_SAMPLES = 8
_GLITCH_OVER_USUAL = 12
_GLITCH_OVER_NEIGHBOURS = 5


def true_runs(mask: BoolArray) -> IntArray:
    """Rows of (first, stop) for each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def flat_runs(samples: Samples, rate_hz: float) -> IntArray:
    """Rows of (first, stop) where the value is stuck, or zeros stand in for missing data."""
    runs = true_runs(samples[1:] == samples[:-1]) + np.array([0, 1])
    first, stop = runs.T
    before, after = samples[np.maximum(first - 1, 0)], samples[np.minimum(stop, len(samples) - 1)]
    in_counts = samples.dtype.kind == "i" or np.array_equal(before, np.rint(before))
    # A quiet low-gain channel drifts to zero and stays there; a filled gap jumps to it.
    jumps_to_zero = (samples[first] == 0) & (
        np.maximum(np.abs(before), np.abs(after)) > (3 if in_counts else 0)
    )
    stuck = stop - first >= max(_FLAT_SAMPLES, _FLAT_S * rate_hz)
    return runs[stuck | (jumps_to_zero & (stop - first >= _ZERO_FILL_SAMPLES))]


def live_parts(traces: Iterable[Trace]) -> list[Trace]:
    """The traces with flat runs and non-finite samples turned into the gaps that they are."""
    parts = []
    for trace in traces:
        live = np.isfinite(trace.samples)
        for first, stop in flat_runs(trace.samples, trace.rate_hz):
            live[first:stop] = False
        parts += [trace] if live.all() else [trace.part(int(a), int(b)) for a, b in true_runs(live)]
    return parts


def is_glitch(samples: Samples) -> bool:
    """Whether a short window is ruled by one spike or step. A wave changes over many samples."""
    steps = np.sort(np.abs(np.diff(samples.astype(np.float64))))
    return len(steps) > 8 and bool(steps[-1] > 5 * steps[-5])


def is_clipped(samples: Samples) -> bool:
    """Whether the signal meets a ceiling: one flat top, or several peaks of just the same height."""
    swing = samples.astype(np.float64) - np.median(samples)
    for side in (swing, -swing):
        top = side.max()
        if top < 0.5 * np.abs(swing).max() or (samples.dtype.kind == "i" and top < 500):
            continue  # small counts repeat by chance
        # A smooth crest also repeats a value, but it creeps up to it, while a ceiling is hit.
        plateaus = (first for first, stop in true_runs(side == top) if stop - first >= 4)
        is_hit = any(top - side[max(first - 2, 0)] > 0.004 * top for first in plateaus)
        peaks = sum(side[first:stop].max() >= 0.998 * top for first, stop in true_runs(side >= top / 2))
        if is_hit or peaks >= 4:
            return True
    return False


def without_glitches(samples: Samples) -> FloatArray:
    """With each lone spike put back between its neighbours, and each lone step taken out.

    No wave can make either, since a digitiser's filter spreads the sharpest front over several samples.
    """
    values = samples.astype(np.float64)
    step = np.diff(values, prepend=values[0])
    size = np.pad(np.abs(step), 5)
    usual = max(float(np.median(size[:: max(len(size) // 4096, 1)])), samples.dtype.kind == "i")
    large = np.flatnonzero(size > _GLITCH_OVER_USUAL * usual)
    # A spike is two steps, so the next and the last do not count as its surroundings.
    around = np.max([size[large + n] for n in (-4, -3, -2, 2, 3, 4)], axis=0, initial=0)
    lone = large[size[large] > _GLITCH_OVER_NEIGHBOURS * around] - 5
    excess = np.zeros(len(values))
    for run in np.split(lone, np.flatnonzero(np.diff(lone) > 1) + 1) if len(lone) else ():
        comes_back = abs(step[run].sum()) < np.abs(step[run]).max() / 2
        excess[run] = step[run] - (step[run].mean() if comes_back else 0)
    return values - np.cumsum(excess)
