"""Sudden, lasting shifts of a whole spectrum.

Storms move the microseisms by tens of decibels, but over hours. An earthquake moves them at once, but not
for long. So a step that they keep, and that the other bands share, is the instrument's.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vestnik.records.arrays import FloatArray
from vestnik.science.health.persistence import SEGMENTS_PER_HOUR, median_of
from vestnik.science.health.view import MICROSEISM, OCEAN, SHORT
from vestnik.science.noise.periods import SEGMENT_S

LONGEST_GAP_S = 4 * 3600.0
"""Across a longer gap, the sea alone could have made the step."""

_ACROSS = 3
"""Segments from the last before a step to the first after it: two in between straddle it."""
_LASTING = 5 * SEGMENTS_PER_HOUR
_SIGNIFICANCE = 5.0
_RESTING_DB = 1.5
_LEAST_SCATTER_DB = np.where(OCEAN, 0.3, 0.8)


def lasting_steps(start_s: FloatArray, band_db: FloatArray, smallest_db: float) -> dict[int, float]:
    """The size of each step, by the first segment that shows it."""
    if len(band_db) < _LASTING:
        return {}
    floor_db = _without_bursts(band_db)
    burst_db = (band_db - floor_db)[:, MICROSEISM]
    change_db = floor_db[_ACROSS:] - floor_db[:-_ACROSS]
    across_s = start_s[_ACROSS:] - start_s[:-_ACROSS]
    scatter_db = np.fmax(1.5 * median_of(np.abs(band_db[_ACROSS:] - band_db[:-_ACROSS])), _LEAST_SCATTER_DB)

    found = []
    for at in np.flatnonzero(np.abs(change_db[:-_ACROSS, MICROSEISM]) > smallest_db / 2):
        if at < _ACROSS or across_s[at] > LONGEST_GAP_S:
            continue
        stretch = max(across_s[at] / (_ACROSS * SEGMENT_S / 2), 1.0)
        trends_db = change_db[[at - _ACROSS, at + _ACROSS]] * stretch
        step_db = _step_db(change_db[at], trends_db, scatter_db * stretch**0.5)
        # On its high side the level must rest on the floor. A string of aftershocks only touches it.
        high_db = burst_db[at + _ACROSS :] if step_db > 0 else burst_db[at::-1]
        if abs(step_db) >= smallest_db and np.median(high_db[:_LASTING]) < _RESTING_DB:
            row = int(at) + _first_mostly_after(floor_db[at : at + _ACROSS + 1, MICROSEISM])
            found.append((row, step_db))
    steps: dict[int, float] = {}
    for row, step_db in sorted(found, key=lambda step: -abs(step[1])):
        if all(abs(row - other) > _ACROSS for other in steps):
            steps[row] = step_db
    return dict(sorted(steps.items()))


def _without_bursts(band_db: FloatArray) -> FloatArray:
    """A morphological opening: it removes every rise that does not last, and leaves a step as it is."""
    lowest = np.fmin.reduce(sliding_window_view(band_db, _LASTING, axis=0), axis=-1)
    padded = np.pad(lowest, ((_LASTING - 1, _LASTING - 1), (0, 0)), constant_values=np.nan)
    return np.fmax.reduce(sliding_window_view(padded, _LASTING, axis=0), axis=-1)


def _first_mostly_after(across_db: FloatArray) -> int:
    """A segment that straddles a step mixes the power of its two sides."""
    power = 10 ** ((across_db - across_db[0]) / 10)
    return int(np.argmax((power - 1) / (power[-1] - 1) >= 0.4))


def _step_db(change_db: FloatArray, trends_db: FloatArray, scatter_db: FloatArray) -> float:
    """The shift that all bands share, beyond the trends just before and after; zero if there is none."""
    jump_db = change_db - trends_db.mean(axis=0)
    known, at_sea_db = np.isfinite(jump_db), jump_db[MICROSEISM]
    if known.sum() < 3 or np.any(np.abs(trends_db[:, MICROSEISM - 1 : MICROSEISM + 1]) > abs(at_sea_db) / 2):
        return 0.0
    # Measured along the step, a band that falls short is negative.
    misfit_db = (change_db - trends_db.mean(axis=0) * OCEAN - at_sea_db) * np.sign(at_sea_db)
    allowed_db = 3 * np.hypot(scatter_db, scatter_db[MICROSEISM]) + 0.1 * abs(at_sea_db)
    agrees = np.abs(misfit_db) <= allowed_db
    # An earthquake may be ringing in the longer bands, and the digitiser's noise may hold up the shortest.
    ringing = (np.arange(len(jump_db)) > MICROSEISM) & (np.abs(trends_db).max(axis=0) > 3)
    excused = ringing | (SHORT & (misfit_db < 0) & (at_sea_db < -6))
    if agrees.sum() < 2 or not agrees[MICROSEISM] or not (agrees | excused)[known].all():
        return 0.0
    # The floor of a restless band lies under its level, so the size is read from the steady ones.
    weight = scatter_db[agrees & OCEAN] ** -2
    step_db = float(np.average(jump_db[agrees & OCEAN], weights=weight))
    return step_db if abs(step_db) >= _SIGNIFICANCE * weight.sum() ** -0.5 else 0.0
