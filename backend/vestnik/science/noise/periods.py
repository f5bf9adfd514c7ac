"""The periods that every spectrum is given at, and the bands that health is judged in."""

from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray

SEGMENT_S = 3600.0
STEPS_PER_OCTAVE = 8

PERIOD_S = np.array([float(f"{2 ** (step / STEPS_PER_OCTAVE):.6g}") for step in range(-72, 65)])
"""From 2 ms to 256 s. Stored spectra are laid out on this grid, so it cannot change."""


@dataclass(frozen=True)
class PeriodBand:
    shortest_s: float
    longest_s: float

    @property
    def columns(self) -> BoolArray:
        return (self.shortest_s <= PERIOD_S) & (self.longest_s > PERIOD_S)


BANDS = tuple(
    PeriodBand(*edges_s)
    for edges_s in ((0.02, 0.1), (0.1, 0.3), (0.3, 1), (1, 3), (3, 10), (10, 25), (25, 60), (60, 180))
)


def band_means(values: FloatArray) -> FloatArray:
    """The last axis, from periods to `BANDS`. NaN for a band with under half an octave measured."""
    members = np.array([band.columns for band in BANDS], float).T
    known = np.isfinite(values)
    count = known @ members
    return np.where(known, values, 0) @ members / np.where(count >= STEPS_PER_OCTAVE / 2, count, np.nan)
