"""PMCC pixels joined into families: neighbours in time and frequency that come from the same place."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from vestnik.records.arrays import FloatArray
from vestnik.records.time import Span
from vestnik.science.array.geometry import Direction, Geometry, slowness_covariance
from vestnik.science.array.pmcc import Plan

# The distance at which each difference alone would part two pixels.
_STEPS, _BANDS, _AZIMUTH_DEG, _VELOCITY_SHARE = 3.5, 2.2, 10.0, 0.15
_MIN_PIXELS = 8
_SITE_DELAY_S = 0.003


@dataclass(frozen=True, eq=False)
class Family:
    pixels: np.ndarray
    direction: Direction

    @property
    def start_s(self) -> float:
        return float(self.pixels["time_s"].min())

    @property
    def end_s(self) -> float:
        return float(self.pixels["time_s"].max())

    @property
    def frequency_hz(self) -> float:
        centre_hz = np.sqrt(self.pixels["low_hz"] * self.pixels["high_hz"])
        return float(np.average(centre_hz, weights=self.pixels["amplitude"].astype(float) ** 2))

    @property
    def amplitude(self) -> float:
        """RMS over its bands in the loudest window, in counts."""
        _, window = np.unique(self.pixels["time_s"], return_inverse=True)
        return math.sqrt(np.bincount(window, self.pixels["amplitude"].astype(float) ** 2).max())

    @property
    def f_statistic(self) -> float:
        correlation = np.minimum(self.pixels["correlation"], 0.999)
        return float(np.median(1 + self.pixels["elements"] * correlation / (1 - correlation)))


def find_families(pixels: np.ndarray, geometry: Geometry, plan: Plan) -> list[Family]:
    """`pixels` are in time order. So are the families."""
    if not len(pixels):
        return []
    count, label = scipy.sparse.csgraph.connected_components(_links(pixels, geometry, plan), directed=False)
    groups = (pixels[label == n] for n in np.flatnonzero(np.bincount(label, minlength=count) >= _MIN_PIXELS))
    families = [family_of(group, geometry, plan) for group in groups if _is_more_than_chance(group, plan)]
    return sorted(families, key=lambda family: family.start_s)


def family_of(pixels: np.ndarray, geometry: Geometry, plan: Plan) -> Family:
    """Pixels count by their precision. Windows overlap, so they are fewer than they seem."""
    slowness, weight = pixels["slowness"].astype(float), _timing_error_s(pixels, plan) ** -2
    mean = np.average(slowness, axis=0, weights=weight)
    overlap = min(plan.window_s / plan.step_s, len(np.unique(pixels["time_s"])))
    independent = max(weight.sum() ** 2 / np.sum(weight**2) / overlap, 1)
    scatter = np.cov(slowness.T, aweights=weight, bias=True) / independent
    expected = slowness_covariance(geometry, math.sqrt(overlap / weight.sum()))
    noise = scatter if np.trace(scatter) > np.trace(expected) else expected
    return Family(pixels, Direction.of(mean, noise + slowness_covariance(geometry, _SITE_DELAY_S)))


def _timing_error_s(pixels: np.ndarray, plan: Plan) -> FloatArray:
    """Of one element, by the Cramér-Rao bound."""
    low_hz, high_hz = pixels["low_hz"].astype(float), pixels["high_hz"]
    correlation = np.minimum(pixels["correlation"], 0.98)
    noise_share = (1 - correlation) / correlation
    return np.sqrt(noise_share / (2 * (high_hz - low_hz) * plan.window_s * low_hz * high_hz)) / (2 * np.pi)


def _is_more_than_chance(pixels: np.ndarray, plan: Plan) -> bool:
    """One chance alignment shows in every window that overlaps it, but in one band and no longer."""
    bands, windows = (len(np.unique(pixels[name])) for name in ("low_hz", "time_s"))
    return bands >= 3 or windows * plan.step_s >= (1.5 if bands == 2 else 3) * plan.window_s


def _links(pixels: np.ndarray, geometry: Geometry, plan: Plan) -> "scipy.sparse.coo_array":
    stop = np.searchsorted(pixels["time_s"], pixels["time_s"] + _STEPS * plan.step_s)
    each = np.arange(len(pixels))
    a, lead = np.nonzero(np.arange(1, (stop - each).max()) < (stop - each)[:, None])
    b = a + lead + 1

    band = np.searchsorted(np.array(plan.edges_hz, np.float32), pixels["low_hz"])
    slowness = pixels["slowness"].astype(float)
    size = np.maximum(np.hypot(*slowness.T), 1e-6)
    # Low bands on small arrays are too vague for the fixed limits, so each pixel's own error is added.
    vague = 2 * _timing_error_s(pixels, plan) / (geometry.axes[0].min() * math.sqrt(len(geometry)))
    slack = np.minimum(np.hypot(vague[a], vague[b]), 0.15 / plan.slowest_km_s)
    mean_size = (size[a] + size[b]) / 2
    along = np.abs(size[a] - size[b])
    across = mean_size * np.hypot(*(slowness[a] / size[a, None] - slowness[b] / size[b, None]).T)
    distance = (
        ((pixels["time_s"][b] - pixels["time_s"][a]) / (_STEPS * plan.step_s)) ** 2
        + ((band[a] - band[b]) / _BANDS) ** 2
        + (across / np.hypot(mean_size * math.radians(_AZIMUTH_DEG), slack)) ** 2
        + (along / np.hypot(mean_size * _VELOCITY_SHARE, slack)) ** 2
    )
    near = distance <= 1
    return scipy.sparse.coo_array((np.ones(near.sum(), bool), (a[near], b[near])), shape=(len(pixels),) * 2)


def families_of_window(
    families: list[Family], geometry: Geometry, plan: Plan, window: Span, reach_s: float
) -> list[Family]:
    """A window's share of the families found in it and `reach_s` to each side.

    A family belongs to the window that it starts in. One that outlasts what that window can see is carried
    on as a new family of the next, so no pixel is lost or stored twice.
    """
    handover_s = reach_s - 2 * plan.window_s
    start_s, end_s = window.start.timestamp(), window.end.timestamp()
    own = []
    for family in families:
        time_s = family.pixels["time_s"]
        first_s = start_s if family.start_s >= start_s else start_s + max(handover_s, 0)
        pixels = family.pixels[(time_s >= first_s) & (time_s < end_s + max(handover_s, 0))]
        if len(pixels) >= _MIN_PIXELS and pixels["time_s"][0] < end_s:
            own.append(family if len(pixels) == len(time_s) else family_of(pixels, geometry, plan))
    return own
