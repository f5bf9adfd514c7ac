"""Noise that has left the channel's own model in part of the spectrum, and new narrow peaks."""

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health.persistence import SEGMENTS_PER_HOUR, Episode, episodes, percentile_of
from vestnik.science.health.view import MICROSEISM, OCEAN, View, worst_bands
from vestnik.science.noise import peaks
from vestnik.science.noise.periods import PERIOD_S

_SHORT_SIDE, _LONG_SIDE = PERIOD_S <= 1.1, (PERIOD_S >= 25) & (PERIOD_S < 180)
_RAISED_DB = 7.0
_LOUD_DB = 16.0
_STEADY_DB = 1.0
"""How far a machine's median lies above its 15th percentile. Gusts and aftershocks scatter more."""
_WIND_ON_MICROBAROMETERS_DB = 30.0
_LOWERED_DB = np.where(OCEAN, 20.0, 10.0)
_SPREADS = 3.0
_FADING_DB = 6.0
_SHAKING_DB = 10.0
_NEW_PEAK_DB = 7
_PEAK_HOURS = 4
_KNOWN_PEAK_SHARE = 0.08
"""Of the model's segments. Local earthquakes alone put chance peaks into a few in a hundred."""
_SETTLED_SEGMENTS = 200
_STRAYING_DB = 1.5


def raised_noise(view: View, apart_db: FloatArray | None) -> list[Finding]:
    """Microseisms are left alone. `apart_db` is the difference from the neighbours, if there are any."""
    excess_db, least_db = _without_storms(view), _RAISED_DB
    if view.is_pressure:
        # Wind lifts a whole array by tens of decibels, so an element is measured against the others.
        least_db = _WIND_ON_MICROBAROMETERS_DB if apart_db is None else least_db
        excess_db = excess_db if apart_db is None or not view.has_model else apart_db
    found = []
    for side, hours in ((_SHORT_SIDE, 6), (_LONG_SIDE, 12)):
        raised = (excess_db > least_db) & side
        for episode in episodes(np.any(raised, axis=1), hours=hours):
            usual_db = np.where(side, percentile_of(excess_db[episode.rows], 30), np.nan)
            worst = int(np.nanargmax(usual_db))
            if usual_db[worst] > least_db and _is_unnatural(view, episode, worst):
                period_s = PERIOD_S[usual_db > usual_db[worst] / 2]
                found += view.finding(
                    FaultKind.RAISED_NOISE,
                    _after_any_quake(view, episode) if side is _LONG_SIDE else episode,
                    change_db=float(np.median(excess_db[episode.rows, worst])),
                    shortest_s=float(f"{period_s[0]:.2g}"),
                    longest_s=float(f"{period_s[-1]:.2g}"),
                )
    return found


def _is_unnatural(view: View, episode: Episode, column: int) -> bool:
    """Steadier for half a day than wind or aftershocks ever are, or louder than a gale and not fading."""
    is_long = _LONG_SIDE[column]
    rows = episode.rows[~view.ringing[episode.rows]] if is_long else episode.rows
    if len(rows) < 6 * SEGMENTS_PER_HOUR:
        return False
    level_db = view.spectra.level_db[rows, column]
    low_db, middle_db = np.nanpercentile(level_db, [15, 50])
    is_steady = middle_db - low_db < _STEADY_DB * (1.5 if is_long else 1)
    first_db, last_db = map(np.nanmedian, np.array_split(level_db, 2))
    loud_db = _WIND_ON_MICROBAROMETERS_DB if view.is_pressure else _LOUD_DB
    is_loud = np.nanpercentile(view.excess_db[rows, column], 15) > loud_db and first_db - last_db < _FADING_DB
    # Aftershocks can keep any band loud for a day, but they lift the surface waves' band as well.
    is_shaking = (
        np.median(view.departure_db[episode.rows, MICROSEISM + 1]) > _SHAKING_DB and not view.is_pressure
    )
    return bool((is_loud and not is_shaking) or (is_steady and len(episode.rows) >= 12 * SEGMENTS_PER_HOUR))


def _after_any_quake(view: View, episode: Episode) -> Episode:
    """An earthquake just before the fault would put its start too early. The fault's own leap rings too."""
    first_calm = int(np.argmax(~view.ringing[episode.rows]))
    return Episode(episode.rows[max(first_calm - 3, 0) :], episode.ongoing)


def lowered_noise(view: View) -> list[Finding]:
    """A sensor going deaf in a band, though still above the low-noise model."""
    floor_db = _WIND_ON_MICROBAROMETERS_DB if view.is_pressure else _LOWERED_DB
    lowered = -view.departure_db > np.maximum(floor_db, _SPREADS * view.spread_db)
    found = []
    for episode in episodes(lowered.any(axis=1), hours=6, hidden=view.ringing):
        change_db, where = worst_bands(view.departure_db, lowered, episode)
        found += view.finding(FaultKind.LOWERED_NOISE, episode, change_db=change_db, **where)
    return found


def is_straying(view: View) -> bool:
    """Half-way to a fault. A settled model does not learn such a day, or a slow fault would become normal."""
    if view.models.all.segments < _SETTLED_SEGMENTS or view.is_pressure:
        return False
    shift_db = view.calm_shift_db(view.today)
    if not len(shift_db := shift_db[~OCEAN & np.isfinite(shift_db)]):
        return False
    all_moved = shift_db.min() > _STRAYING_DB or np.median(shift_db) < -_STRAYING_DB
    return bool(all_moved or np.abs(shift_db).max() > _RAISED_DB / 2)


def new_peaks(view: View) -> list[Finding]:
    if not view.has_model:
        return []
    model, peak_db = view.models.all, view.spectra.peak_db
    known = _widened(
        model.peak_counts > max(_KNOWN_PEAK_SHARE * model.segments, _PEAK_HOURS * SEGMENTS_PER_HOUR), 2
    )
    strong = (peak_db >= _NEW_PEAK_DB) & ~known
    near = _widened(strong, 1)  # a machine's speed wanders a little
    found = [
        (float(np.median(peak_db[episode.rows, at])), at, episode)
        for at in np.flatnonzero(strong.sum(axis=0) >= 4)
        for episode in episodes(near[:, at], hours=_PEAK_HOURS)
        if view.today[episode.rows[-1]]
    ]
    if not found:
        return []
    height_db, at, episode = max(found, key=lambda peak: (peak[2].ongoing, peak[0]))
    return view.finding(
        FaultKind.NARROW_PEAK, episode, frequency_hz=float(peaks.FREQUENCY_HZ[at]), height_db=height_db
    )


def _without_storms(view: View) -> FloatArray:
    """The excess, less what a storm spills into the periods on either side of the microseisms."""
    share = np.interp(np.log(PERIOD_S), np.log([0.4, 1.2, 20, 40]), [0, 0.3, 0.3, 0])
    return view.excess_db - share * np.fmax(view.departure_db[:, [MICROSEISM]], 0)


def _widened(mask: BoolArray, bins: int) -> BoolArray:
    return np.any([np.roll(mask, shift, axis=-1) for shift in range(-bins, bins + 1)], axis=0)
