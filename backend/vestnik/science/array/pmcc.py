"""Progressive multi-channel correlation (Cansi, 1995): pixels in time and frequency."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.science.array.correlations import Correlations, WindowSpectra
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.record import ArrayRecord
from vestnik.science.array.sub_arrays import grown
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


def _band_pixels(
    correlations: Correlations,
    geometry: Geometry,
    live: BoolArray,
    middle_s: FloatArray,
    band_hz: tuple[float, float],
    plan: Plan,
) -> np.ndarray:
    arrays = grown(correlations, geometry, live)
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
