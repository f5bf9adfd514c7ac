"""Boxes and circles on the globe, which may cross the 180th meridian or hold a pole."""

import math
from collections.abc import Collection, Iterator
from typing import Self

from pydantic import Field, model_validator
from sqlalchemy import Double, func, or_, select
from sqlalchemy.orm import Session

from vestnik.store.queries.filters import Column, Condition, Filter, between, unnested

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# Rounding in a cosine, which must not drop a point that lies exactly on a circle or at its centre.
_SLACK = 1e-15


class AreaFilter(Filter):
    min_latitude: float | None = Field(default=None, ge=-90, le=90, description="Southern edge of a box")
    max_latitude: float | None = Field(default=None, ge=-90, le=90, description="Northern edge")
    min_longitude: float | None = Field(
        default=None,
        ge=-360,
        le=360,
        description="Western edge. From 175 to -175 crosses the 180th meridian.",
    )
    max_longitude: float | None = Field(default=None, ge=-360, le=360, description="Eastern edge")
    latitude: float | None = Field(default=None, ge=-90, le=90, description="Centre of a circle")
    longitude: float | None = Field(default=None, ge=-360, le=360, description="Centre of a circle")
    min_radius_km: float | None = Field(default=None, ge=0, description="At least this far from the centre")
    max_radius_km: float | None = Field(default=None, ge=0, description="At most this far from the centre")

    @model_validator(mode="after")
    def _circle_is_whole(self) -> Self:
        radius = self.max_radius_km if self.min_radius_km is None else self.min_radius_km
        if len({part is None for part in (self.latitude, self.longitude, radius)}) > 1:
            raise ValueError("a circle needs a latitude, a longitude and a radius")
        return self

    def inside(self, latitude: Column, longitude: Column) -> Iterator[Condition]:
        yield from between(latitude, self.min_latitude, self.max_latitude)
        yield from self._between_meridians(longitude)
        yield from self._in_ring(latitude, longitude)

    def holding(self, db: Session, points: Collection[tuple[float, float]]) -> set[tuple[float, float]]:
        """Those of these latitudes and longitudes that lie inside."""
        given = unnested(
            latitude=(Double, [p[0] for p in points]), longitude=(Double, [p[1] for p in points])
        )
        rows = select(*given.c).where(*self.inside(given.c.latitude, given.c.longitude))
        return {(latitude, longitude) for latitude, longitude in db.execute(rows)}

    def _between_meridians(self, longitude: Column) -> Iterator[Condition]:
        if self.min_longitude is None and self.max_longitude is None:
            return
        west = -180.0 if self.min_longitude is None else self.min_longitude
        east = 180.0 if self.max_longitude is None else self.max_longitude
        while east < west:
            east += 360
        edges = [(round(west + turn, 10), round(east + turn, 10)) for turn in (-360, 0, 360)]
        yield or_(*(longitude.between(*pair) for pair in edges))

    def _in_ring(self, latitude: Column, longitude: Column) -> Iterator[Condition]:
        if self.latitude is None or self.longitude is None:
            return
        # Rounded, because Postgres calls it an error when a product underflows.
        centre_rad = math.radians(round(self.latitude, 10))
        along = func.cosd(longitude - round(self.longitude, 10), type_=Double)
        cosine = func.sind(latitude, type_=Double) * math.sin(centre_rad)
        nearness = cosine + func.cosd(latitude, type_=Double) * math.cos(centre_rad) * along
        if self.min_radius_km is not None:
            yield nearness <= _cosine_at(self.min_radius_km) + _SLACK
        if self.max_radius_km is not None:
            # This band is cheap to test, and spares most rows the trigonometry.
            reach_deg = self.max_radius_km / KM_PER_DEGREE + 0.001
            yield from between(latitude, self.latitude - reach_deg, self.latitude + reach_deg)
            yield nearness >= _cosine_at(self.max_radius_km) - _SLACK


def _cosine_at(distance_km: float) -> float:
    return math.cos(min(distance_km / EARTH_RADIUS_KM, math.pi))
