"""Cross-correlation of every pair of elements, window by window, in one band.

Only the lags that a wave could take are computed, by a matrix product on the band's few spectral lines.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from vestnik.records.arrays import ComplexArray, FloatArray

_LAGS_PER_CYCLE = 8


@dataclass(frozen=True, eq=False)
class WindowSpectra:
    frequency_hz: FloatArray
    values: ComplexArray
    """By element, window and frequency, scaled so that its squares sum to the mean square in the band."""

    @classmethod
    def of(cls, windows: FloatArray, rate_hz: float, *, longest_lag_s: float) -> "WindowSpectra":
        count = windows.shape[-1]
        length = fft.next_fast_len(count + math.ceil(longest_lag_s * rate_hz), real=True)
        taper = window_taper(count)
        scale = np.float32(math.sqrt(2 / (length * np.sum(taper**2))))
        return cls(fft.rfftfreq(length, 1 / rate_hz), fft.rfft(windows * (taper * scale), length))


def window_taper(count: int) -> FloatArray:
    ramp = np.minimum(np.arange(count) + 0.5, count - 0.5 - np.arange(count)) / (0.15 * count)
    return (np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2).astype(np.float32)


class Correlations:
    def __init__(
        self, spectra: WindowSpectra, low_hz: float, high_hz: float, longest_lag_s: FloatArray
    ) -> None:
        """`longest_lag_s` is by element and element."""
        chosen = slice(*np.searchsorted(spectra.frequency_hz, [low_hz, high_hz]))
        frequency_hz, lines = spectra.frequency_hz[chosen], spectra.values[..., chosen]
        power = lines.real**2 + lines.imag**2
        self.rms = np.sqrt(power.sum(axis=-1))
        unit = lines / np.maximum(self.rms, np.finfo(np.float32).tiny)[..., None]
        share = np.mean(unit.real**2 + unit.imag**2, axis=0)
        self.frequency_hz = np.clip(
            share @ frequency_hz / np.maximum(share.sum(axis=-1), 1e-9), low_hz, high_hz
        )
        """The centre of each window's power."""

        self.lag_step_s = 1 / (_LAGS_PER_CYCLE * high_hz)
        reach = np.ceil(longest_lag_s / self.lag_step_s).astype(int) + 2
        most = int(reach.max())
        phase = 2 * np.pi * np.outer(frequency_hz, np.arange(-most, most + 1) * self.lag_step_s)
        table = np.stack([np.cos(phase), -np.sin(phase)], axis=1).reshape(-1, 2 * most + 1).astype(np.float32)
        self._curves = {
            (i, j): (unit[j] * unit[i].conj()).view(np.float32)
            @ table[:, most - reach[i, j] : most + reach[i, j] + 1]
            for i in range(len(unit))
            for j in range(i + 1, len(unit))
        }

    def peak(self, i: int, j: int) -> tuple[FloatArray, FloatArray]:
        """In each window, how much later element `j` is than `i`, and their correlation then."""
        curves = self._curves[min(i, j), max(i, j)]
        delay_s, height = self._refined(curves, np.arange(len(curves)), curves[:, 1:-1].argmax(axis=1) + 1)
        return (delay_s if i < j else -delay_s), height

    def peak_near(
        self, i: int, j: int, windows: np.ndarray, expected_s: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The same within half a cycle of an expected delay, where it cannot be a cycle out."""
        curves, sign = self._curves[min(i, j), max(i, j)], 1 if i < j else -1
        centre = np.rint(sign * expected_s / self.lag_step_s).astype(int) + curves.shape[1] // 2
        near = (centre[:, None] + np.arange(-_LAGS_PER_CYCLE // 2, _LAGS_PER_CYCLE // 2 + 1)).clip(
            1, curves.shape[1] - 2
        )
        at = near[np.arange(len(near)), curves[windows[:, None], near].argmax(axis=1)]
        delay_s, height = self._refined(curves, windows, at)
        return sign * delay_s, height

    def _refined(
        self, curves: FloatArray, windows: np.ndarray, at: np.ndarray
    ) -> tuple[FloatArray, FloatArray]:
        before, top, after = curves[windows, at - 1], curves[windows, at], curves[windows, at + 1]
        offset = np.clip((after - before) / np.maximum(2 * (2 * top - before - after), 1e-9), -1, 1)
        return (at + offset - curves.shape[1] // 2) * self.lag_step_s, np.minimum(
            top + (after - before) * offset / 4, 1
        )
