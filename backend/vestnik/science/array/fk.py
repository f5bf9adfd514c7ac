"""Broadband frequency-wavenumber analysis (Kværna and Doornbos, 1986): beam power over slowness."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vestnik.records.arrays import BoolArray, ComplexArray, FloatArray
from vestnik.science.array.geometry import Direction, Geometry, slowness_covariance

TAPER_SHARE = 0.11
"""Of a window, at each end."""
_SITE_DELAY_S, _SITE_CYCLES = 0.01, 0.02
"""What the ground under real elements adds by delay and by scattering, however strong the signal."""
_TABLE_ENTRIES = 8_000_000


@dataclass(frozen=True, eq=False)
class Lines:
    """The spectra of windows within a band. The last two axes are frequency and element."""

    frequency_hz: FloatArray
    values: ComplexArray

    @classmethod
    def of(cls, windows: FloatArray, rate_hz: float, low_hz: float, high_hz: float) -> "Lines":
        """The last two axes of `windows` are element and time."""
        count = windows.shape[-1]
        length, edge = 1 << math.ceil(math.log2(count)), round(TAPER_SHARE * count)
        taper = np.ones(count, np.float32)
        taper[:edge] = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, edge))
        taper[count - edge :] = taper[:edge][::-1]
        first, last = (int(hz * length / rate_hz + 0.5) for hz in (low_hz, high_hz))
        first = min(max(first, 1), length // 2 - 1)
        chosen = np.arange(first, min(max(last, first), length // 2 - 1) + 1)
        tapered = (windows - windows.mean(axis=-1, keepdims=True)).astype(np.float32) * taper
        return cls(chosen * rate_hz / length, np.swapaxes(fft.rfft(tapered, length)[..., chosen], -1, -2))

    def __getitem__(self, elements: BoolArray) -> "Lines":
        return Lines(self.frequency_hz, self.values[..., elements])

    @property
    def coherent_power(self) -> FloatArray:
        """What the beam's power would be if every element recorded the same wave."""
        return self.values.shape[-1] * np.sum(np.abs(self.values) ** 2, axis=(-1, -2))

    def advanced(self, delays_s: FloatArray) -> "Lines":
        return Lines(
            self.frequency_hz, self.values * np.exp(2j * np.pi * self.frequency_hz[:, None] * delays_s)
        )


def power_map(lines: Lines, geometry: Geometry, east_s_km: FloatArray, north_s_km: FloatArray) -> FloatArray:
    """One window's beam power by north and east slowness, relative to a perfect plane wave's."""
    turns = 2j * np.pi * lines.frequency_hz[:, None, None]
    east = np.exp(turns * np.outer(geometry.offset_km[:, 0], east_s_km))
    north = np.exp(turns * np.outer(north_s_km, geometry.offset_km[:, 1]))
    beams = (north * lines.values[:, None, :]) @ east
    return np.sum(beams.real**2 + beams.imag**2, axis=0) / (lines.coherent_power or np.inf)


@dataclass(frozen=True, eq=False)
class Track:
    """The strongest slowness in each window."""

    first_sample: FloatArray
    slowness: FloatArray
    relative_power: FloatArray
    absolute_power: FloatArray


