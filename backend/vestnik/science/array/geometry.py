"""Where an array's elements stand, and what a plane wave does to them.

A slowness is a pair (east, north) in s/km that points the way the wave travels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.inventory import Position
from vestnik.science.geodesy import KM_PER_DEG, distance_and_azimuth_deg

_LINE_RATIO = 0.03
"""An array narrower than this share of its length is a line."""
_ROCK_P_KM_S, _ROCK_S_KM_S = 5.0, 3.0


@dataclass(frozen=True, eq=False)
class Geometry:
    """Offsets from a reference point, to which times refer."""

    offset_km: FloatArray
    """A row of east and north for each element."""
    up_km: FloatArray

    @classmethod
    def around(cls, reference: Position, positions: Sequence[Position]) -> Self:
        places = ([p.latitude for p in positions], [p.longitude for p in positions])
        arc_deg, azimuth_deg = distance_and_azimuth_deg(reference.latitude, reference.longitude, *places)
        heading = np.radians(azimuth_deg)
        offset_km = (KM_PER_DEG * arc_deg * np.array([np.sin(heading), np.cos(heading)])).T
        heights_m = np.array([reference.elevation_m, *(p.elevation_m for p in positions)], float)
        return cls(offset_km, np.nan_to_num(heights_m[1:] - heights_m[0]) / 1000)

    def __len__(self) -> int:
        return len(self.offset_km)

    def __getitem__(self, elements: Any) -> "Geometry":
        return Geometry(self.offset_km[elements], self.up_km[elements])

    @cached_property
    def separation_km(self) -> FloatArray:
        return np.linalg.norm(self.offset_km[:, None] - self.offset_km, axis=-1)

    @property
    def aperture_km(self) -> float:
        return float(self.separation_km.max(initial=0))

    @cached_property
    def centred_km(self) -> FloatArray:
        return self.offset_km - self.offset_km.mean(axis=0)

    @cached_property
    def axes(self) -> tuple[FloatArray, FloatArray]:
        """The RMS extent in km across and along the array, and those directions as columns."""
        variance, directions = np.linalg.eigh(self.centred_km.T @ self.centred_km / len(self))
        return np.sqrt(np.maximum(variance, 0)), directions

    @property
    def no_direction_because(self) -> str | None:
        if len(self) < 3:
            return "fewer than three elements are live"
        across_km, along_km = self.axes[0]
        return "the live elements stand in a line" if across_km <= _LINE_RATIO * along_km else None

    def delays_s(self, slowness: FloatArray, *, through_rock: bool = True) -> FloatArray:
        """When each element is reached, for one slowness or many. A seismic wave must also climb to it."""
        across_s = slowness @ self.offset_km.T
        if not through_rock:
            return across_s
        squared = np.sum(slowness**2, axis=-1, keepdims=True)
        speed_km_s = np.where(squared < 0.19**2, _ROCK_P_KM_S, _ROCK_S_KM_S)
        return across_s + self.up_km * np.sqrt(np.maximum(speed_km_s**-2 - squared, 0))

    def response(self, frequency_hz: FloatArray, grid_s_km: FloatArray) -> FloatArray:
        """Beam power by north and east slowness error, over a band, relative to the right beam's."""
        turns = 2j * np.pi * frequency_hz[:, None, None] * grid_s_km[:, None]
        east, north = np.exp(turns * self.offset_km[:, 0]), np.exp(turns * self.offset_km[:, 1])
        return np.mean(np.abs(north @ east.transpose(0, 2, 1)) ** 2, axis=0) / len(self) ** 2


def central_element(positions: Sequence[Position]) -> int:
    return int(np.linalg.norm(Geometry.around(positions[0], positions).centred_km, axis=1).argmin())


def slowness_vector(back_azimuth_deg: float, slowness_s_km: float) -> FloatArray:
    heading = math.radians(back_azimuth_deg)
    return -slowness_s_km * np.array([math.sin(heading), math.cos(heading)])


def back_azimuth_deg(slowness: FloatArray) -> FloatArray:
    return np.degrees(np.arctan2(-slowness[..., 0], -slowness[..., 1])) % 360


@dataclass(frozen=True)
class Direction:
    """Errors are one standard deviation."""

    back_azimuth_deg: float
    back_azimuth_error_deg: float
    slowness_s_km: float
    slowness_error_s_km: float

    @classmethod
    def of(cls, slowness: FloatArray, covariance: FloatArray) -> Self:
        size = max(float(np.hypot(*slowness)), 1e-9)
        along = slowness / size if size > 1e-9 else np.array([1.0, 0.0])
        across = np.array([along[1], -along[0]])
        turn_deg = math.degrees(math.sqrt(across @ covariance @ across) / size)
        return cls(
            float(back_azimuth_deg(slowness)), min(turn_deg, 180), size, math.sqrt(along @ covariance @ along)
        )


def slowness_covariance(geometry: Geometry, timing_error_s: float) -> FloatArray:
    """Of a plane fitted to element times that each have this error."""
    return timing_error_s**2 * np.linalg.inv(geometry.centred_km.T @ geometry.centred_km)
