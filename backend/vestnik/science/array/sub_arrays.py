"""The progressive part of PMCC: growing, in each window, the sub-array that shares a plane wave.

Delays around a triangle of elements sum to zero for such a wave. A sub-array starts from a small triangle
that closes, and takes in farther elements one at a time, each sought only near its predicted delay.
"""

from itertools import combinations

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.science.array.correlations import Correlations
from vestnik.science.array.geometry import Geometry

_SEED_TRIANGLES = 8
_CONSISTENCY_S = 0.1
_CONSISTENCY_CYCLES = 0.12
"""At high frequencies a tenth of a second is most of a cycle, which anything would meet."""
_MIN_CORRELATION = 0.2


def closure_residuals_s(delays_s: FloatArray, triangles: np.ndarray) -> FloatArray:
    """The sum of the delays around each triangle of elements; zero for a plane wave."""
    i, j, k = triangles.T
    return delays_s[..., i, j] + delays_s[..., j, k] + delays_s[..., k, i]


class SubArrays:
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


def grown(correlations: Correlations, geometry: Geometry, live: BoolArray) -> SubArrays:
    """In each window, the elements that share one plane wave; none if no triangle closes."""
    limit_s = np.minimum(_CONSISTENCY_S, _CONSISTENCY_CYCLES / correlations.frequency_hz)
    arrays = SubArrays(geometry, len(live))
    for triangle, rows in _seeds(correlations, geometry, live, limit_s, arrays):
        _grow(arrays, correlations, geometry, triangle, rows, live, limit_s)
    return arrays


def _seeds(
    correlations: Correlations, geometry: Geometry, live: BoolArray, limit_s: FloatArray, arrays: SubArrays
) -> list[tuple[tuple[int, ...], np.ndarray]]:
    """Start each window from its smallest triangle that closes well. Returns each triangle's windows."""
    triangles, every = _small_triangles(geometry, np.asarray(live.any(axis=0))), np.arange(len(live))
    if not triangles:
        return []
    for i, j in {pair for triangle in triangles for pair in combinations(triangle, 2)}:
        arrays.set(every, i, j, *correlations.peak(i, j))
    i, j, k = (corners := np.array(triangles)).T
    weakest = np.minimum.reduce([arrays.correlation[:, a, b] for a, b in ((i, j), (j, k), (k, i))])
    closes = np.abs(closure_residuals_s(arrays.delay_s, corners)) <= limit_s[:, None]
    merit = np.where(closes & live[:, corners].all(axis=2), weakest, 0)
    good = merit >= np.maximum(_MIN_CORRELATION, 0.7 * merit.max(axis=1, keepdims=True))
    chosen = np.where(good.any(axis=1), good.argmax(axis=1), -1)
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
    arrays: SubArrays,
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