def track(
    samples: FloatArray,
    rate_hz: float,
    geometry: Geometry,
    *,
    band_hz: tuple[float, float],
    window_s: float,
    step_s: float,
    limit_s_km: float,
    points: int = 81,
) -> Track:
    """Slide a window along gap-free records, over a square grid with an odd number of points a side.

    Beam power is a sum over pairs of elements, which for all windows is one matrix product. Opposite
    slownesses share its cosine and sine parts, so only half the grid is computed.
    """
    step = max(round(step_s * rate_hz), 1)
    windows = sliding_window_view(samples, round(window_s * rate_hz), axis=1)[:, ::step].transpose(1, 0, 2)
    lines = Lines.of(windows, rate_hz, *band_hz)
    i, j = np.triu_indices(len(geometry), 1)
    cross = (lines.values[..., i] * lines.values[..., j].conj()).reshape(len(windows), -1)
    real, imaginary = np.ascontiguousarray(cross.real), np.ascontiguousarray(cross.imag)
    wave_km = 2 * np.pi * lines.frequency_hz[:, None, None] * (geometry.offset_km[i] - geometry.offset_km[j])
    wave_km = wave_km.reshape(-1, 2).astype(np.float32)

    axis = np.linspace(-limit_s_km, limit_s_km, points)
    half = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)[: points**2 // 2 + 1]
    best, slowness, each = (
        np.full(len(windows), -np.inf),
        np.zeros((len(windows), 2)),
        np.arange(len(windows)),
    )
    for trials in np.array_split(half, math.ceil(len(half) * max(cross.shape) / _TABLE_ENTRIES)):
        phase = wave_km @ trials.T.astype(np.float32)
        power, odd = real @ np.cos(phase), imaginary @ np.sin(phase)
        power += np.abs(odd)
        at = power.argmax(axis=1)
        better = power[each, at] > best
        best[better] = power[each, at][better]
        slowness[better] = (trials[at] * np.where(odd[each, at] > 0, -1, 1)[:, None])[better]
    absolute = lines.coherent_power / len(geometry) + 2 * best
    with np.errstate(invalid="ignore"):
        return Track(each * float(step), slowness, absolute / lines.coherent_power, absolute)


@dataclass(frozen=True, eq=False)
class Fit:
    slowness: FloatArray
    relative_power: float
    f_statistic: float
    """Coherent against incoherent power (Blandford, 1974): about 1 for noise."""
    direction: Direction | None
    """None where the geometry cannot give one."""


def fit_plane_wave(
    lines: Lines, geometry: Geometry, guess: FloatArray, reach_s_km: float, seconds: float
) -> Fit:
    """The best slowness within reach of a guess, for a window of that length already steered to the guess."""
    across_km, along_km = geometry.axes[0]
    lobe_s_km = 1 / (8 * lines.frequency_hz[-1] * max(along_km, across_km, 1e-3))
    found, points = np.zeros(2), min(max(2 * math.ceil(reach_s_km / lobe_s_km) + 1, 11), 121)
    for _ in range(4):
        axis = np.linspace(-reach_s_km, reach_s_km, points)
        power = power_map(lines, geometry, found[0] + axis, found[1] + axis)
        north, east = np.unravel_index(power.argmax(), power.shape)
        found, reach_s_km, points = found + axis[[east, north]], axis[1] - axis[0], 9
    relative = min(float(power.max()), 1 - 1e-6)
    f_statistic = (len(geometry) - 1) * relative / (1 - relative)
    if geometry.no_direction_because:
        return Fit(guess + found, relative, f_statistic, None)
    scattering_s = _SITE_CYCLES / math.sqrt(lines.frequency_hz[0] * lines.frequency_hz[-1])
    error_s = math.hypot(
        timing_error_s(lines.advanced(geometry.offset_km @ found), seconds), scattering_s, _SITE_DELAY_S
    )
    return Fit(
        guess + found,
        relative,
        f_statistic,
        Direction.of(guess + found, slowness_covariance(geometry, error_s)),
    )


def timing_error_s(aligned: Lines, seconds: float) -> float:
    """How well one element's time is known, from what the beam leaves unexplained at each frequency."""
    elements, frequency_hz = aligned.values.shape[-1], aligned.frequency_hz
    beam = aligned.values.mean(axis=-1)
    noise = np.sum(np.abs(aligned.values - beam[:, None]) ** 2, axis=-1) / (elements - 1)
    beam_power, omega_squared = np.abs(beam) ** 2, (2 * np.pi * frequency_hz) ** 2
    curvature = max(
        np.sum(omega_squared * (beam_power - noise / elements)), 0.1 * np.sum(omega_squared * beam_power)
    )
    # Padding and the taper make neighbouring lines alike, so there are fewer independent ones than it seems.
    spacing_hz = frequency_hz[1] - frequency_hz[0] if len(frequency_hz) > 1 else 1 / seconds
    alike = max(1.1 / (spacing_hz * seconds), 1)
    return math.sqrt(alike * np.sum(omega_squared * beam_power * noise) / 2) / curvature


def agreement(aligned: Lines) -> FloatArray:
    """Each element's correlation with the beam of the others."""
    others = aligned.values.sum(axis=-1, keepdims=True) - aligned.values
    norms = np.linalg.norm(aligned.values, axis=0) * np.linalg.norm(others, axis=0)
    return np.sum(aligned.values * others.conj(), axis=0).real / np.maximum(norms, np.finfo(np.float32).tiny)
