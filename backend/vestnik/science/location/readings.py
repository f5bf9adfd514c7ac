"""Onsets with the places where they were read, and how well a source explains them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.science.geodesy import distance_deg
from vestnik.science.location.traveltimes import TravelTimes, is_shear


@dataclass(frozen=True)
class Hypocentre:
    time_s: float
    latitude: float
    longitude: float
    depth_km: float


@dataclass(frozen=True, eq=False)
class Readings:
    """Parallel arrays, with an element for each onset."""

    time_s: FloatArray
    error_s: FloatArray
    station: IntArray
    latitude: FloatArray
    longitude: FloatArray
    elevation_km: FloatArray

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, chosen: Any) -> "Readings":
        return Readings(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def distance_deg(self, source: Hypocentre) -> FloatArray:
        return distance_deg(source.latitude, source.longitude, self.latitude, self.longitude)

    def travel_s(self, earth: TravelTimes, source: Hypocentre, phase: ArrayLike) -> FloatArray:
        return earth.time_s(phase, self.distance_deg(source), source.depth_km, self.elevation_km)


def model_error_s(phase: ArrayLike, travel_s: FloatArray) -> FloatArray:
    """How far a real Earth strays from a radial one: a few percent in the crust, levelling off below."""
    share, ceiling_s = np.where(is_shear(phase), 0.03, 0.025), np.where(is_shear(phase), 4.0, 1.2)
    return np.hypot(0.08, ceiling_s * np.tanh(share * travel_s / ceiling_s))
