"""Noise that has left the channel's own model in part of the spectrum, and new narrow peaks."""

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health.persistence import Episode, episodes, median_of
from vestnik.science.health.view import LONG, OCEAN, SHORT, View
from vestnik.science.noise import peaks
from vestnik.science.noise.periods import BANDS

_RAISED_DB = np.where(SHORT, 8.0, 10.0)
_LOWERED_DB = np.where(OCEAN, 20.0, 10.0)
_WIND_ON_MICROBAROMETERS_DB = 30.0
_SPREADS = 3.0
_FADING_DB = 10.0
_NEW_PEAK_DB = 7
_SETTLED_SEGMENTS = 300


def raised_noise(view: View) -> list[Finding]:
    """Microseisms are left alone. Long periods must stay up for longer, and not fade as a quake's do."""
    excess_db = _without_storms(view)
    raised = excess_db > _limit_db(view, _RAISED_DB)
    found = []
    for side, hours in ((SHORT, 6), (LONG, 12)):
        for episode in episodes((raised & side).any(axis=1), hours=hours):
            loudest_db = np.fmax.reduce(excess_db[episode.rows][:, side], axis=1)
            if loudest_db[:6].max() - np.median(loudest_db[-6:]) < _FADING_DB:
                found += _in_bands(view, FaultKind.RAISED_NOISE, episode, raised & side)
    return found


def lowered_noise(view: View) -> list[Finding]:
    """A sensor going deaf in a band, though still above the low-noise model."""
    lowered = -view.departure_db > _limit_db(view, _LOWERED_DB)
    return [
        finding
        for episode in episodes(lowered.any(axis=1), hours=6)
        for finding in _in_bands(view, FaultKind.LOWERED_NOISE, episode, lowered)
    ]


def is_straying(view: View) -> bool:
    """Half-way to a fault. A settled model does not learn such a day, or a slow fault would become normal."""
    if view.models.all.segments < _SETTLED_SEGMENTS or view.is_pressure:
        return False
    shift_db = median_of(view.departure_db[view.today])
    usual_db = median_of(view.spread_db[view.today])
    one_band = np.abs(shift_db) > np.maximum(_RAISED_DB / 2, 1.2 * usual_db)
    steady_db = shift_db[~OCEAN & np.isfinite(shift_db)]
    every_band = len(steady_db) > 2 and (steady_db.min() > 1.5 or steady_db.max() < -1.5)
    return bool(every_band or one_band[~OCEAN].any())


def new_peaks(view: View) -> list[Finding]:
    if not view.has_model:
        return []
    model, peak_db = view.models.all, view.spectra.peak_db
    known = _widened(model.peak_counts > 0.02 * model.segments, 2)
    strong = (peak_db >= _NEW_PEAK_DB) & ~known
    near = _widened(strong, 1)  # a machine's speed wanders a little
    found = [
        (float(np.median(peak_db[episode.rows, at])), at, episode)
        for at in np.flatnonzero(strong.sum(axis=0) >= 4)
        for episode in episodes(near[:, at], hours=4)
        if view.today[episode.rows[-1]]
    ]
    if not found:
        return []
    height_db, at, episode = max(found, key=lambda peak: (peak[2].ongoing, peak[0]))
    return view.finding(
        FaultKind.NARROW_PEAK, episode, frequency_hz=float(peaks.FREQUENCY_HZ[at]), height_db=height_db
    )


def _limit_db(view: View, floor_db: FloatArray) -> FloatArray:
    return np.maximum(
        _WIND_ON_MICROBAROMETERS_DB if view.is_pressure else floor_db, _SPREADS * view.spread_db
    )


def _without_storms(view: View) -> FloatArray:
    """Departures, less what a storm spills into the bands on either side of the microseisms."""
    excess_db = view.departure_db.copy()
    first, last = np.flatnonzero(OCEAN)[[0, -1]]
    for beside, ocean in ((first - 1, first), (last + 1, last)):
        excess_db[:, beside] -= 0.6 * np.fmax(view.departure_db[:, ocean], 0)
    return excess_db


def _in_bands(view: View, kind: FaultKind, episode: Episode, outside: BoolArray) -> list[Finding]:
    share = outside[episode.rows].mean(axis=0)
    bands = np.flatnonzero(share >= min(0.5, share.max()))
    departure_db = median_of(view.departure_db[episode.rows][:, bands])
    return view.finding(
        kind,
        episode,
        change_db=float(departure_db[np.nanargmax(np.abs(departure_db))]),
        shortest_s=BANDS[bands[0]].shortest_s,
        longest_s=BANDS[bands[-1]].longest_s,
    )


def _widened(mask: BoolArray, bins: int) -> BoolArray:
    return np.any([np.roll(mask, shift, axis=-1) for shift in range(-bins, bins + 1)], axis=0)
