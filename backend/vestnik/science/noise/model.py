"""A channel's noise model (Mikhailova and Komarov, NNC RK Bulletin 2(26), 2006)."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.time import from_seconds

MIN_SEGMENTS = 20
"""With fewer, a model is still learning."""

DAY_HOURS = (7, 19)


@dataclass(frozen=True, eq=False)
class Band:
    p15_db: FloatArray
    median_db: FloatArray
    p85_db: FloatArray


def band(level_db: FloatArray) -> Band:
    """Percentiles over segments, period by period; NaN where no segment has a level."""
    percentiles = np.full((3, level_db.shape[1]), np.nan)
    measured = np.isfinite(level_db).any(axis=0)
    percentiles[:, measured] = np.nanpercentile(level_db[:, measured], [15, 50, 85], axis=0)
    return Band(*percentiles)


def is_daytime(time_s: FloatArray, *, longitude: float, zone: tzinfo | None = None) -> BoolArray:
    """Whether it is 07:00-19:00 in the zone or, without one, by the mean sun."""
    if zone is None:
        hour = (time_s / 3600 + longitude / 15) % 24
    else:
        hour = np.array([from_seconds(moment).astimezone(zone).hour for moment in time_s])
    return (DAY_HOURS[0] <= hour) & (hour < DAY_HOURS[1])
