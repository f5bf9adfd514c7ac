"""Towns and countries: how they are stored, and which town an event is named after."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.resources import FRONTEND
from vestnik.science.geodesy import KM_PER_DEG, azimuth_deg, distance_deg
from vestnik.web.basemap.mercator import project

MAP_DATA = FRONTEND / "map-data"
_STEP_DEG = 0.002
_STEPS_PER_DECADE = 25


@dataclass(frozen=True, eq=False)
class Places:
    """`size` is a town's population or a country's area in km², to within 5%."""

    labels: list[str]
    """A country's ISO code, followed at once by the place's name."""
    latitude: FloatArray
    longitude: FloatArray
    size: FloatArray

    def name(self, index: int) -> str:
        return self.labels[index][2:]

    def country(self, index: int) -> str:
        return self.labels[index][:2]

    @cached_property
    def projected(self) -> FloatArray:
        return project(self.latitude, self.longitude)

    @cached_property
    def directions(self) -> FloatArray:
        return _unit_vectors(self.latitude, self.longitude)


@dataclass(frozen=True)
class NearTown:
    """Where a point lies as seen from a town."""

    name: str
    country: str
    distance_km: float
    azimuth_deg: float


def pack_places(file: Path, places: list[tuple[str, str, float, float, float]]) -> None:
    """Save rows of name, country, latitude, longitude and size, sorted so that they compress well."""
    rows = sorted(places, key=lambda row: (row[1], round(row[2]), row[3]))
    names, countries, latitude, longitude, size = zip(*rows, strict=True)
    text = "\n".join(country + name for country, name in zip(countries, names, strict=True))
    points = np.rint(np.array([latitude, longitude]) / _STEP_DEG)
    np.savez_compressed(
        file,
        labels=np.frombuffer(text.encode(), np.uint8),
        steps=np.diff(points, prepend=0).astype(np.int32),
        log_size=np.rint(np.log10(size) * _STEPS_PER_DECADE).astype(np.uint8),
    )


@cache
def load_places(kind: str) -> Places:
    with np.load(MAP_DATA / f"{kind}.npz") as packed:
        latitude, longitude = np.cumsum(packed["steps"], axis=1) * _STEP_DEG
        labels = packed["labels"].tobytes().decode().split("\n")
        return Places(labels, latitude, longitude, 10 ** (packed["log_size"] / _STEPS_PER_DECADE))


@lru_cache(maxsize=4096)
def near_town(latitude: float, longitude: float) -> NearTown:
    """The nearest town, or a larger one that is hardly farther, since more readers will know it."""
    towns = load_places("towns")
    cosines = towns.directions @ _unit_vectors(np.array([latitude]), np.array([longitude]))[0]
    nearest_deg = np.degrees(np.arccos(min(cosines.max(), 1.0)))
    reach_deg = min(1.3 * nearest_deg, nearest_deg + 0.5) + 3 / KM_PER_DEG
    candidates = np.flatnonzero(cosines >= np.cos(np.radians(reach_deg)))
    index = int(candidates[towns.size[candidates].argmax()])
    path = (towns.latitude[index], towns.longitude[index], latitude, longitude)
    distance_km = float(distance_deg(*path)) * KM_PER_DEG
    return NearTown(towns.name(index), towns.country(index), distance_km, float(azimuth_deg(*path)))


def _unit_vectors(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
