"""An array element against the elements around it. It is the odd one only if most of them disagree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health import swell
from vestnik.science.health.persistence import Episode, episodes, median_of
from vestnik.science.health.view import View
from vestnik.science.noise.periods import SEGMENT_S, PeriodBand
from vestnik.science.noise.spectra import Spectra

GROUND_REACH_KM = 4.0
AIR_REACH_KM = 0.3
"""About a quarter of the ocean noise's wavelength, beyond which sensors no longer move together."""
MOST_NEIGHBOURS = 4

_COHERENT = 0.35
"""Unrelated records reach about 0.25 by chance."""
_SPEED_KM_S = {False: 2.0, True: 0.3}
_SMALLEST_CLOCK_ERROR_S = 0.7
_ODD_DB = {False: 4.0, True: 10.0}
_SHARED_BAND = PeriodBand(2.5, 7)
"""Here the noise comes from far away. At shorter periods each vault has its own."""


@dataclass(frozen=True, eq=False)
class Neighbour:
    distance_km: float
    spectra: Spectra | None
    sketch: swell.Sketch


def odd_spectrum(view: View, neighbours: Sequence[Neighbour]) -> list[Finding]:
    others = [neighbour.spectra for neighbour in neighbours if neighbour.spectra]
    if len(others) < 2:
        return []
    own_db = _shared_level_db(view.spectra, view.spectra.start_s)
    apart_db = np.array([own_db - _shared_level_db(other, view.spectra.start_s) for other in others])
    limit_db = _ODD_DB[view.is_pressure]
    odd = _most(apart_db > limit_db, np.isfinite(apart_db)) | _most(
        apart_db < -limit_db, np.isfinite(apart_db)
    )
    return [
        finding
        for episode in episodes(odd, hours=min(6, len(view.spectra) / 2))
        for finding in view.finding(
            FaultKind.ODD_SPECTRUM,
            episode,
            difference_db=float(np.nanmedian(apart_db[:, episode.rows])),
            neighbours=len(others),
            shortest_s=_SHARED_BAND.shortest_s,
            longest_s=_SHARED_BAND.longest_s,
        )
    ]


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

        lasting = episodes(odd, hours=min(3, max(len(start_s) / 2, 1.5)))
        return [described(episode) for episode in lasting if start_s[episode.rows[-1]] >= day_start_s]

    mistimed = _most(lag_s > slack_s, heard) | _most(lag_s < -slack_s, heard)
    reversed_ = _most((correlation < -_COHERENT / 2) & (np.abs(lag_s) <= slack_s), heard)
    return findings(FaultKind.CLOCK, mistimed, "ahead_s", lag_s) + findings(
        FaultKind.POLARITY, reversed_, "correlation", correlation
    )


def _most(against: np.ndarray, voting: np.ndarray) -> np.ndarray:
    votes = (against & voting).sum(axis=0)
    return (votes >= 2) & (2 * votes > voting.sum(axis=0))


def _shared_level_db(spectra: Spectra, at_s: FloatArray) -> FloatArray:
    """The level of the segment nearest each time, where one starts within half its length."""
    apart_s = np.abs(spectra.start_s - at_s[:, None])
    level_db = spectra.level_db[apart_s.argmin(axis=1)][:, _SHARED_BAND.columns].mean(axis=1)
    return np.where(apart_s.min(axis=1) <= SEGMENT_S / 2, level_db, np.nan)
