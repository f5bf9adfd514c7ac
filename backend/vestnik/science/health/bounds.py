"""Spectra that no working sensor anywhere on Earth would give."""

from functools import cache

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.records.response import Quantity
from vestnik.science.health.persistence import episodes
from vestnik.science.health.view import MICROSEISM, View, worst_bands
from vestnik.science.noise.global_models import global_models
from vestnik.science.noise.periods import PERIOD_S, band_means
from vestnik.science.noise.spectra import Spectra

_BELOW_DB = 5.0
"""The best sites dip a few decibels under the low-noise model."""
_DEAD_DROP_DB = 10.0


@cache
def smoothed_global_db(quantity: Quantity) -> tuple[FloatArray, FloatArray]:
    """The low and high models, averaged over an octave as the spectra are."""
    octaves_hz = np.linspace(2**-0.5, 2**0.5, 33)[:, None] / PERIOD_S
    low_db, high_db = global_models(quantity).at(1 / octaves_hz)
    return low_db.mean(axis=0), high_db.mean(axis=0)


def percent_outside(spectra: Spectra) -> tuple[float, float] | None:
    """The shares of levels below the low-noise model, and above the high."""
    low_db, high_db = smoothed_global_db(spectra.quantity)
    if not (compared := np.isfinite(spectra.level_db - low_db).sum()):
        return None
    below, above = np.sum(spectra.level_db < low_db), np.sum(spectra.level_db > high_db)
    return float(100 * below / compared), float(100 * above / compared)


def dead_sensor(view: View) -> list[Finding]:
    """Only the digitiser's noise is left. Being featureless is not enough: accelerometers always are."""
    low_db, _ = smoothed_global_db(view.spectra.quantity)
    under_any_site = band_means(view.spectra.level_db - low_db)[:, MICROSEISM] < -_BELOW_DB
    dropped = (view.departure_db < -np.maximum(_DEAD_DROP_DB, 3 * view.spread_db)).any(axis=1)
    return [
        finding
        for episode in episodes(view.spectra.featureless & (under_any_site | dropped), hours=1)
        for finding in view.finding(FaultKind.DEAD, episode, sign="digitiser_noise")
    ]


def below_low_noise(view: View) -> list[Finding]:
    low_db, _ = smoothed_global_db(view.spectra.quantity)
    margin_db = band_means(view.spectra.level_db - low_db)
    below, found = margin_db < -_BELOW_DB, []
    for episode in episodes(np.any(below, axis=1), hours=min(3, len(view.spectra) / 2), hidden=view.ringing):
        worst_db, where = worst_bands(margin_db, below, episode)
        found += view.finding(FaultKind.BELOW_LOW_NOISE, episode, below_db=-worst_db, **where)
    return found
