"""Response-corrected noise spectra by the recipe of McNamara and Buland (2004).

Hour-long segments overlap by half. Each is the mean of sub-windows that overlap by three quarters,
detrended and tapered by 10% at each end. Levels are the mean of the dB values over one octave, in
steps of an eighth, on a grid of periods that every channel shares.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vestnik.records.arrays import FloatArray, Samples
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.waveform import Trace

SEGMENT_S = 3600.0
STEPS_PER_OCTAVE = 8
LOWEST_RATE_HZ = 0.05


@dataclass(frozen=True, eq=False)
class Spectra:
    """A row of levels for each segment, in dB relative to 1 (m/s²)²/Hz or 1 Pa²/Hz."""

    quantity: Quantity
    start_s: FloatArray
    period_s: FloatArray
    level_db: FloatArray

    def __len__(self) -> int:
        return len(self.start_s)


def segment_spectra(trace: Trace, response: ResponseCurve) -> Spectra:
    """The spectrum of each whole segment in a gap-free trace."""
    length = round(SEGMENT_S * trace.rate_hz)
    window = 1 << int(math.log2(length / 4))
    quantity = Quantity.ACCELERATION if response.is_seismic else response.quantity
    frequency_hz = fft.rfftfreq(window, 1 / trace.rate_hz)[1:]
    period_s = _periods_s(shortest_s=2.5 / trace.rate_hz, longest_s=window / trace.rate_hz / 3)

    firsts = np.arange(0, len(trace) - length + 1, length // 2)
    density = _Density(window, trace.rate_hz)
    gain_db = 20 * np.log10(np.abs(response.at(frequency_hz, quantity)))
    octaves = _Octaves(frequency_hz, period_s, usable=np.isfinite(gain_db))
    level_db = np.empty((len(firsts), len(period_s)), np.float32)
    for row, first in enumerate(firsts):
        level_db[row] = octaves.mean(density.decibels(trace.samples[first : first + length]) - gain_db)
    return Spectra(quantity, trace.start_s + firsts / trace.rate_hz, period_s, level_db)


def combined(parts: Sequence[Spectra]) -> Spectra:
    """Spectra of one quantity as one table, with NaN where a part lacks a period."""
    period_s = np.unique(np.concatenate([part.period_s for part in parts]))
    level_db = np.full((sum(map(len, parts)), len(period_s)), np.nan, np.float32)
    row = 0
    for part in parts:
        level_db[row : row + len(part), np.searchsorted(period_s, part.period_s)] = part.level_db
        row += len(part)
    return Spectra(parts[0].quantity, np.concatenate([part.start_s for part in parts]), period_s, level_db)


def _periods_s(*, shortest_s: float, longest_s: float) -> FloatArray:
    first, last = (STEPS_PER_OCTAVE * math.log2(period) for period in (shortest_s, longest_s))
    # Rounded, so that the grid is the same on every processor.
    steps = range(math.ceil(first), math.floor(last) + 1)
    return np.array([float(f"{2 ** (step / STEPS_PER_OCTAVE):.6g}") for step in steps])


class _Density:
    """Welch's one-sided power density, all sub-windows in one single-precision FFT."""

    def __init__(self, window: int, rate_hz: float) -> None:
        edge = round(0.1 * window)
        self.taper = np.ones(window, np.float32)
        self.taper[:edge] = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, edge))
        self.taper[-edge:] = self.taper[edge - 1 :: -1]
        lines = np.stack([np.ones(window), np.arange(window) - (window - 1) / 2])
        self.trend_basis = (lines / np.linalg.norm(lines, axis=1, keepdims=True)).astype(np.float32)
        self.scale = np.full(window // 2, 2 / (rate_hz * np.sum(self.taper.astype(float) ** 2)))
        self.scale[-1] /= 2  # Nyquist has no mirror image

    def decibels(self, segment: Samples) -> FloatArray:
        # Single precision suffices only once the offset is gone and the size is near one.
        centred = segment - segment.mean(dtype=np.float64)
        size = max(centred.max(), -centred.min()) or 1.0
        scaled = np.multiply(centred, 1 / size, dtype=np.float32, casting="same_kind")
        windows = sliding_window_view(scaled, len(self.taper))[:: len(self.taper) // 4].copy()
        windows -= (windows @ self.trend_basis.T) @ self.trend_basis
        windows *= self.taper
        parts = fft.rfft(windows, overwrite_x=True).view(np.float32)
        squares = np.einsum("ij,ij->j", parts, parts)
        power = (squares[2::2] + squares[3::2]) * self.scale * (size**2 / len(windows))
        return 10 * np.log10(np.maximum(power, power.max() * 1e-20 or np.nan))


class _Octaves:
    """Means over the octave around each period, of the frequencies that the response covers."""

    def __init__(self, frequency_hz: FloatArray, period_s: FloatArray, *, usable: np.ndarray) -> None:
        half_octave = math.sqrt(2) * (1 + 1e-5)  # a line exactly on the edge is inside
        self.first = np.searchsorted(frequency_hz, 1 / (period_s * half_octave))
        self.stop = np.searchsorted(frequency_hz, half_octave / period_s)
        self.usable = usable
        count = self._sums(usable)
        self.count = np.where(count >= (self.stop - self.first) / 2, count, np.nan)

    def mean(self, level_db: FloatArray) -> FloatArray:
        return self._sums(np.where(self.usable, level_db, 0)) / self.count

    def _sums(self, values: np.ndarray) -> FloatArray:
        total = np.concatenate([[0.0], np.cumsum(values)])
        return total[self.stop] - total[self.first]
