"""Arrays."""

from datetime import datetime
from typing import Any, Literal

from pydantic import model_validator
from sqlalchemy.orm import object_session

from vestnik.pipeline.array_outline import Part, outline
from vestnik.store.tables.arrays import Array
from vestnik.web.api.items.base import Item, Simulated


class ElementItem(Item):
    channel: str
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    east_km: float | None = None
    """From the central element, as is `north_km`"""
    north_km: float | None = None
    delay_s: float
    """How late the ground under it makes every wave, as a user gave it"""


class BandItem(Item):
    low_hz: float
    high_hz: float
    beams: int | None
    """Null for PMCC's bands, as is `max_slowness_s_km`"""
    max_slowness_s_km: float | None


class ArrayHourItem(Item):
    start: datetime
    used: list[str]
    left_out: dict[str, str]
    """The reason, by channel"""
    no_direction_because: str | None


class ArrayPartItem(Item):
    """An array's vertical seismometers, or its microbarometers."""

    kind: Literal["seismic", "infrasound"]
    aperture_km: float | None
    rate_hz: float | None
    """The sample rate that it is processed at"""
    no_direction_because: str | None
    elements: list[ElementItem]
    """The central one, to which times refer, comes first"""
    bands: list[BandItem]
    latest_hour: ArrayHourItem | None


class ArrayItem(Item):
    name: str
    patterns: list[str]
    parts: list[ArrayPartItem]
    """Empty until a vertical seismometer or a microbarometer matches the patterns"""
    simulated: Simulated

    @model_validator(mode="before")
    @classmethod
    def _outlined(cls, row: Any) -> Any:
        if not isinstance(row, Array) or (db := object_session(row)) is None:
            return row
        parts = outline(db, row)
        return {
            "name": row.name,
            "patterns": row.patterns,
            "parts": [_part(part, row) for part in parts],
            "simulated": any(c.station.simulated for part in parts for c in part.layout.channels),
        }


def _part(part: Part, array: Array) -> ArrayPartItem:
    layout = part.layout
    offsets_km = layout.geometry.offset_km.round(4).tolist() if layout.channels else []
    places = {
        channel: {"east_km": east_km, "north_km": north_km}
        | {"latitude": at.latitude, "longitude": at.longitude, "elevation_m": at.elevation_m}
        for channel, at, (east_km, north_km) in zip(
            layout.channels, layout.positions, offsets_km, strict=True
        )
    }
    return ArrayPartItem(
        kind=part.kind,
        aperture_km=part.aperture_km and round(part.aperture_km, 3),
        rate_hz=part.rate_hz,
        no_direction_because=part.no_direction_because,
        elements=[
            ElementItem(channel=c.name, delay_s=array.delays_s.get(c.name, 0), **places.get(c, {}))
            for c in (*layout.channels, *layout.unplaced)
        ],
        bands=[BandItem.model_validate(band) for band in part.bands],
        latest_hour=ArrayHourItem.model_validate(part.latest_hour) if part.latest_hour else None,
    )
