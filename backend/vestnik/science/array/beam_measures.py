"""What is measured on the beam at a trigger: its onset, its plane wave and its amplitude."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.records.response import Quantity
from vestnik.science.array import fk
from vestnik.science.array.beam_set import SLOWEST_S_KM, BeamSet
from vestnik.science.array.beam_triggers import LTA_S, Trigger
from vestnik.science.array.record import CORNERS, ArrayRecord
from vestnik.science.detection.aic import onset_index

_MIN_F = 2.5
_GUEST_SNR = 2.5
_CLEAR_SNR = 8.0
_LOUDEST_OVER_MEDIAN = 1.7
_AMPLITUDE_WINDOW_S = 5.0
_FINER = 8


@dataclass(frozen=True, eq=False)
class PlaneWave:
    trigger: Trigger
    onset_s: float
    fit: fk.Fit
    used: IntArray
    coherence: float
    """The F statistic of all the live elements, before any was dropped."""


def onset_s(record: ArrayRecord, trigger: Trigger, slowness: FloatArray) -> float | None:
    lead_s = 3 + 3 * trigger.beams.sta_s
    first = record.index(trigger.time_s - lead_s)
    beam = record.beam(record.geometry.delays_s(slowness), first, round(lead_s * record.rate_hz))
    return (
        record.start_s + (first + onset_index(beam**2)) / record.rate_hz if np.isfinite(beam).all() else None
    )


def plane_wave(white: ArrayRecord, trigger: Trigger, rivals: Sequence[FloatArray]) -> PlaneWave | None:
    """None if the trigger is a burst at a few elements, incoherent, or a rival's coda through a side lobe."""
    beams, guess = trigger.beams, trigger.slowness
    record = white.filtered(beams.low_hz, beams.high_hz).levelled()
    if (start_s := onset_s(record, trigger, guess)) is None:
        return None
    seconds, delays_s = max(3.5 / beams.centre_hz, 1.5), record.geometry.delays_s(guess)
    count = round(seconds * record.rate_hz)
    first = _strongest_window(record, delays_s, start_s, count)
    windows, live, applied_s = record.steered(delays_s, first, count)
    if (used := np.flatnonzero(live)).size < 2:
        return None
    windows, loudness = _evened(windows[used]), record.beam(delays_s, first, count).std()
    if trigger.snr * windows.mean(axis=0).std() < 0.9 * trigger.threshold * loudness:
        return None
    if any(
        np.nanstd(record.beam(record.geometry.delays_s(rival), first, count)) > 1.2 * loudness
        for rival in rivals
    ):
        return None

    lines = fk.Lines.of(windows, record.rate_hz, beams.low_hz, beams.high_hz).advanced(
        (delays_s - applied_s)[used]
    )
    geometry, reach_s_km = record.geometry[used], 2 * beams.spacing_s_km
    fit = fk.fit_plane_wave(lines, geometry, guess, reach_s_km, seconds)
    if fit.f_statistic < _MIN_F or (fit.direction and fit.direction.slowness_s_km > 1.2 * SLOWEST_S_KM):
        return None
    if not trigger.threshold and not _stands_out(record, fit.slowness, first, count):
        return None
    # Where a clear signal is shared by nearly all, an element that lacks it is reversed, mistimed or deaf.
    agreement = fk.agreement(lines.advanced(geometry.offset_km @ (fit.slowness - guess)))
    agrees = agreement >= 0.2
    if trigger.snr > _CLEAR_SNR and np.median(agreement) > 0.6 and 0.75 <= agrees.mean() < 1:
        better = fk.fit_plane_wave(lines[agrees], geometry[agrees], guess, reach_s_km, seconds)
        return PlaneWave(trigger, start_s, better, used[agrees], fit.f_statistic)
    return PlaneWave(trigger, start_s, fit, used, fit.f_statistic)


def _strongest_window(record: ArrayRecord, delays_s: FloatArray, onset_s: float, count: int) -> int:
    """By absolute power, with the onset clear of the taper. Relative power would favour the taper."""
    earliest = record.index(onset_s) - round(1.5 * fk.TAPER_SHARE * count)
    beam = np.nan_to_num(record.beam(delays_s, earliest, 2 * count))
    return earliest + int(np.convolve(beam**2, np.hanning(count) ** 0.25, "valid").argmax())


def _stands_out(record: ArrayRecord, slowness: FloatArray, first: int, count: int) -> bool:
    """In a band that did not trigger, a coherent wave may be only the microseisms."""
    before = round(LTA_S * record.rate_hz)
    beam = np.nan_to_num(record.beam(record.geometry.delays_s(slowness), first - before, before + count))
    return bool(beam[before:].std() > _GUEST_SNR * beam[: before - count].std())


def _evened(windows: FloatArray) -> FloatArray:
    """A burst at one or two elements also lifts the beam, but not once they are held to the others' level."""
    rms = np.maximum(windows.std(axis=1), 1e-9)
    ceiling = _LOUDEST_OVER_MEDIAN * np.sort(rms)[(len(rms) - 1) // 2]
    return windows * np.minimum(ceiling / rms, 1)[:, None]


def swing(
    record: ArrayRecord, beams: BeamSet, slowness: FloatArray, onset_s: float
) -> tuple[float, float | None]:
    """The period in s, and half the largest swing as ground displacement in nm, soon after the onset."""
    record = record.filtered(beams.low_hz, beams.high_hz)
    count = round(_AMPLITUDE_WINDOW_S * record.rate_hz)
    beam = np.nan_to_num(record.beam(record.geometry.delays_s(slowness), record.index(onset_s), 2 * count))
    fine = scipy.signal.resample_poly(beam, _FINER, 1)[: _FINER * count]
    turns = np.flatnonzero(np.diff(np.sign(np.diff(fine)))) + 1
    if len(turns) < 2:
        return 1 / beams.centre_hz, None
    peak, trough = turns[np.abs(np.diff(fine[turns])).argmax() :][:2]
    hz = np.clip([_FINER * record.rate_hz / (2 * (trough - peak))], beams.low_hz, beams.high_hz)
    if record.response is None:
        return float(1 / hz[0]), None
    off_centre = (hz**2 - beams.centre_hz**2) / (hz * (beams.high_hz - beams.low_hz))
    counts_per_m = np.abs(record.response.at(hz, Quantity.DISPLACEMENT)) / np.hypot(1, off_centre**CORNERS)
    amplitude_nm = float(1e9 * abs(fine[trough] - fine[peak]) / 2 / counts_per_m[0])
    return float(1 / hz[0]), amplitude_nm if math.isfinite(amplitude_nm) else None
