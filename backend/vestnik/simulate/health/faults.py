"""What breaks, done to the samples, so that it serves simulated and real records alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from scipy import fft

from vestnik.records.arrays import FloatArray
from vestnik.records.time import DAY, Span
from vestnik.records.waveform import Trace, joined
from vestnik.simulate.health.recording import DIGITISER_RMS_COUNTS

Damage = Callable[[Trace], FloatArray | None]
"""The counts that a broken channel gives in place of these, or None if it gives nothing."""


@dataclass(frozen=True)
class Breakage:
    damage: Damage
    start: datetime
    end: datetime | None = None
    """None if nobody mends it."""


def broken(trace: Trace, breakages: Sequence[Breakage]) -> list[Trace]:
    traces = [trace]
    for breakage in breakages:
        traces = joined(part for each in traces for part in _parts(each, breakage))
    return traces


def _parts(trace: Trace, breakage: Breakage) -> list[Trace]:
    whole = trace.span
    during = Span(breakage.start, breakage.end or max(whole.end, breakage.start))
    if not whole.overlaps(during):
        return [trace]
    parts = [trace.within(Span(whole.start, during.start)), trace.within(Span(during.end, whole.end))]
    if (counts := breakage.damage(trace)) is not None:
        parts.append(replace(trace, samples=np.rint(counts).astype(np.int32)).within(during))
    return parts


def outage(_trace: Trace) -> None:
    return None


def stuck(trace: Trace) -> FloatArray:
    return np.full(len(trace), 1234.0)


def unplugged(trace: Trace) -> FloatArray:
    """The digitiser records only itself."""
    return 37 + 2 * DIGITISER_RMS_COUNTS * _white(trace)


def reversed_polarity(trace: Trace) -> FloatArray:
    return -trace.samples.astype(float)


def gain(change_db: float) -> Damage:
    return lambda trace: _digitised(trace, trace.samples * 10 ** (change_db / 20), change_db < 0)


def drift(db_per_day: float, since: datetime) -> Damage:
    def damage(trace: Trace) -> FloatArray:
        days = np.maximum(_times_s(trace) - since.timestamp(), 0) / DAY.total_seconds()
        return _digitised(trace, trace.samples * 10 ** (db_per_day * days / 20), db_per_day < 0)

    return damage


def lost_long_periods(corner_s: float) -> Damage:
    """The feedback fails, or the mass leans on its stop, and the sensor acts as a short-period one."""
    return _through(lambda f_hz: (s := 1j * f_hz * corner_s) ** 2 / (s**2 + 1.4 * s + 1))


def muffled(corner_hz: float) -> Damage:
    """As by water in a wind filter's pipes, or a sensor that is loose in its hole."""
    return _through(lambda f_hz: 1 / ((s := 1j * f_hz / corner_hz) ** 2 + 1.4 * s + 1))


def late_clock(late_s: float) -> Damage:
    """Every wave is stamped this much later than it came."""
    return _through(lambda f_hz: np.exp(-2j * np.pi * f_hz * late_s))


def band_noise(shortest_s: float, longest_s: float, rise_db: float) -> Damage:
    """Steady noise that lifts the band by this much over its median level."""

    def damage(trace: Trace) -> FloatArray:
        frequency_hz = fft.rfftfreq(len(trace), 1 / trace.rate_hz)
        inside = (frequency_hz >= 1 / longest_s) & (frequency_hz <= 1 / shortest_s)
        power = _usual_power(trace, frequency_hz) * inside * (10 ** (rise_db / 10) - 1)
        added = fft.irfft(fft.rfft(_white(trace)) * np.sqrt(power * trace.rate_hz / 2), len(trace))
        return trace.samples + added

    return damage


def hum(frequency_hz: float, rise_db: float) -> Damage:
    """A machine whose speed wavers. It stands this high over the noise in a band 2% wide."""

    def damage(trace: Trace) -> FloatArray:
        power = _usual_power(trace, np.array(frequency_hz)) * 0.02 * frequency_hz * 10 ** (rise_db / 10)
        time_s = _times_s(trace)
        phase = 2 * np.pi * frequency_hz * (time_s + 0.3 * np.sin(time_s / 100))
        return trace.samples + np.sqrt(2 * power) * np.sin(phase)

    return damage


def clipping(share: float, *, both_sides: bool) -> Damage:
    """The range shrinks, or the offset drifts to a rail, until this share of the samples is cut."""

    def damage(trace: Trace) -> FloatArray:
        low, high = np.quantile(trace.samples, [share / 2, 1 - share / 2] if both_sides else [0, 1 - share])
        return np.clip(trace.samples, low, high)

    return damage


def _times_s(trace: Trace) -> FloatArray:
    return trace.start_s + np.arange(len(trace)) / trace.rate_hz


def _white(trace: Trace) -> FloatArray:
    return np.random.default_rng(abs(trace.start_ns)).standard_normal(len(trace))


def _digitised(trace: Trace, counts: FloatArray, weakened: bool) -> FloatArray:
    """A weaker signal does not take the digitiser's own noise down with it."""
    return counts + DIGITISER_RMS_COUNTS * _white(trace) if weakened else counts


def _through(transfer: Callable[[FloatArray], FloatArray]) -> Damage:
    def damage(trace: Trace) -> FloatArray:
        offset, margin = trace.samples.mean(), round(300 * trace.rate_hz)
        padded = np.pad(trace.samples - offset, margin, "reflect")
        length = fft.next_fast_len(len(padded), real=True)
        spectrum = fft.rfft(padded, length) * transfer(fft.rfftfreq(length, 1 / trace.rate_hz))
        return _digitised(trace, offset + fft.irfft(spectrum, length)[margin:][: len(trace)], True)

    return damage


def _usual_power(trace: Trace, frequency_hz: FloatArray) -> FloatArray:
    """In counts²/Hz: the median over windows of about a quarter of an hour."""
    window = min(fft.next_fast_len(round(900 * trace.rate_hz)), len(trace))
    rows = trace.samples[: len(trace) // window * window].reshape(-1, window)
    taper = np.hanning(window)
    power = np.abs(fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * taper)) ** 2
    density = np.median(power, axis=0) / np.log(2) * 2 / (trace.rate_hz * np.sum(taper**2))
    return np.interp(frequency_hz, fft.rfftfreq(window, 1 / trace.rate_hz), density)
