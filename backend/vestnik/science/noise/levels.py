"""The hourly spectra of any stretch of time, summed up for looking at and comparing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.response import Quantity
from vestnik.science.noise.model import Band
from vestnik.science.noise.periods import PERIOD_S, SEGMENT_S


@dataclass(frozen=True, eq=False)
class Levels:
    """A row for each segment, healthy or not, and a column for each of `PERIOD_S`."""

    quantity: Quantity
    start_s: FloatArray
    level_db: FloatArray

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, rows: Any) -> "Levels":
        return Levels(self.quantity, self.start_s[rows], self.level_db[rows])

    @property
    def middle_s(self) -> FloatArray:
        return self.start_s + SEGMENT_S / 2

    @property
    def measured(self) -> BoolArray:
        return measured_periods(self.level_db)

    def band(self) -> Band:
        percentiles = np.full((3, len(PERIOD_S)), np.nan)
        for column in np.flatnonzero(self.measured):
            percentiles[:, column] = np.percentile(self._at(column), (15, 50, 85))
        return Band(*percentiles)

    def probability_percent(self, edges_db: FloatArray) -> FloatArray:
        """The share of each period's segments that lies between each two edges, by period and level."""
        columns = map(self._at, range(len(PERIOD_S)))
        return np.array([100 * np.histogram(known, edges_db)[0] / max(len(known), 1) for known in columns])

    def means_db(self, start_s: float, step_s: float, steps: int) -> FloatArray:
        """The mean level in each step of time, by step and period; NaN where no segment has its middle."""
        step = ((self.middle_s - start_s) // step_s).astype(int)
        means = np.full((steps, len(PERIOD_S)), np.nan)
        for column in np.flatnonzero(self.measured):
            rows = np.isfinite(self.level_db[:, column]) & (step >= 0) & (step < steps)
            count = np.bincount(step[rows], minlength=steps)
            total_db = np.bincount(step[rows], self.level_db[rows, column], minlength=steps)
            means[:, column] = total_db / np.where(count, count, np.nan)
        return means

    def _at(self, column: Any) -> FloatArray:
        level_db = self.level_db[:, column]
        return level_db[np.isfinite(level_db)]


def measured_periods(spectra_db: ArrayLike) -> BoolArray:
    """Those at which any of the spectra has a level."""
    return np.isfinite(spectra_db).sum(axis=0) > 0


def on_grid(period_s: FloatArray, level_db: FloatArray) -> FloatArray:
    """A spectrum at `PERIOD_S`; NaN outside its own periods."""
    if not len(period_s):
        return np.full(len(PERIOD_S), np.nan)
    return np.interp(np.log(PERIOD_S), np.log(period_s), level_db, left=np.nan, right=np.nan)
