"""Standing infrasound sources: lasting peaks in the azimuth histogram (Smirnov and Dubrovin, 2006).

The histogram counts days and not detections, so that one long signal makes no peak.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from vestnik.records.arrays import BoolArray, FloatArray, IntArray

LEAST_DAYS = 5
_REACH_DEG = 2
"""A detection also counts for the degrees this near, which is about its error."""
_CHANCE = 1e-5
"""Of scattered detections making a peak at any one degree."""
_VALLEY_SHARE = 0.35
_DRIFT_DEG = 25
"""Winds aloft turn with the season, and move a source's back azimuth by as much as this between extremes."""
_MONTH_DAYS = 30


def turn_deg(from_deg: ArrayLike, to_deg: ArrayLike) -> FloatArray:
    """The shorter way round, clockwise being positive."""
    return (np.subtract(to_deg, from_deg) + 180.0) % 360 - 180


@dataclass(frozen=True)
class Sector:
    back_azimuth_deg: float
    half_width_deg: float

    @property
    def edges_deg(self) -> tuple[float, float]:
        """Clockwise."""
        middle, half = self.back_azimuth_deg, self.half_width_deg
        return (middle - half) % 360, (middle + half) % 360

    def overlap_deg(self, other: "Sector") -> float:
        apart_deg = abs(float(turn_deg(self.back_azimuth_deg, other.back_azimuth_deg)))
        halves = (self.half_width_deg, other.half_width_deg)
        return max(min(sum(halves) - apart_deg, 2 * min(halves)), 0)


def find_sources(day: IntArray, degree: IntArray, count: IntArray) -> list[Sector]:
    """From how many detections each day, by its number, had in each whole degree of back azimuth."""
    numbers, row = np.unique(day, return_inverse=True)
    if len(numbers) < LEAST_DAYS:
        return []
    counts = np.zeros((len(numbers), 360), np.int32)
    np.add.at(counts, (row, degree % 360), count)
    heard = _heard(counts)
    # Cut open where least is heard, the circle has no peak across its ends.
    cut = int(heard.sum(axis=0).argmin())
    histogram = _Histogram(np.roll(heard, -cut, axis=1), numbers // _MONTH_DAYS)
    sectors = [
        Sector((cut + (first + stop) / 2) % 360, (stop - first) / 2) for first, stop in histogram.stretches()
    ]
    return sorted(sectors, key=lambda sector: sector.back_azimuth_deg)


def _heard(counts: IntArray) -> BoolArray:
    """Where each day had more than in most directions: on all but busy days, wherever it had any."""
    near = np.sum([np.roll(counts, by, axis=1) for by in range(-_REACH_DEG, _REACH_DEG + 1)], axis=0)
    return near > np.median(near, axis=1, keepdims=True)


class _Histogram:
    def __init__(self, heard: BoolArray, month: IntArray) -> None:
        self._day_count = len(heard)
        self._days = heard.sum(axis=0)
        self._background = float(np.median(self._days))
        by_month = np.add.reduceat(heard.astype(int), np.unique(month, return_index=True)[1])
        self._excess_by_month = by_month - np.median(by_month, axis=1, keepdims=True)

    def stretches(self) -> list[tuple[int, int]]:
        """The first degree of each source, and the degree after its last."""
        groups: list[list[int]] = []
        for peak in self._peaks():
            if groups and self._is_drift(groups[-1], peak):
                groups[-1].append(peak)
            else:
                groups.append([peak])
        fences = [0, *(self._valley(left[-1], right[0]) for left, right in pairwise(groups)), 359]
        return [
            (self._foot(group[0], before), min(self._foot(group[-1], after) + 1, max(after, group[-1] + 1)))
            for group, (before, after) in zip(groups, pairwise(fences), strict=False)
        ]

    def _peaks(self) -> list[int]:
        """Those that chance cannot explain, and that a real valley parts from their neighbours."""
        from scipy.stats import binom

        share = min((self._background + 0.5) / self._day_count, 1)
        least = max(binom.isf(_CHANCE, self._day_count, share) + 1, LEAST_DAYS)
        peaks: list[int] = []
        for degree in np.argsort(-self._days, kind="stable")[: np.sum(self._days >= least)].tolist():
            if all(self._stands_apart(degree, higher) for higher in peaks):
                peaks.append(degree)
        return sorted(peaks)

    def _stands_apart(self, degree: int, higher: int) -> bool:
        top, bottom = self._days[degree], self._days[self._valley(*sorted((degree, higher)))]
        scatter = math.hypot(self._scatter(top), self._scatter(bottom))
        return bool(top - bottom > max(_VALLEY_SHARE * (top - self._background), 3 * scatter))

    def _is_drift(self, group: list[int], peak: int) -> bool:
        """A drifting source dwells at its two extremes in different months. Two sources sound together."""
        monthly = np.maximum(self._excess_by_month[:, [*group, peak]], 0)
        earlier, later = monthly[:, :-1].max(axis=1), monthly[:, -1]
        together = np.minimum(earlier, later).sum() / max(min(earlier.sum(), later.sum()), 1)
        return bool(peak - group[0] <= _DRIFT_DEG and together < 0.5)

    def _valley(self, left: int, right: int) -> int:
        between = self._days[left : right + 1]
        lowest = np.flatnonzero(between == between.min())
        return left + int(lowest[len(lowest) // 2])

    def _foot(self, peak: int, fence: int) -> int:
        """The last degree, on the way to the fence, that is still clear of the background."""
        excess = self._days - self._background
        clear = max(2 * self._scatter(self._background), 0.1 * excess[peak])
        step = 1 if fence > peak else -1
        while peak != fence and excess[peak + step] > clear:
            peak += step
        return peak

    def _scatter(self, days: float) -> float:
        return math.sqrt(days * (1 - days / self._day_count))
