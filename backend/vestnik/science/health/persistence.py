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


def episodes(condition: BoolArray, *, hours: float, hidden: BoolArray | None = None) -> list[Episode]:
    """The stretches of at least so many hours of segments in which the condition nearly always holds.

    Where it may be `hidden`, missing it does not count against it.
    """
    telling = np.arange(len(condition)) if hidden is None else np.flatnonzero(condition | ~hidden)
    rows = np.flatnonzero(condition[telling])
    return [
        Episode(telling[run], ongoing=bool(len(telling) - 1 - run[-1] <= _LULL))
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > _LULL + 1) + 1)
        if len(run) >= max(hours * SEGMENTS_PER_HOUR, 1) and len(run) >= _SHARE * (run[-1] - run[0] + 1)
    ]


def percentile_of(values: FloatArray, percent: float) -> FloatArray:
    """Down each column, ignoring NaN; NaN for a column that has nothing else."""
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    place = np.maximum(np.isfinite(values).sum(axis=0) - 1, 0) * percent / 100
    around = np.array([np.floor(place), np.ceil(place)], int)
    below, above = np.take_along_axis(np.sort(values, axis=0), around, axis=0)
    return below + (above - below) * (place % 1)


def median_of(values: FloatArray) -> FloatArray:
    return percentile_of(values, 50)
