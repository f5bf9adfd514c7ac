"""Narrow peaks, such as machinery makes. Octave smoothing hides them, so they are measured before it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.science.filters import USABLE_NYQUIST

_BINS_PER_OCTAVE = 48
_EDGES_HZ = 2 ** (np.arange(-2 * _BINS_PER_OCTAVE, 8 * _BINS_PER_OCTAVE + 1) / _BINS_PER_OCTAVE)
_BACKGROUND_BINS = _BINS_PER_OCTAVE // 4

FREQUENCY_HZ = np.sqrt(_EDGES_HZ[:-1] * _EDGES_HZ[1:])
"""The centres of the bins, from 0.25 to 256 Hz. Every channel shares them."""


class PeakBins:
    """The bins that a spectrum with these frequencies can fill: two lines or more, below the anti-alias."""

    def __init__(self, frequency_hz: FloatArray) -> None:
        edges = np.searchsorted(frequency_hz, _EDGES_HZ)
        wide_enough = np.diff(_EDGES_HZ) >= 2 * frequency_hz[0]
        self.filled = np.flatnonzero(wide_enough & (_EDGES_HZ[1:] <= USABLE_NYQUIST * frequency_hz[-1]))
        self.edges = edges[np.append(self.filled, self.filled[-1:] + 1)]

    def prominence_db(self, power: FloatArray) -> IntArray:
        """How far each bin stands above the median of the half octave around it."""
        prominence = np.zeros(len(FREQUENCY_HZ), np.int8)
        if len(self.filled) > 2 * _BACKGROUND_BINS and np.isfinite(power[0]):
            level_db = 10 * np.log10(np.add.reduceat(power, self.edges)[:-1] / np.diff(self.edges))
            around = sliding_window_view(np.pad(level_db, _BACKGROUND_BINS, "edge"), 2 * _BACKGROUND_BINS + 1)
            above_db = level_db - np.partition(around, _BACKGROUND_BINS, axis=1)[:, _BACKGROUND_BINS]
            prominence[self.filled] = np.clip(np.rint(above_db), 0, 127)
        return prominence
