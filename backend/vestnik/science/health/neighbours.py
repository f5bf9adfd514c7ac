"""An array element against the elements around it. It is the odd one only if most of them disagree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health import swell
from vestnik.science.health.persistence import Episode, episodes, median_of
from vestnik.science.health.view import MICROSEISM, SHORT, View, worst_bands
from vestnik.science.noise.periods import BANDS, SEGMENT_S, band_means
from vestnik.science.noise.spectra import Spectra

GROUND_REACH_KM = 4.0
AIR_REACH_KM = 0.3
"""About a quarter of the ocean noise's wavelength, beyond which sensors no longer move together."""
MOST_NEIGHBOURS = 4

_COHERENT = 0.35
"""Unrelated records reach about 0.25 by chance."""
_SPEED_KM_S = {False: 2.0, True: 0.3}
_SMALLEST_CLOCK_ERROR_S = 0.7
_ODD_DB = {
    False: np.where(np.arange(len(BANDS)) == MICROSEISM, 4.0, np.where(SHORT, 10.0, 6.0)),
    True: np.full(len(BANDS), 10.0),
}
"""The microseisms come from far away. At shorter periods each vault has its own noise, as has each inlet."""


@dataclass(frozen=True, eq=False)
class Neighbour:
    distance_km: float
    spectra: Spectra | None
    sketch: swell.Sketch


def difference_db(spectra: Spectra, neighbours: Sequence[Neighbour]) -> FloatArray | None:
    """By segment and period, the least by which most of them say it differs. None with fewer than two."""
    others = [_levels_at(n.spectra, spectra.start_s) for n in neighbours if n.spectra]
    if len(others) < 2:
        return None
    apart_db = spectra.level_db - np.array(others)
    voting = np.isfinite(apart_db).sum(axis=0)
    middle = np.array([np.maximum(voting - 1, 0) // 2, voting // 2])
    lower_db, upper_db = np.take_along_axis(np.sort(apart_db, axis=0), middle, axis=0)
    return np.where(voting >= 2, np.clip(0, lower_db, upper_db), np.nan)


def odd_spectrum(view: View, apart_db: FloatArray, neighbours: int) -> list[Finding]:
    """Short periods count only where they are too low and used not to be: one vault is always the best."""
    band_db, limit_db = band_means(apart_db), _ODD_DB[view.is_pressure]
    compared = np.arange(len(BANDS)) <= MICROSEISM
    has_fallen = view.is_pressure | (view.departure_db < -limit_db / 2)
    low = compared & (band_db < -limit_db) & (~SHORT | has_fallen)
    high = compared & (band_db > limit_db) & (np.arange(len(BANDS)) == MICROSEISM)
    found = []
    for odd, hours in ((low, 3.0), (high, 6.0)):
        for episode in episodes(odd.any(axis=1), hours=min(hours, len(view.spectra) / 2)):
            worst_db, where = worst_bands(band_db, odd, episode)
            found += view.finding(
                FaultKind.ODD_SPECTRUM, episode, difference_db=worst_db, neighbours=neighbours, **where
            )
    return found


def polarity_and_clock(
    own: swell.Sketch, neighbours: Sequence[Neighbour], *, is_pressure: bool, day_start_s: float
) -> list[Finding]:
    if len(neighbours) < 2 or not len(own.start_s):
        return []
    lag_s, correlation, coherence = np.full((3, len(neighbours), len(own.start_s)), np.nan)
    for row, neighbour in enumerate(neighbours):
        found = swell.match(own, neighbour.sketch)
        at = np.searchsorted(own.start_s, found.start_s)
        lag_s[row, at], correlation[row, at], coherence[row, at] = (
            found.lag_s,
            found.correlation,
            found.coherence,
        )
    # Windows in which wind or a calm sea hides the signal say nothing either way.
    heard = coherence > _COHERENT
    telling = heard.sum(axis=0) >= 2
    start_s, heard = own.start_s[telling], heard[:, telling]
    lag_s, correlation = (np.where(heard, values[:, telling], np.nan) for values in (lag_s, correlation))
    slack_s = np.array(
        [[n.distance_km / _SPEED_KM_S[is_pressure] + _SMALLEST_CLOCK_ERROR_S] for n in neighbours]
    )

    def findings(kind: FaultKind, odd: np.ndarray, name: str, values: FloatArray) -> list[Finding]:
        def described(episode: Episode) -> Finding:
            evidence = {
                name: float(np.median(median_of(values[:, episode.rows]))),
                "neighbours": len(neighbours),
            }
            first_s, last_s = map(float, start_s[episode.rows[[0, -1]]])
            return Finding(kind, first_s, last_s + SEGMENT_S / 2, episode.ongoing, dict(evidence))

        lasting = episodes(odd, hours=min(4, max(len(start_s) / 2, 1.5)))
        return [described(episode) for episode in lasting if start_s[episode.rows[-1]] >= day_start_s]

    mistimed = _most(lag_s > slack_s, heard) | _most(lag_s < -slack_s, heard)
    reversed_ = _most((correlation < -_COHERENT / 2) & (np.abs(lag_s) <= slack_s), heard)
    return findings(FaultKind.CLOCK, mistimed, "ahead_s", lag_s) + findings(
        FaultKind.POLARITY, reversed_, "correlation", correlation
    )


def _most(against: np.ndarray, voting: np.ndarray) -> np.ndarray:
    votes = (against & voting).sum(axis=0)
    return (votes >= 2) & (2 * votes > voting.sum(axis=0))


def _levels_at(spectra: Spectra, at_s: FloatArray) -> FloatArray:
    """The levels of the segment nearest each time, where one starts within a third of its length."""
    apart_s = np.abs(spectra.start_s - at_s[:, None])
    near = apart_s.min(axis=1, keepdims=True) <= SEGMENT_S / 3
    return np.where(near, spectra.level_db[apart_s.argmin(axis=1)], np.nan)
