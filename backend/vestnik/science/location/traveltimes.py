"""Travel times in ak135 (Kennett, Engdahl and Buland, 1995), from a table built with TauP."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEG

MODEL = "ak135"
MOHO_KM = 35.0
DEEPEST_KM = 700.0
_UPPER_CRUST_KM_S = np.array([5.8, 3.46])

DEPTHS_KM = np.concatenate(
    [[0, 1], np.arange(2, 34, 2), [35, 37, 40, 45], np.arange(50, 100, 10), np.arange(100, 701, 25)]
).astype(float)
DISTANCES_DEG = np.concatenate(
    [np.arange(0, 0.3, 0.005), np.arange(0.3, 2, 0.02), np.arange(2, 30, 0.1), np.arange(30, 180.1, 0.5)]
)


class Phase(IntEnum):
    """The first P and S, and the waves that stay in the crust. Beyond about 150 km those come later,
    but are larger."""

    P = 0
    S = 1
    PG = 2
    SG = 3


def is_shear(phase: ArrayLike) -> BoolArray:
    return np.asarray(phase) % 2 == 1


def is_observable(phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike) -> BoolArray:
    """Where a short-period sensor can be expected to show the phase."""
    reach_deg = np.array([100, 20, 6, 15])[np.asarray(phase)]
    return (distance_deg <= reach_deg) & ((np.asarray(phase) <= Phase.S) | np.less_equal(depth_km, MOHO_KM))


@dataclass(frozen=True, eq=False)
class TravelTimes:
    first_s: FloatArray
    """The first P and S at sea level, by wave, `DEPTHS_KM` and `DISTANCES_DEG`."""

    def time_s(
        self, phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike, elevation_km: ArrayLike = 0.0
    ) -> FloatArray:
        wave = np.asarray(phase) % 2
        speed_km_s = _UPPER_CRUST_KM_S[wave]
        time_s, slowness_s_km = self._first(wave, distance_deg, depth_km)
        climb_s = elevation_km * np.sqrt(np.maximum(speed_km_s**-2 - slowness_s_km**2, 0))
        straight_s = (
            np.hypot(np.multiply(distance_deg, KM_PER_DEG), np.add(depth_km, elevation_km)) / speed_km_s
        )
        return np.where(np.asarray(phase) >= Phase.PG, straight_s, time_s + climb_s)

    def name(self, phase: Phase, distance_deg: float, depth_km: float) -> str:
        """The IASPEI name, from the layer that the ray's speed shows it to have reached."""
        wave = phase % 2
        if phase >= Phase.PG:
            return "Lg" if wave and distance_deg > 4 else "PS"[wave] + "g"
        if depth_km > MOHO_KM or distance_deg > 18:
            return "PS"[wave]
        sine = self._first(wave, distance_deg, depth_km)[1] * _UPPER_CRUST_KM_S[wave]
        dives = distance_deg * KM_PER_DEG > 60
        if dives and sine < 0.83:
            return "PS"[wave] + "n"
        return "PS"[wave] + ("b" if depth_km > 20 or (dives and sine < 0.94) else "g")

    def _first(
        self, wave: Any, distance_deg: ArrayLike, depth_km: ArrayLike
    ) -> tuple[FloatArray, FloatArray]:
        """Time and horizontal slowness, by bilinear interpolation."""
        row, down = _cell(DEPTHS_KM, depth_km)
        column, along = _cell(DISTANCES_DEG, distance_deg)
        near, far = (
            (1 - down) * self.first_s[wave, row, at] + down * self.first_s[wave, row + 1, at]
            for at in (column, column + 1)
        )
        width_km = (DISTANCES_DEG[column + 1] - DISTANCES_DEG[column]) * KM_PER_DEG
        return near + along * (far - near), (far - near) / width_km


def _cell(axis: FloatArray, values: Any) -> tuple[Any, FloatArray]:
    index = np.searchsorted(axis[1:-1], values, side="right")
    return index, (values - axis[index]) / (axis[index + 1] - axis[index])


@cache
def build_travel_times() -> TravelTimes:
    """Takes a few seconds."""
    from obspy.taup import TauPyModel
    from obspy.taup.seismic_phase import SeismicPhase

    earth = TauPyModel(MODEL).model
    first_s = np.empty((2, len(DEPTHS_KM), len(DISTANCES_DEG)))
    for row, depth_km in enumerate(DEPTHS_KM):
        below = earth.depth_correct(depth_km)
        for wave, letter in enumerate("PS"):
            phases = [SeismicPhase(name, below) for name in (letter.lower(), letter, f"{letter}diff")]
            first_s[wave, row] = np.min([_earliest_s(phase) for phase in phases], axis=0)
            if depth_km < 20:  # exact where TauP's rays are sparse
                first_s[wave, row] = np.minimum(first_s[wave, row], _chord_s(wave, depth_km))
    return TravelTimes(_continued(first_s))


def _chord_s(wave: int, depth_km: float) -> FloatArray:
    source_km, half_arc = EARTH_RADIUS_KM - depth_km, np.radians(DISTANCES_DEG) / 2
    chord_km = np.sqrt(depth_km**2 + 4 * EARTH_RADIUS_KM * source_km * np.sin(half_arc) ** 2)
    return np.where(DISTANCES_DEG < 2, chord_km / _UPPER_CRUST_KM_S[wave], np.inf)


def _earliest_s(phase: Any) -> FloatArray:
    """A phase's time at each distance, by cubic interpolation between its rays, whose slopes are known."""
    wanted = np.radians(DISTANCES_DEG)
    earliest = np.full(len(wanted), np.inf)
    arc, time, slope = phase.dist, phase.time, phase.ray_param
    for ray in range(len(arc) - 1):
        width = arc[ray + 1] - arc[ray]
        inside = slice(*np.searchsorted(wanted, np.sort(arc[ray : ray + 2]) + np.array([-1e-12, 1e-12])))
        if width:
            u = (wanted[inside] - arc[ray]) / width
            rise = time[ray + 1] - time[ray]
            bend = (1 - u) * (slope[ray] * width - rise) - u * (slope[ray + 1] * width - rise)
            earliest[inside] = np.minimum(earliest[inside], time[ray] + u * rise + u * (1 - u) * bend)
    return earliest


def _continued(first_s: FloatArray) -> FloatArray:
    """Carry each curve on through shadows and past its end, so that a search never meets a hole."""
    for curve in first_s.reshape(-1, len(DISTANCES_DEG)):
        known = np.isfinite(curve)
        distance, time = DISTANCES_DEG[known], curve[known]
        last_slope = (time[-1] - time[-2]) / (distance[-1] - distance[-2])
        beyond_deg = np.maximum(DISTANCES_DEG - distance[-1], 0)
        curve[:] = np.interp(DISTANCES_DEG, distance, time) + last_slope * beyond_deg
    return first_s
