"""A change of gain: the whole spectrum moves, and keeps its shape.

Nature moves bands one at a time: wind and traffic the short periods, storms the microseisms. Microseisms
also change only slowly, so a step that they share with every other band is the instrument's. Where no
step was seen, as after an outage or in a slow drift, the level itself must say so, which takes more.
"""

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health.persistence import SEGMENTS_PER_HOUR, Episode, median_of
from vestnik.science.health.view import LONG, OCEAN, SHORT, View

SMALLEST_STEP_DB = 2.0
_SMALLEST_LEVEL_DB = 4.0
_SIGNIFICANCE = 4.5
_SIDE = 3 * SEGMENTS_PER_HOUR
_STEP_FLOOR_DB = np.where(OCEAN, 0.6, 0.8)
_LEVEL_FLOOR_DB = np.where(OCEAN, 4.0, 1.2)
_LEVEL_HOURS = 10


def gain_changes(view: View, before: Finding | None) -> list[Finding]:
    """`before` is the change that was going on at the end of the last day judged."""
    if not view.has_model:
        return []
    steps = _steps(view)
    carried_db = float(before.evidence["change_db"]) if before else 0.0
    # The steps that yesterday's verdict had not seen start afresh; the others are in `carried_db`.
    since = int(np.argmax(view.today))
    steps = {row: db for row, db in steps.items() if row + _SIDE >= since and not _began(before, view, row)}
    edges = [min([since, *steps]), *steps, len(view.spectra)]
    found = []
    for first, stop, step_db in zip(edges, edges[1:], [0.0, *steps.values()], strict=False):
        rows = np.arange(first, stop)
        carried_db = (
            _held_db(view, rows, carried_db + step_db, was_seen=bool(step_db)) if len(rows) else carried_db
        )
        if len(rows) and carried_db:
            episode = Episode(rows, ongoing=stop == len(view.spectra))
            found += view.finding(FaultKind.GAIN, episode, change_db=carried_db)
    return found


def _began(finding: Finding | None, view: View, row: int) -> bool:
    return finding is not None and abs(view.spectra.start_s[row] - finding.start_s) <= 2 * 3600


def _common_shift(shift_db: FloatArray, sigma_db: FloatArray) -> tuple[float, float, float]:
    """The shift that the bands share, its error, and the worst band's misfit in standard deviations."""
    known = np.isfinite(shift_db + sigma_db)
    if known.sum() < 3:
        return 0.0, np.inf, np.inf
    weight = sigma_db[known] ** -2
    common_db = float(np.average(shift_db[known], weights=weight))
    misfit = np.abs(shift_db - common_db) / np.hypot(sigma_db, 0.05 * common_db)
    return common_db, float(weight.sum() ** -0.5), float(misfit[known].max())


def _steps(view: View) -> dict[int, float]:
    """The size of each step, by the first segment that shows it."""
    departure_db, start_s = view.departure_db, view.spectra.start_s
    # How much each band moves by itself in two hours, which a single step hardly affects.
    sigma_db = np.maximum(1.5 * median_of(np.abs(departure_db[4:] - departure_db[:-4])), _STEP_FLOOR_DB)
    candidates = []
    for row in range(_SIDE // 2, len(departure_db) - _SIDE - 1):
        earlier, later = departure_db[max(row - _SIDE, 0) : row], departure_db[row + 2 : row + 2 + _SIDE]
        shift_db = median_of(later) - median_of(earlier)
        step_db, error_db, misfit = _common_shift(shift_db, sigma_db)
        if abs(step_db) < max(SMALLEST_STEP_DB, _SIGNIFICANCE * error_db) or misfit > 3:
            continue
        # A storm or a gale builds up over hours; a gain changes within one segment.
        sudden_db = _common_shift(later[0] - earlier[-1], sigma_db)[0]
        at_sea_db = median_of(shift_db[OCEAN, None])[0]
        unbroken = start_s[row + 2] - start_s[row - 1] < 4 * 3600
        if unbroken and min(sudden_db / step_db, at_sea_db / step_db) > 0.65:
            candidates.append((abs(sudden_db), row, step_db))
    steps: dict[int, float] = {}
    for _, row, step_db in sorted(candidates, reverse=True):
        if all(abs(row - other) > _SIDE for other in steps):
            steps[row] = step_db
    return dict(sorted(steps.items()))


def _held_db(view: View, rows: np.ndarray, expected_db: float, *, was_seen: bool) -> float:
    """The gain error over some segments: the one expected if the level bears it out, or else the level's."""
    sigma_db = np.maximum(median_of(view.spread_db[rows]), _LEVEL_FLOOR_DB)
    shift_db = median_of(view.departure_db[rows])
    level_db, error_db, misfit = _common_shift(shift_db, sigma_db)
    # Wind and earthquakes only ever add, so each side of the microseisms is read at its quietest.
    sides_db = [np.fmin.reduce(shift_db[side]) for side in (SHORT, LONG)]
    both_sides_moved = all(not db / level_db < 0.6 for db in sides_db) if level_db else False
    stands_alone = (
        len(rows) >= _LEVEL_HOURS * SEGMENTS_PER_HOUR
        and abs(level_db) >= max(_SMALLEST_LEVEL_DB, _SIGNIFICANCE * error_db)
        and misfit < 2.5
        and both_sides_moved
    )
    if abs(expected_db) < SMALLEST_STEP_DB or not level_db / expected_db > 0.3:
        return level_db if stands_alone else 0.0
    has_drifted = stands_alone and not was_seen and abs(level_db - expected_db) > 2
    return level_db if has_drifted else expected_db
