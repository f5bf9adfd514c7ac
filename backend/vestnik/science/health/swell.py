"""The phase of the ocean's noise at a sensor, kept small enough to store for every half hour.

Microseisms and microbaroms are waves kilometres long that never stop, so neighbouring sensors record
nearly the same thing. Correlating their phases shows a reversed sensor or a wrong clock without waiting
for an earthquake.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from scipy import fft

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.time import Span
from vestnik.records.waveform import Trace

EVERY = timedelta(minutes=30)
_WINDOW_S = 500
_LINES = np.arange(50, 200)
"""0.1 to 0.4 Hz. Stored sketches are laid out on these, so they cannot change."""
_LAGS = 4096
_TURN = 256


@dataclass(frozen=True, eq=False)
class Sketch:
    start_s: FloatArray
    phase: IntArray
    """Of the ground's upward motion or of pressure, by window and line, in 256ths of a turn."""


def sketch(trace: Trace, response: ResponseCurve, *, points_down: bool = False) -> Sketch:
    frequency_hz, length = _LINES / _WINDOW_S, round(_WINDOW_S * trace.rate_hz)
    quantity = Quantity.VELOCITY if response.is_seismic else response.quantity
    sensor = np.nan_to_num(response.at(frequency_hz, quantity)) * (-1 if points_down else 1)
    taper = np.sqrt(np.hanning(length))
    starts_s, phases = [], []
    for slot in trace.span.windows(EVERY) if trace.rate_hz > 0.999 else ():
        window = trace.within(Span(slot.start, slot.start).widened(0, _WINDOW_S + 1))
        late_s = window.start_s - slot.start.timestamp()
        if len(window) >= length and late_s < 1.001 / trace.rate_hz:
            samples = window.samples[:length] - window.samples[:length].mean(dtype=np.float64)
            lines = fft.rfft(samples * taper)[_LINES] * np.exp(-2j * np.pi * frequency_hz * late_s)
            starts_s.append(slot.start.timestamp())
            phases.append(np.rint(np.angle(lines * sensor.conj()) / (2 * np.pi) * _TURN) % _TURN)
    return Sketch(np.array(starts_s), np.array(phases, np.uint8).reshape(-1, len(_LINES)))


def combined(parts: Sequence[Sketch]) -> Sketch:
    return Sketch(
        np.concatenate([part.start_s for part in parts]), np.concatenate([part.phase for part in parts])
    )


@dataclass(frozen=True, eq=False)
class Match:
    """For each window that two sensors share."""

    start_s: FloatArray
    coherence: FloatArray
    lag_s: FloatArray
    """How much later the first sensor stamps the same wave."""
    correlation: FloatArray
    """At that lag: near the coherence, or near its negative if one sensor is reversed."""


def match(own: Sketch, other: Sketch) -> Match:
    start_s, mine, theirs = np.intersect1d(own.start_s, other.start_s, return_indices=True)
    cross = np.zeros((len(start_s), _LAGS), complex)
    cross[:, _LINES] = np.exp(2j * np.pi / _TURN * (own.phase[mine].astype(int) - other.phase[theirs]))
    # The envelope gives the lag and the phase under it the sign, so half a cycle's delay is no reversal.
    analytic = fft.ifft(cross, axis=1) * _LAGS / len(_LINES)
    at = np.abs(analytic).argmax(axis=1)
    peak = analytic[np.arange(len(at)), at]
    return Match(
        start_s, np.abs(peak), ((at + _LAGS // 2) % _LAGS - _LAGS // 2) * _WINDOW_S / _LAGS, peak.real
    )
