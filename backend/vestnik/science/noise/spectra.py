"""Response-corrected noise spectra by the recipe of McNamara and Buland (2004).

Hour-long segments overlap by half. Each is the mean of sub-windows that overlap by three quarters,
detrended and tapered by 10% at each end. Levels are the mean of the dB values over one octave, in
steps of an eighth.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vestnik.records.arrays import BoolArray, FloatArray, IntArray, Samples
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.waveform import Trace
from vestnik.science.noise import peaks
from vestnik.science.noise.periods import PERIOD_S, SEGMENT_S

LOWEST_RATE_HZ = 0.05
_FEATURELESS_DB = 12.0


@dataclass(frozen=True, eq=False)
class Spectra:
    """A row for each segment."""

    quantity: Quantity
    start_s: FloatArray
    level_db: FloatArray
    """At `PERIOD_S`, relative to 1 (m/s²)²/Hz or 1 Pa²/Hz; NaN where the channel does not reach."""
    peak_db: IntArray
    """The prominence of narrow peaks, at `peaks.FREQUENCY_HZ`."""
    featureless: BoolArray
    """In counts the spectrum is nearly flat, as a digitiser's own noise is and the Earth's never is."""

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, rows: Any) -> "Spectra":
        return Spectra(self.quantity, *(column[rows] for column in self._columns()))

    def _columns(self) -> tuple[Any, ...]:
        return self.start_s, self.level_db, self.peak_db, self.featureless


def combined(parts: Sequence[Spectra]) -> Spectra:
    """Spectra of one quantity as one table."""
    return Spectra(parts[0].quantity, *map(np.concatenate, zip(*(p._columns() for p in parts), strict=True)))


def segment_spectra(trace: Trace, response: ResponseCurve) -> Spectra:
    """The spectrum of each whole segment in a gap-free trace."""
    length = round(SEGMENT_S * trace.rate_hz)
    window = 1 << int(math.log2(length / 4))
    quantity = Quantity.ACCELERATION if response.is_seismic else response.quantity
    frequency_hz = fft.rfftfreq(window, 1 / trace.rate_hz)[1:]
    with np.errstate(divide="ignore"):
        gain_db = 20 * np.log10(np.abs(response.at(frequency_hz, quantity)))
    density, peak_bins = _Density(window, trace.rate_hz), peaks.PeakBins(frequency_hz)
    octaves = _Octaves(frequency_hz, usable=np.isfinite(gain_db))

    firsts = np.arange(0, len(trace) - length + 1, length // 2)
    counts_db = np.empty((len(firsts), len(PERIOD_S)))
    peak_db = np.empty((len(firsts), len(peaks.FREQUENCY_HZ)), np.int8)
    for row, first in enumerate(firsts):
        power = density.of(trace.samples[first : first + length])
        counts_db[row], peak_db[row] = octaves.mean(10 * np.log10(power)), peak_bins.prominence_db(power)

    telling = counts_db[:, (4 / trace.rate_hz < PERIOD_S) & (PERIOD_S < 30)]
    spread_db = np.fmax.reduce(telling, axis=1, initial=-np.inf) - np.fmin.reduce(
        telling, axis=1, initial=np.inf
    )
    return Spectra(
        quantity,
        trace.start_s + firsts / trace.rate_hz,
        (counts_db - octaves.mean(gain_db)).astype(np.float32),
        peak_db,
        np.abs(spread_db) < _FEATURELESS_DB,
    )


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

    def of(self, segment: Samples) -> FloatArray:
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
        return np.maximum(power, power.max() * 1e-20 or np.nan)


class _Octaves:
    """Means over the octave around each period, where most of it has a usable response."""

    def __init__(self, frequency_hz: FloatArray, *, usable: BoolArray) -> None:
        half_octave = math.sqrt(2) * (1 + 1e-5)  # a line exactly on the edge is inside
        self.first = np.searchsorted(frequency_hz, 1 / (PERIOD_S * half_octave))
        self.stop = np.searchsorted(frequency_hz, half_octave / PERIOD_S)
        self.usable = usable
        count = self._sums(usable)
        resolved = (3 * frequency_hz[0] <= 1 / PERIOD_S) & (0.801 * frequency_hz[-1] >= 1 / PERIOD_S)
        self.count = np.where(resolved & (2 * count >= self.stop - self.first), count, np.nan)

    def mean(self, level_db: FloatArray) -> FloatArray:
        return self._sums(np.where(self.usable, level_db, 0)) / self.count

    def _sums(self, values: Samples) -> FloatArray:
        total = np.concatenate([[0.0], np.cumsum(values)])
        return total[self.stop] - total[self.first]
