"""Progressive multi-channel correlation (Cansi, 1995): pixels in time and frequency.

Delays around a triangle of elements sum to zero for a plane wave. A pixel starts from a small triangle
that closes, and takes in farther elements one at a time, each sought only near its predicted delay.
"""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.science.array.correlations import Correlations, WindowSpectra
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.record import ArrayRecord
from vestnik.science.filters import USABLE_NYQUIST

PIXEL = np.dtype(
    [
        ("time_s", "f8"),  # the middle of the window
        ("low_hz", "f4"),
        ("high_hz", "f4"),
        ("slowness", "f4", 2),
        ("consistency_s", "f4"),
        ("correlation", "f4"),
        ("elements", "i2"),
        ("amplitude", "f4"),  # RMS of the coherent part, in counts
    ]
)
"""Pixels are stored in this layout, so it cannot change."""

INFRASOUND_RATE_HZ = 20.0
_BANDS = 10
_SEED_TRIANGLES = 8
_CONSISTENCY_S = 0.1
_CONSISTENCY_CYCLES = 0.12
"""At high frequencies a tenth of a second is most of a cycle, which anything would meet."""
_MIN_CORRELATION = 0.2
_SIGNIFICANCE = 4.5
_CURVE_ENTRIES = 15_000_000


@dataclass(frozen=True)
class Plan:
    edges_hz: tuple[float, ...]
    window_s: float
    step_s: float
    slowest_km_s: float

    @property
    def bands_hz(self) -> list[tuple[float, float]]:
        return list(pairwise(self.edges_hz))


def plan_for(geometry: Geometry, rate_hz: float, *, infrasound: bool) -> Plan:
    """Ten bands, from waves several times the aperture up to where the elements stop agreeing."""
    slowest_km_s, speed_km_s = (0.25, 0.34) if infrasound else (2.5, 6.0)
    crossing_s = geometry.aperture_km / slowest_km_s
    if infrasound:
        window_s = max(30.0 if geometry.aperture_km < 0.5 else 50.0, 10 * math.ceil(0.4 * crossing_s))
        low_hz = min(max(speed_km_s / (8 * max(geometry.aperture_km, 1e-3)), 0.08), 1.0)
        high_hz = 8.0 if geometry.aperture_km < 0.5 else 4.0
    else:
        window_s, low_hz, high_hz = max(10.0, 10 * math.ceil(0.3 * crossing_s)), 0.7, 10.0
    high_hz = min(high_hz, USABLE_NYQUIST * rate_hz / 2)
    low_hz = min(low_hz, high_hz / 4)
    # Logarithmic at the top and linear at the bottom, so that every band has several cycles of bandwidth.
    bend_hz = 25 / window_s
    edges_hz = np.geomspace(low_hz + bend_hz, high_hz + bend_hz, _BANDS + 1) - bend_hz
    return Plan(
        tuple(np.round(edges_hz, 3).tolist()),
        window_s,
        window_s / (6 if window_s == 30 else 10),
        slowest_km_s,
    )


