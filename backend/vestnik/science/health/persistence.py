"""Telling a condition that lasts from one that passes."""

from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray, IntArray

SEGMENTS_PER_HOUR = 2
_LULL = 2
"""How many segments in a row may miss the condition without ending it."""
_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Episode:
    rows: IntArray
    """The segments that show it."""
    ongoing: bool

    @property
    def whole(self) -> slice:
        return slice(int(self.rows[0]), int(self.rows[-1]) + 1)


def episodes(condition: BoolArray, *, hours: float) -> list[Episode]:
    """The stretches of at least so many hours of segments in which the condition nearly always holds."""
    rows = np.flatnonzero(condition)
    return [
        Episode(run, ongoing=bool(len(condition) - 1 - run[-1] <= _LULL))
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > _LULL + 1) + 1)
        if len(run) >= max(hours * SEGMENTS_PER_HOUR, 1) and len(run) >= _SHARE * (run[-1] - run[0] + 1)
    ]


def median_of(values: FloatArray) -> FloatArray:
    """Down each column, ignoring NaN; NaN for a column that has nothing else."""
    ordered = np.sort(values, axis=0)
    count = np.isfinite(values).sum(axis=0)
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    middle = np.array([np.maximum(count - 1, 0) // 2, np.minimum(count // 2, len(values) - 1)])
    return np.take_along_axis(ordered, middle, axis=0).mean(axis=0)
