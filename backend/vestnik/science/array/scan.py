"""F-k for a window that somebody has chosen, with no trigger to say where to look."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.science.array import fk
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.record import ArrayRecord

Band = tuple[float, float]

_MAP_POINTS = 101
_MOST_TILES = 9
_MOVEOUT_SHARE = 0.25
"""Of a window: how far a wave may be out of step at an element and still be in that element's window."""
_MOST_WINDOWS = 300
_TRACK_TERMS = 60_000_000


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of a filtered record. It starts at `start_s` at the reference point."""

    record: ArrayRecord
    start_s: float
    seconds: float
    band_hz: Band
    through_rock: bool

    def delays_s(self, slowness: FloatArray) -> FloatArray:
        return self.record.geometry.delays_s(slowness, through_rock=self.through_rock)

    def steered(self, slowness: FloatArray) -> tuple[fk.Lines, BoolArray]:
        """The live elements' spectra, each cut when a wave of this slowness reaches it, and their rows."""
        record, delays_s = self.record, self.delays_s(slowness)
        count = round(self.seconds * record.rate_hz)
        samples, live, applied_s = record.steered(delays_s, record.index(self.start_s), count)
        lines = fk.Lines.of(samples, record.rate_hz, *self.band_hz).advanced(delays_s - applied_s)
        return lines[live], live

    def power_around(self, slowness: FloatArray, east_s_km: FloatArray, north_s_km: FloatArray) -> FloatArray:
        """Relative power at offsets from a slowness. Zero unless two elements are live."""
        lines, live = self.steered(slowness)
        if live.sum() < 2:
            return np.zeros((len(north_s_km), len(east_s_km)))
        return fk.power_map(lines, self.record.geometry[live], east_s_km, north_s_km)

    def power_at(self, slowness: FloatArray) -> float:
        return float(self.power_around(slowness, np.zeros(1), np.zeros(1))[0, 0])


@dataclass(frozen=True, eq=False)
class Scan:
    fit: fk.Fit
    live: BoolArray
    axis_s_km: FloatArray
    power: FloatArray
    """Relative, by north and east slowness."""


def scan(window: Window, limit_s_km: float) -> Scan | None:
    """The most coherent plane wave no slower than the limit. None unless two elements are live."""
    guess, step_s_km = _rough_peak(window, limit_s_km)
    lines, live = window.steered(guess)
    if live.sum() < 2:
        return None
    fit = fk.fit_plane_wave(lines, window.record.geometry[live], guess, step_s_km, window.seconds)
    axis = np.linspace(-limit_s_km, limit_s_km, _MAP_POINTS)
    power = fk.power_map(lines, window.record.geometry[live], axis - guess[0], axis - guess[1])
    return Scan(fit, live, axis, power)


def _rough_peak(window: Window, limit_s_km: float) -> tuple[FloatArray, float]:
    """A slowness, and the spacing of the grid that it was found on.

    A wave can take longer to cross an array than the window lasts, so the plane is searched in tiles,
    with the elements' windows cut anew for each.
    """
    geometry = window.record.geometry
    moveout_s = limit_s_km * np.hypot(*geometry.offset_km.T).max()
    tiles = min(math.ceil(moveout_s / (_MOVEOUT_SHARE * window.seconds)) // 2 * 2 + 1, _MOST_TILES)
    half_s_km = limit_s_km / tiles
    offsets = np.linspace(-half_s_km, half_s_km, _grid_points(geometry, window.band_hz, half_s_km, 61))
    best_power, best = 0.0, np.zeros(2)
    for middle in map(np.array, product(2 * half_s_km * (np.arange(tiles) - tiles // 2), repeat=2)):
        trials = middle + np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2)
        if (within := np.hypot(*trials.T) <= limit_s_km).any():
            power = window.power_around(middle, offsets, offsets).ravel() * within
            if power.max() > best_power:
                best_power, best = power.max(), trials[power.argmax()]
    return best, offsets[1] - offsets[0]


def _grid_points(geometry: Geometry, band_hz: Band, reach_s_km: float, most: int) -> int:
    """An odd number a side, enough not to step over the main lobe."""
    return min(2 * max(math.ceil(8 * reach_s_km * band_hz[1] * geometry.axes[0].max()), 5) + 1, most)


@dataclass(frozen=True, eq=False)
class Slide:
    window_s: float
    time_s: FloatArray
    """The middle of each window."""
    slowness: FloatArray
    relative_power: FloatArray


def slide(record: ArrayRecord, band_hz: Band, window_s: float, limit_s_km: float) -> Slide:
    """The strongest slowness in up to 300 windows, without those whose live elements give no direction."""
    geometry, rate_hz, count = record.geometry, record.rate_hz, round(window_s * record.rate_hz)
    if geometry.no_direction_because or record.samples.shape[1] < count:
        return Slide(window_s, np.zeros(0), np.zeros((0, 2)), np.zeros(0))
    terms_per_point = (1 + window_s * (band_hz[1] - band_hz[0])) * len(geometry) ** 2 / 2
    affordable = max(int(math.sqrt(_TRACK_TERMS / terms_per_point)) // 2 * 2 + 1, 21)
    points = _grid_points(geometry, band_hz, limit_s_km, min(affordable, 161))
    rough = fk.track(
        record.samples,
        rate_hz,
        geometry,
        band_hz=band_hz,
        window_s=window_s,
        step_s=max(window_s / 12, record.samples.shape[1] / rate_hz / _MOST_WINDOWS),
        limit_s_km=limit_s_km,
        points=points,
    )
    offsets = np.linspace(-1, 1, 21) * 2 * limit_s_km / (points - 1)
    found = []
    for first, guess in zip(rough.first_sample.astype(int), rough.slowness, strict=True):
        live = record.live[:, first : first + count].all(axis=1)
        if not live.all() and geometry[live].no_direction_because:
            continue
        lines = fk.Lines.of(record.samples[live, first : first + count], rate_hz, *band_hz)
        power = fk.power_map(lines, geometry[live], guess[0] + offsets, guess[1] + offsets)
        north, east = np.unravel_index(power.argmax(), power.shape)
        middle_s = record.start_s + (first + count / 2) / rate_hz
        found.append([middle_s, *(guess + offsets[[east, north]]), power.max()])
    rows = np.array(found).reshape(-1, 4)
    return Slide(window_s, rows[:, 0], rows[:, 1:3], rows[:, 3])