def find_pixels(record: ArrayRecord, plan: Plan) -> np.ndarray:
    """Windows are counted from the record's start. An element takes part in those that it is live in."""
    count, step = round(plan.window_s * record.rate_hz), round(plan.step_s * record.rate_hz)
    if record.geometry.no_direction_because or record.samples.shape[1] < count:
        return np.zeros(0, PIXEL)
    longest_lag_s = record.geometry.separation_km / plan.slowest_km_s
    windows = sliding_window_view(record.samples, count, axis=1)[:, ::step]
    dead_so_far = np.pad(np.cumsum(~record.live, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    live = (dead_so_far[:, count::step] == dead_so_far[:, :-count:step]).T
    middle_s = record.start_s + (np.arange(len(live)) * step + count / 2) / record.rate_hz

    pixels = []
    entries = len(live) * (longest_lag_s.sum() * 8 * plan.edges_hz[-1] + len(record) * count)
    for rows in np.array_split(np.arange(len(live)), min(math.ceil(entries / _CURVE_ENTRIES), len(live))):
        spectra = WindowSpectra.of(windows[:, rows], record.rate_hz, longest_lag_s=longest_lag_s.max())
        for band_hz in plan.bands_hz:
            correlations = Correlations(spectra, *band_hz, longest_lag_s)
            pixels.append(
                _band_pixels(correlations, record.geometry, live[rows], middle_s[rows], band_hz, plan)
            )
    return np.sort(np.concatenate(pixels), order=["time_s", "low_hz"])


def closure_residuals_s(delays_s: FloatArray, triangles: np.ndarray) -> FloatArray:
    """The sum of the delays around each triangle of elements; zero for a plane wave."""
    i, j, k = triangles.T
    return delays_s[..., i, j] + delays_s[..., j, k] + delays_s[..., k, i]


class _SubArrays:
    """For each window, the elements taken so far, and the delays and correlations among them."""

    def __init__(self, geometry: Geometry, windows: int) -> None:
        self.offset_km = geometry.offset_km
        self.members = np.zeros((windows, len(geometry)), bool)
        self.delay_s, self.correlation = np.zeros((2, windows, len(geometry), len(geometry)), np.float32)

    def set(self, rows: np.ndarray, i: int, j: int, delay_s: FloatArray, correlation: FloatArray) -> None:
        self.delay_s[rows, i, j], self.delay_s[rows, j, i] = delay_s, -delay_s
        self.correlation[rows, i, j] = self.correlation[rows, j, i] = correlation

    def slowness(self, rows: np.ndarray) -> FloatArray:
        """The plane that best fits the members' delays."""
        members = self.members[rows]
        count = members.sum(axis=1)[:, None]
        centred_km = (self.offset_km - (members @ self.offset_km / count)[:, None]) * members[..., None]
        normal = centred_km.transpose(0, 2, 1) @ centred_km
        return np.linalg.solve(
            normal, centred_km.transpose(0, 2, 1) @ self._times_s(rows, members)[..., None]
        )[..., 0]

    def consistency_s(self, rows: np.ndarray, members: BoolArray) -> FloatArray:
        """The RMS closure of all the members' triangles, which follows from the delays' own misfit."""
        times_s, count = self._times_s(rows, members), members.sum(axis=1)
        misfit_s = (self.delay_s[rows] - (times_s[:, None] - times_s[..., None])) * _pairs(members)
        return np.sqrt(3 * np.sum(misfit_s**2, axis=(1, 2)) / ((count - 1) * (count - 2)))

    def mean_correlation(self, rows: np.ndarray) -> FloatArray:
        members, count = self.members[rows], self.members[rows].sum(axis=1)
        return np.sum(self.correlation[rows] * _pairs(members), axis=(1, 2)) / (count * (count - 1))

    def _times_s(self, rows: np.ndarray, members: BoolArray) -> FloatArray:
        return np.sum(self.delay_s[rows] * members[..., None], axis=1) / members.sum(axis=1)[:, None]


def _pairs(members: BoolArray) -> BoolArray:
    return members[:, None] & members[..., None]


def _band_pixels(
    correlations: Correlations,
    geometry: Geometry,
    live: BoolArray,
    middle_s: FloatArray,
    band_hz: tuple[float, float],
    plan: Plan,
) -> np.ndarray:
    limit_s = np.minimum(_CONSISTENCY_S, _CONSISTENCY_CYCLES / correlations.frequency_hz)
    arrays = _SubArrays(geometry, len(live))
    for triangle, rows in _seeds(correlations, geometry, live, limit_s, arrays):
        _grow(arrays, correlations, geometry, triangle, rows, live, limit_s)

    rows = np.flatnonzero(arrays.members.any(axis=1))
    members, correlation, slowness = (
        arrays.members[rows],
        arrays.mean_correlation(rows),
        arrays.slowness(rows),
    )
    count = members.sum(axis=1)
    # By chance a pair correlates with a spread of one over the root of twice the time-bandwidth product.
    independent = (band_hz[1] - band_hz[0]) * plan.window_s * count * (count - 1)
    pixels = np.zeros(len(rows), PIXEL)
    pixels["time_s"], pixels["slowness"], pixels["elements"] = middle_s[rows], slowness, count
    pixels["low_hz"], pixels["high_hz"] = band_hz
    pixels["consistency_s"], pixels["correlation"] = arrays.consistency_s(rows, members), correlation
    pixels["amplitude"] = (
        np.sum(correlations.rms.T[rows] * members, axis=1) / count * np.sqrt(np.abs(correlation))
    )
    return pixels[
        (correlation * np.sqrt(independent) >= _SIGNIFICANCE)
        & (2 * count >= live[rows].sum(axis=1))
        & (np.hypot(*slowness.T) <= 1 / plan.slowest_km_s)
    ]


def _seeds(
    correlations: Correlations, geometry: Geometry, live: BoolArray, limit_s: FloatArray, arrays: _SubArrays
) -> list[tuple[tuple[int, ...], np.ndarray]]:
    """Start each window from its best-correlated triangle that closes. Returns each triangle's windows."""
    triangles, every = _small_triangles(geometry, live.any(axis=0)), np.arange(len(live))
    if not triangles:
        return []
    for i, j in {pair for triangle in triangles for pair in combinations(triangle, 2)}:
        arrays.set(every, i, j, *correlations.peak(i, j))
    i, j, k = (corners := np.array(triangles)).T
    weakest = np.minimum.reduce([arrays.correlation[:, a, b] for a, b in ((i, j), (j, k), (k, i))])
    closes = np.abs(closure_residuals_s(arrays.delay_s, corners)) <= limit_s[:, None]
    merit = np.where(closes & live[:, corners].all(axis=2), weakest, 0)
    chosen = np.where(merit.max(axis=1) >= _MIN_CORRELATION, merit.argmax(axis=1), -1)
    return [(triangles[n], np.flatnonzero(chosen == n)) for n in np.unique(chosen) if n >= 0]


def _small_triangles(geometry: Geometry, usable: BoolArray) -> list[tuple[int, ...]]:
    """The smallest that are not slivers, spread so that one bad element cannot spoil them all."""
    corners = np.array(list(combinations(np.flatnonzero(usable), 3)), int).reshape(-1, 3)
    a, b, c = geometry.offset_km[corners.T]
    longest_km = np.max([np.hypot(*side.T) for side in (b - a, c - b, a - c)], axis=0, initial=0)
    area_km2 = np.abs((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2
    fatness = area_km2 / np.maximum(longest_km, 1e-9) ** 2
    triangles: list[tuple[int, ...]] = []
    uses = np.zeros(len(geometry), int)
    for at in np.argsort(longest_km, kind="stable"):
        is_fat = fatness[at] > max(0.3 * fatness.max(), 1e-3)
        if is_fat and uses[corners[at]].max() < _SEED_TRIANGLES // 2 and len(triangles) < _SEED_TRIANGLES:
            triangles.append(tuple(corners[at].tolist()))
            uses[corners[at]] += 1
    return triangles


def _grow(
    arrays: _SubArrays,
    correlations: Correlations,
    geometry: Geometry,
    triangle: tuple[int, ...],
    rows: np.ndarray,
    live: BoolArray,
    limit_s: FloatArray,
) -> None:
    arrays.members[rows[:, None], triangle] = True
    taken = list(triangle)
    by_nearness = np.argsort(geometry.separation_km[taken].mean(axis=0), kind="stable").tolist()
    for new in (element for element in by_nearness if element not in triangle):
        slowness, members = arrays.slowness(rows), arrays.members[rows]
        for old in taken:
            expected_s = slowness @ (geometry.offset_km[new] - geometry.offset_km[old])
            arrays.set(rows, old, new, *correlations.peak_near(old, new, rows, expected_s))
        its_correlation = np.sum(arrays.correlation[rows, new] * members, axis=1) / members.sum(axis=1)
        agrees = its_correlation >= np.maximum(_MIN_CORRELATION, 0.4 * arrays.mean_correlation(rows))
        members[:, new] = True
        arrays.members[rows, new] = (
            live[rows, new] & agrees & (arrays.consistency_s(rows, members) <= limit_s[rows])
        )
        taken.append(new)
