"""What a standard seismograph would have written."""

import numpy as np
import scipy

from vestnik.records.arrays import ComplexArray, FloatArray
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.waveform import Trace
from vestnik.science.filters import USABLE_NYQUIST

EDGE_S = 2.0
"""The tapered stretch at each end of a simulated record, on which nothing may be measured."""


def wood_anderson(frequency_hz: FloatArray) -> ComplexArray:
    """Response to displacement: period 0.8 s, damping 0.7, gain 1 (IASPEI, after Uhrhammer and Collins)."""
    s, natural = 2j * np.pi * frequency_hz, 2 * np.pi / 0.8
    return s**2 / (s**2 + 2 * 0.7 * natural * s + natural**2)


def wood_anderson_nm(trace: Trace, response: ResponseCurve) -> FloatArray:
    samples = scipy.signal.detrend(trace.samples.astype(np.float64))
    samples *= scipy.signal.windows.tukey(len(samples), min(2 * EDGE_S * trace.rate_hz / len(samples), 1))
    length = scipy.fft.next_fast_len(2 * len(samples), real=True)
    frequency_hz = scipy.fft.rfftfreq(length, 1 / trace.rate_hz)[1:]
    # Outside this band, dividing by the sensor's response would only amplify the digitiser's noise.
    top_hz = USABLE_NYQUIST * trace.rate_hz / 2
    passband = np.interp(frequency_hz, [0.05, 0.15, 0.9 * top_hz, top_hz], [0, 1, 1, 0])
    with np.errstate(all="ignore"):
        transfer = passband * wood_anderson(frequency_hz) / response.at(frequency_hz, Quantity.DISPLACEMENT)
    transfer[~np.isfinite(transfer)] = 0
    return (
        1e9
        * scipy.fft.irfft(scipy.fft.rfft(samples, length) * np.append(0, transfer), length)[: len(samples)]
    )
