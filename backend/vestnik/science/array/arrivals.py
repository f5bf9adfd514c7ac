"""Seismic arrivals at an array, by NORSAR's chain (Ringdal, Kværna and Gibbons, NNC RK Bulletin, 2006).

Filters and a set of beams find them, AIC times them on the best beam, and f-k gives their direction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vestnik.science.array import fk
from vestnik.science.array.beam_measures import PlaneWave, onset_s, plane_wave, swing
from vestnik.science.array.beam_set import SLOWEST_S_KM, BeamSet, beam_sets
from vestnik.science.array.beam_triggers import Trigger, beam_triggers
from vestnik.science.array.geometry import Direction, Geometry, back_azimuth_deg
from vestnik.science.array.record import ArrayRecord

_SAME_ARRIVAL_S = 3.0
_SAME_WAVE_TRAIN_S = 12.0
_CODA_S = 120.0
_PHASES = (
    (0.038, "PKP"),
    (0.1, "P"),
    (0.143, "Pn"),
    (0.19, "Pg"),
    (0.245, "Sn"),
    (0.33, "Lg"),
    (math.inf, "Rg"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Arrival:
    time_s: float
    time_error_s: float
    snr: float
    low_hz: float
    high_hz: float
    fit: fk.Fit
    elements: int
    no_direction_because: str | None
    period_s: float
    amplitude_nm: float | None
    """None without responses."""

    @property
    def direction(self) -> Direction | None:
        return self.fit.direction

    @property
    def phase(self) -> str | None:
        """A first guess from the slowness alone. Teleseismic S looks like Pn."""
        if self.direction is None:
            return None
        return next(name for top, name in _PHASES if self.direction.slowness_s_km < top)


def find_arrivals(record: ArrayRecord, *, threshold: float) -> list[Arrival]:
    if len(record) < 2:
        return []
    white = record.whitened()
    bands = beam_sets(record.geometry, record.rate_hz)
    triggers = [
        trigger
        for beams in bands
        for trigger in beam_triggers(white.filtered(beams.low_hz, beams.high_hz).levelled(), beams, threshold)
    ]
    pending, found = sorted(triggers, key=lambda trigger: -trigger.snr), list[Arrival]()
    while pending:
        together = [trigger for trigger in pending if _coincide(record.geometry, trigger, pending[0])]
        pending = [trigger for trigger in pending if trigger not in together]
        if arrival := _measured(record, white, _in_each_band(together, bands), found):
            found.append(arrival)
    return _first_of_each_wave_train(sorted(found, key=lambda arrival: arrival.time_s))


def _coincide(geometry: Geometry, trigger: Trigger, stronger: Trigger) -> bool:
    """One arrival triggers in several bands, and early or late on beams that point elsewhere."""
    smear_s = np.abs(geometry.offset_km @ (trigger.slowness - stronger.slowness)).max()
    return abs(trigger.time_s - stronger.time_s) <= _SAME_ARRIVAL_S + smear_s


def _in_each_band(together: Sequence[Trigger], bands: Sequence[BeamSet]) -> list[Trigger]:
    """Each band's strongest trigger, and the strongest of all as a guest in each band below its own."""
    best = {trigger.beams: trigger for trigger in reversed(together)}
    guests = [
        replace(together[0], beams=b, threshold=0) for b in bands if b.low_hz < together[0].beams.low_hz
    ]
    return [*best.values(), *guests]


def _measured(
    whole: ArrayRecord, white: ArrayRecord, triggers: Sequence[Trigger], stronger: Sequence[Arrival]
) -> Arrival | None:
    near_s, reach_s = triggers[0].time_s, 45 + 2 * SLOWEST_S_KM * whole.geometry.aperture_km
    record, white = (each.between(near_s - reach_s, near_s + reach_s) for each in (whole, white))
    rivals = [arrival.fit.slowness for arrival in stronger if -10 < near_s - arrival.time_s < _CODA_S]
    waves = [wave for trigger in triggers if (wave := plane_wave(white, trigger, rivals))]
    if not (detected := [wave for wave in waves if wave.trigger.threshold]):
        return None
    return _arrival(record, white, max(detected, key=lambda wave: wave.trigger.snr), _broadband(waves))


def _broadband(waves: Sequence[PlaneWave]) -> PlaneWave:
    """The most coherent band finds the right lobe, and the bands that agree with it are averaged.

    No one band can be trusted: site delays spoil high frequencies, and low ones resolve little. The error
    stays that of the most precise band, since all of them share the same ground.
    """
    surest = max(waves, key=lambda wave: wave.coherence)
    lobe_s_km = surest.trigger.beams.spacing_s_km / 2
    by_band = {
        wave.trigger.beams: (wave, wave.fit.direction)
        for wave in sorted(waves, key=lambda wave: wave.coherence)
        if wave.fit.direction and np.hypot(*(wave.fit.slowness - surest.fit.slowness)) < lobe_s_km
    }
    if not by_band:
        return surest
    weights = [direction.slowness_error_s_km**-2 for _, direction in by_band.values()]
    slowness = np.average([wave.fit.slowness for wave, _ in by_band.values()], axis=0, weights=weights)
    best, direction = list(by_band.values())[int(np.argmax(weights))]
    pointing = {"back_azimuth_deg": float(back_azimuth_deg(slowness)), "slowness_s_km": math.hypot(*slowness)}
    return replace(best, fit=replace(best.fit, slowness=slowness, direction=replace(direction, **pointing)))


def _arrival(record: ArrayRecord, white: ArrayRecord, loudest: PlaneWave, wave: PlaneWave) -> Arrival:
    trigger, beams, slowness = loudest.trigger, wave.trigger.beams, wave.fit.slowness
    # A wider band and two corners delay and smear an onset less than the detector's filter.
    low_hz = min(beams.low_hz, trigger.beams.low_hz)
    sharp = white[wave.used].filtered(low_hz, 2 * trigger.beams.high_hz, corners=2).levelled()
    time_s = onset_s(sharp, trigger, slowness) or wave.onset_s
    period_s, amplitude_nm = swing(record[wave.used], trigger.beams, slowness, time_s)
    return Arrival(
        time_s=time_s,
        time_error_s=1 / record.rate_hz + 1 / (beams.centre_hz * math.sqrt(trigger.snr)),
        snr=trigger.snr,
        low_hz=beams.low_hz,
        high_hz=beams.high_hz,
        fit=wave.fit,
        elements=len(wave.used),
        no_direction_because=record.geometry[wave.used].no_direction_because,
        period_s=period_s,
        amplitude_nm=amplitude_nm,
    )


def _first_of_each_wave_train(arrivals: Sequence[Arrival]) -> list[Arrival]:
    """A signal that keeps growing triggers again and again from the same direction."""

    def continues(later: Arrival, earlier: Arrival) -> bool:
        apart_s_km = np.hypot(*(later.fit.slowness - earlier.fit.slowness))
        errors = [a.direction.slowness_error_s_km for a in (later, earlier) if a.direction]
        alike = apart_s_km < max(3 * math.hypot(*errors), 0.15 * np.hypot(*later.fit.slowness))
        soon_s = later.time_s - earlier.time_s
        return soon_s < 1.5 or (soon_s < _SAME_WAVE_TRAIN_S and bool(alike))

    return [a for n, a in enumerate(arrivals) if not any(continues(a, earlier) for earlier in arrivals[:n])]
