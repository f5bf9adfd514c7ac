"""Checking an array against events whose places are known, and its elements against each other."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from vestnik.records.arrays import BoolArray, FloatArray, IntArray
from vestnik.science.array.record import ArrayRecord
from vestnik.science.array.sources import turn_deg
from vestnik.science.filters import USABLE_NYQUIST

_MAD_TO_SIGMA = 1.4826
_OUTLIER_SIGMAS = 4.0
_LEAST_TO_JUDGE = 4
_BANDS_AN_OCTAVE = 3
_LEAST_CYCLES = 9
_CLEAR_OF_NOISE_DB = 10.0


@dataclass(frozen=True)
class Bias:
    """Of residuals. The spread is their standard deviation, and with the mean's error it needs two."""

    count: int
    mean: float
    spread: float | None
    mean_error: float | None

    @classmethod
    def of(cls, residuals: FloatArray) -> Self:
        spread = float(residuals.std(ddof=1)) if len(residuals) > 1 else None
        return cls(len(residuals), float(residuals.mean()), spread, spread and spread / len(residuals) ** 0.5)


def unwrapped_deg(residuals_deg: FloatArray) -> FloatArray:
    """Within half a turn of their circular mean, so that 179 and -179 average to 180 and not to 0."""
    middle_deg = np.angle(np.exp(1j * np.radians(residuals_deg)).sum(), deg=True)
    return middle_deg + turn_deg(middle_deg, residuals_deg)


def outliers(residuals: FloatArray, *, usual_error: float) -> BoolArray:
    """Those so far from the rest that another signal must have come at the predicted time."""
    if len(residuals) < _LEAST_TO_JUDGE:
        return np.zeros(len(residuals), bool)
    distance = np.abs(residuals - np.median(residuals))
    return distance > _OUTLIER_SIGMAS * max(_MAD_TO_SIGMA * float(np.median(distance)), usual_error)


def within_windows(time_s: FloatArray, start_s: FloatArray, end_s: FloatArray) -> tuple[IntArray, IntArray]:
    """The indices of every pair of a window and a time inside it. The times are in order."""
    first, stop = np.searchsorted(time_s, start_s), np.searchsorted(time_s, end_s, side="right")
    counts = np.maximum(stop - first, 0)
    window = np.repeat(np.arange(len(counts)), counts)
    return window, first[window] + np.arange(len(window)) - (np.cumsum(counts) - counts)[window]


def best_pairs(event: IntArray, detection: IntArray, cost: FloatArray) -> list[int]:
    """Which of these pairs to keep, the cheapest first, so that no event or detection is in two."""
    events, detections, kept = set(), set(), []
    for pair in np.argsort(cost, kind="stable").tolist():
        if event[pair] not in events and detection[pair] not in detections:
            events.add(event[pair])
            detections.add(detection[pair])
            kept.append(pair)
    return sorted(kept)


@dataclass(frozen=True, eq=False)
class ElementSpectra:
    """In third octaves, wherever the signal stands clear of the noise."""

    rows: IntArray
    """The record's elements that were live throughout."""
    frequency_hz: FloatArray
    level_db: FloatArray
    """Power density in counts, by element and frequency."""

    @property
    def median_db(self) -> FloatArray:
        return np.median(self.level_db, axis=0)

    @property
    def difference_db(self) -> FloatArray:
        return self.level_db - self.median_db

    def worst_octaves(self) -> tuple[FloatArray, FloatArray]:
        """Each element's largest mean difference over three bands in a row, and the frequency there."""
        width = min(_BANDS_AN_OCTAVE, len(self.frequency_hz))
        means_db = scipy.signal.convolve(self.difference_db, np.full((1, width), 1 / width), "valid")
        worst = np.abs(means_db).argmax(axis=1)
        return means_db[np.arange(len(worst)), worst], self.frequency_hz[worst + width // 2]

    def odd(self, least_db: float) -> BoolArray:
        """Elements that differ by this much, and by far more than the usual one. Two cannot outvote."""
        size_db = np.abs(self.worst_octaves()[0])
        return (size_db > max(least_db, 2.5 * float(np.median(size_db)))) & (len(size_db) >= 3)


def element_spectra(
    record: ArrayRecord, delays_s: FloatArray, start_s: float, length_s: float
) -> ElementSpectra | None:
    """Of one wave, in a window that follows it across the array. None if it never stands out."""
    count = round(length_s * record.rate_hz)
    samples, live, _ = record.steered(delays_s, record.index(start_s), count)
    if live.sum() < 2:
        return None
    lowest, highest = np.log2([_LEAST_CYCLES / length_s, USABLE_NYQUIST * record.rate_hz / 2])
    edges_hz = 2 ** np.arange(lowest, highest, 1 / _BANDS_AN_OCTAVE)
    level_db = _band_levels_db(samples[live], record.rate_hz, edges_hz)
    # The signal and its coda may fill much of the record, so the noise is that of the quieter windows.
    others = (record.steered(delays_s, first, count) for first in range(0, record.samples.shape[1], count))
    typical_db = [
        np.median(_band_levels_db(rows[whole], record.rate_hz, edges_hz), axis=0)
        for rows, whole, _ in others
        if whole.any()
    ]
    if not typical_db:
        return None
    clear = np.median(level_db, axis=0) > np.percentile(typical_db, 25, axis=0) + _CLEAR_OF_NOISE_DB
    middle_hz = np.sqrt(edges_hz[:-1] * edges_hz[1:])
    return ElementSpectra(np.flatnonzero(live), middle_hz[clear], level_db[:, clear]) if clear.any() else None


def _band_levels_db(samples: FloatArray, rate_hz: float, edges_hz: FloatArray) -> FloatArray:
    frequency_hz, density = scipy.signal.periodogram(samples.astype(float), rate_hz, ("tukey", 0.2))
    inside = (frequency_hz[:, None] >= edges_hz[:-1]) & (frequency_hz[:, None] < edges_hz[1:])
    return 10 * np.log10(np.maximum(density @ inside / inside.sum(axis=0), 1e-300))
