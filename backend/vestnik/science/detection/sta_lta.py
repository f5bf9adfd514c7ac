"""Short-term against long-term energy, in a bank of bands (after Allen, 1978).

Energy is averaged in steps on a grid of absolute time, with NaN in gaps. Both averages have finite
windows. So a trigger does not depend on where the data were cut, and a gap's edge makes none.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.waveform import Trace
from vestnik.science.defects import true_runs
from vestnik.science.filters import USABLE_NYQUIST, bandpass

STEP_S = 0.1
_SHORTEST_LTA_S = 6.0
_RELEASE_RATIO = 1.5


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float
    sta_s: float
    lta_s: float

    @property
    def centre_hz(self) -> float:
        return math.sqrt(self.low_hz * self.high_hz)

    @property
    def settling_s(self) -> float:
        return 3 / self.low_hz


_BANK = (Band(0.7, 2, 1.6, 30), Band(1.5, 5, 0.8, 20), Band(4, 12, 0.5, 12), Band(8, 25, 0.4, 10))


def bands_for(rate_hz: float) -> list[Band]:
    """From teleseismic P to microearthquakes, as far as the rate reaches. None below 10 Hz."""
    top_hz = USABLE_NYQUIST * rate_hz / 2
    bands = [
        Band(b.low_hz, min(b.high_hz, top_hz), b.sta_s, b.lta_s) for b in _BANK if 2 * b.low_hz <= top_hz
    ]
    return bands if rate_hz * STEP_S > 0.999 else []


@dataclass(frozen=True)
class Grid:
    """Steps of `STEP_S`, counted from 1970."""

    first: int
    count: int

    @classmethod
    def covering(cls, traces: Sequence[Trace]) -> Self:
        first = math.floor(min(trace.start_s for trace in traces) / STEP_S)
        return cls(first, math.ceil(max(trace.end_ns for trace in traces) / 1e9 / STEP_S) - first)

    def index(self, time_s: float) -> int:
        return min(max(round(time_s / STEP_S) - self.first, 0), self.count - 1)

    def time_s(self, index: int) -> float:
        return (self.first + index) * STEP_S


def step_energy(traces: Sequence[Trace], band: Band, grid: Grid) -> FloatArray:
    """One channel's mean square in each step."""
    energy = np.full(grid.count, np.nan)
    edges_ns = (grid.first + np.arange(grid.count + 1)) * round(STEP_S * 1e9)
    for trace in traces:
        edges = np.ceil((edges_ns - trace.start_ns) * (trace.rate_hz / 1e9) - 1e-3).astype(int)
        inside = np.flatnonzero((edges >= band.settling_s * trace.rate_hz) & (edges <= len(trace)))
        if len(inside) > 1:
            squares = bandpass(trace.samples, trace.rate_hz, band.low_hz, band.high_hz) ** 2
            sums = np.add.reduceat(
                squares[: edges[inside[-1]] + 1], np.minimum(edges[inside], len(trace) - 1)
            )
            energy[inside[:-1]] = sums[:-1] / np.maximum(np.diff(edges[inside]), 1)
    return energy


def _trailing_sum(values: FloatArray, steps: int) -> FloatArray:
    # Not a difference of running totals, which loses the noise after a large event to rounding.
    return np.convolve(values, np.ones(steps))[: len(values)]


@dataclass(frozen=True, eq=False)
class Averages:
    """For each step: the mean energy of the short window that it ends, and of the long one before."""

    short: FloatArray
    long: FloatArray

    @classmethod
    def of(cls, energy: FloatArray, band: Band) -> Self:
        short_steps, long_steps = round(band.sta_s / STEP_S), round(band.lta_s / STEP_S)
        known = np.isfinite(energy)
        count = _trailing_sum(known.astype(float), long_steps)
        total = _trailing_sum(np.where(known, energy, 0), long_steps)
        enough = (count * STEP_S >= _SHORTEST_LTA_S) & (total > 0)
        long = np.where(enough, total / np.maximum(count, 1), np.nan)
        delayed = np.concatenate([np.full(short_steps, np.nan), long])[: len(energy)]
        return cls(_trailing_sum(energy, short_steps) / short_steps, delayed)

    def triggers(self, threshold: float) -> list[tuple[int, float]]:
        """The step at which each excursion passes the threshold, and its highest amplitude ratio."""
        ratio = np.sqrt(self.short / self.long)
        found = []
        for first, stop in true_runs(ratio > _RELEASE_RATIO):
            rose_in_view = first > 0 and np.isfinite(ratio[first - 1])
            if rose_in_view and (peak := ratio[first:stop].max()) >= threshold:
                found.append((int(first + np.argmax(ratio[first:stop] >= threshold)), float(peak)))
        return found
