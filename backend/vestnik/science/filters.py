"""Filters for gap-free series."""

from functools import lru_cache

import numpy as np
import scipy

from vestnik.records.arrays import FloatArray, Samples

USABLE_NYQUIST = 0.8
"""The share of the Nyquist band below a digitiser's anti-alias corner."""


@lru_cache(maxsize=256)
def _butterworth(
    rate_hz: float, low_hz: float, high_hz: float, corners: int
) -> tuple[FloatArray, FloatArray]:
    band, kind = ((low_hz, high_hz), "bandpass") if high_hz < rate_hz / 2 else (low_hz, "highpass")
    sections = scipy.signal.butter(corners, band, kind, fs=rate_hz, output="sos")
    return sections, scipy.signal.sosfilt_zi(sections)


def bandpass(samples: Samples, rate_hz: float, low_hz: float, high_hz: float, corners: int = 4) -> FloatArray:
    """A causal Butterworth filter, which puts no energy before an onset.

    It starts as if the first sample had always been there, so an offset makes no transient.
    """
    sections, at_rest = _butterworth(rate_hz, low_hz, high_hz, corners)
    return scipy.signal.sosfilt(sections, samples.astype(np.float64), zi=at_rest * float(samples[0]))[0]
