"""A change of gain: the whole spectrum moves, and keeps its shape.

It is best seen as a step. Where there was none to see, as after an outage or in a slow drift, the level
itself must say so, against the channel's model or against its neighbours, and that takes more.
"""

from itertools import pairwise

import numpy as np

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health.persistence import SEGMENTS_PER_HOUR, Episode, median_of, percentile_of
from vestnik.science.health.steps import LONGEST_GAP_S, lasting_steps
from vestnik.science.health.view import LONG, MICROSEISM, OCEAN, SHORT, View
from vestnik.science.noise.periods import band_means

_DAY = 24 * SEGMENTS_PER_HOUR
_LEVEL_DB = 4.0
_STEP_DB = {False: 1.5, True: 2.5}
_ELEMENT_DB = {False: 3.0, True: 4.5}
"""For the ground and for the air."""
_STORM_DB = 18.0
_UNSETTLED_DB = 5.0


def gain_changes(view: View, apart_db: FloatArray | None, before: Finding | None) -> list[Finding]:
    """`apart_db` is the difference from the neighbours, and `before` the change last known to be going on."""
    if not view.has_model or (view.is_pressure and apart_db is None):
        return []  # wind moves a microbarometer's whole spectrum just as a gain does
    apart_db = None if apart_db is None else band_means(apart_db)
    steps = _new_steps(view, apart_db if view.is_pressure and apart_db is not None else view.band_db)
    gaps = (np.flatnonzero(np.diff(view.spectra.start_s) > LONGEST_GAP_S) + 1).tolist()
    change_db, found = float(before.evidence["change_db"]) if before else 0.0, []
    for first, stop in pairwise(sorted({0, *steps, *gaps, len(view.spectra)})):
        rows, step_db = np.arange(first, stop), steps.get(first, 0.0)
        if not (step_db or view.today[rows[-1]]):
            continue
        judged = rows[2:][-_DAY:] if step_db else rows[-_DAY:]
        change_db = _held_db(view, apart_db, judged, change_db + step_db, is_fresh=bool(step_db))
        if change_db:
            episode = Episode(rows if first else judged, ongoing=stop == len(view.spectra))
            found += view.finding(FaultKind.GAIN, episode, change_db=change_db)
    return found


def _new_steps(view: View, band_db: FloatArray) -> dict[int, float]:
    """Those that the day before did not show by itself, and so are not in its verdict."""
    start_s, since = view.spectra.start_s, int(np.argmax(view.today))
    old = lasting_steps(start_s[:since], band_db[:since], _STEP_DB[view.is_pressure])
    return {
        row: step_db
        for row, step_db in lasting_steps(start_s, band_db, _STEP_DB[view.is_pressure]).items()
        if row >= since - _DAY // 3 and all(abs(row - other) > 3 for other in old)
    }


def _held_db(
    view: View, apart_db: FloatArray | None, rows: IntArray, expected_db: float, *, is_fresh: bool
) -> float:
    """The gain error over some segments: the expected one unless the level refutes it, else the level's."""
    level_db, is_proof = (0.0, False) if view.is_pressure else _against_model(view, rows)
    if apart_db is not None and not is_proof:
        among_db, is_odd = _against_neighbours(view, apart_db[rows], rows)
        # A seismometer that has always differed from the others has not changed.
        if view.is_pressure or (is_odd and level_db / among_db > 0.4):
            level_db, is_proof = among_db, is_odd
    if abs(expected_db) < _STEP_DB[view.is_pressure]:
        return level_db if is_proof else 0.0
    if is_proof:
        return level_db if not is_fresh and abs(level_db - expected_db) > 1.5 else expected_db
    # The level of a few hours is too rough to overrule a small step.
    is_telling = abs(level_db - expected_db) > 2.5 or (len(rows) == _DAY and not is_fresh)
    return 0.0 if is_telling and level_db / expected_db < 0.3 else expected_db


def _against_model(view: View, rows: IntArray) -> tuple[float, bool]:
    """The shift of the calmest hours on both sides of the microseisms, and whether it proves a change."""
    shift_db = view.calm_shift_db(rows)
    unsettled = LONG & (median_of(view.departure_db[rows]) - shift_db > _UNSETTLED_DB)
    witness = ~OCEAN & np.isfinite(shift_db)
    if not witness.any():
        return np.nan, False
    lowest_db = shift_db[witness].min()
    agrees = witness & (shift_db <= lowest_db + 2.5 + 0.1 * abs(lowest_db))
    level_db = float(shift_db[agrees].mean())

    # A few hours may all be windy. A fall needs no such care.
    hours = len(rows) / SEGMENTS_PER_HOUR
    is_large = level_db <= -_LEVEL_DB or level_db >= (_LEVEL_DB if hours >= 16 else 1.5 * _LEVEL_DB)
    at_sea_db = shift_db[OCEAN & np.isfinite(shift_db)] - level_db
    # With no short periods to go by, a sensor that has lost its long ones looks like a fall during a storm.
    storm_db = _STORM_DB if (witness & SHORT).any() or level_db > -10 else _STORM_DB / 3
    sea_allows = bool(np.all((at_sea_db > -4.5) & (at_sea_db < storm_db)))
    # The digitiser's own noise may hold up the shortest periods, but not altogether.
    has_fallen = not np.any(shift_db[SHORT] > -_LEVEL_DB / 2)
    is_flat = (agrees | (unsettled & (level_db > 0)))[witness].mean() > 0.6 and (agrees & ~unsettled).any()
    return level_db, bool(hours >= 3 and is_large and sea_allows and is_flat and (level_db > 0 or has_fallen))


def _against_neighbours(view: View, apart_db: FloatArray, rows: IntArray) -> tuple[float, bool]:
    """The same from the noise that the elements share, which no weather changes."""
    if view.is_pressure:
        # In wind each inlet has its own noise.
        wind_db = view.band_db[rows, MICROSEISM + 1]
        apart_db = apart_db[wind_db <= percentile_of(wind_db[:, None], 50)]
    usual_db = median_of(apart_db)
    level_db = float(usual_db[MICROSEISM])
    compared = np.isfinite(usual_db) & (view.is_pressure | OCEAN)
    allowed_db = (5.0 if view.is_pressure else 2.0) + 0.1 * abs(level_db)
    is_flat = compared.sum() > 1 and np.all(np.abs(usual_db[compared] - level_db) <= allowed_db)
    is_large = abs(level_db) >= _ELEMENT_DB[view.is_pressure]
    return level_db, bool(len(rows) >= 3 * SEGMENTS_PER_HOUR and is_large and is_flat)
