"""Which bands and beams an array needs, from its geometry and sample rate alone."""

import math
from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.science.array.geometry import Geometry
from vestnik.science.filters import USABLE_NYQUIST

HIGHEST_RATE_HZ = 40.0
LOWEST_HZ = 0.3
SLOWEST_S_KM = 0.36
"""Slow enough for Lg."""

_BANDS_HZ = ((0.5, 1.25), (0.8, 2.0), (1.25, 3.2), (2.0, 5.0), (3.5, 8.0), (6.0, 14.0))
_TELESEISMIC_S_KM = 0.09
_MOST_BEAMS = 500
_MOST_BEAMS_IN_LOWEST_BANDS = 2500
_PHASE_ERROR_RAD = 0.65
"""RMS over the elements, for a wave as far as can be from every beam. It costs under 2 dB."""


@dataclass(frozen=True, eq=False)
class BeamSet:
    low_hz: float
    high_hz: float
    slowness: FloatArray
    """A row for each beam."""
    spacing_s_km: float

    @property
    def centre_hz(self) -> float:
        return math.sqrt(self.low_hz * self.high_hz)

    @property
    def sta_s(self) -> float:
        return max(1.6 / (self.high_hz - self.low_hz), 0.8)

    @property
    def limit_s_km(self) -> float:
        return float(np.hypot(*self.slowness.T).max())


def beam_sets(geometry: Geometry, rate_hz: float) -> list[BeamSet]:
    """Each band gets beams out to Lg, or as far as a fixed number of them reaches.

    That number is also about where waves stop being coherent across an array, so a wide array keeps only
    its low bands and its P beams, and a band that cannot cover teleseismic P is left out.
    """
    sets: list[BeamSet] = []
    for rank, (low_hz, high_hz) in enumerate(_BANDS_HZ):
        high_hz = min(high_hz, USABLE_NYQUIST * rate_hz / 2)
        if high_hz < 1.8 * low_hz:
            break
        extent_km = np.maximum(geometry.axes[0], 1e-6)
        spacing = np.minimum(
            3**0.5 * _PHASE_ERROR_RAD / (2 * np.pi * math.sqrt(low_hz * high_hz) * extent_km), 1
        )
        cell = 3**0.5 / 2 * np.minimum(spacing, SLOWEST_S_KM).prod()
        reach_s_km = min(math.sqrt(_MOST_BEAMS * cell / math.pi), SLOWEST_S_KM)
        needed = math.pi * _TELESEISMIC_S_KM**2 / cell
        if reach_s_km >= _TELESEISMIC_S_KM or (rank < 3 and needed < _MOST_BEAMS_IN_LOWEST_BANDS) or not sets:
            slowness = _honeycomb(spacing, max(reach_s_km, _TELESEISMIC_S_KM)) @ geometry.axes[1].T
            sets.append(BeamSet(low_hz, high_hz, slowness, float(min(spacing.max(), SLOWEST_S_KM))))
    return sets


def _honeycomb(spacing: FloatArray, reach_s_km: float) -> FloatArray:
    steps = np.ceil(1.2 * reach_s_km / spacing).astype(int) + 1
    column, row = np.meshgrid(*(np.arange(-n, n + 1) for n in steps))
    points = np.column_stack([(column + row % 2 / 2).ravel(), 3**0.5 / 2 * row.ravel()]) * spacing
    return points[np.hypot(*points.T) <= reach_s_km + spacing.min() / 2]
