"""Standing infrasound sources."""

from datetime import date, datetime
from typing import Any, Self

from pydantic import model_validator
from sqlalchemy.orm import object_session

from vestnik.store.queries.sources import SourceDay, is_simulated, source_totals
from vestnik.store.queries.wind import Wind
from vestnik.store.tables.arrays import StandingSource
from vestnik.web.api.items.base import Item, Recipe, Simulated


class SourceItem(Item):
    id: int
    array: str
    name: str | None
    """Given by a user"""
    back_azimuth_deg: float
    """The middle of the sector whose detections are tagged"""
    half_width_deg: float
    declared: bool
    """A user gave the sector. Otherwise it follows a peak in the histogram."""
    detections: int
    days: int
    """With at least one detection"""
    first_time: datetime | None
    last_time: datetime | None
    simulated: Simulated
    recipe: Recipe

    @model_validator(mode="before")
    @classmethod
    def _with_totals(cls, row: Any) -> Any:
        if not isinstance(row, StandingSource) or (db := object_session(row)) is None:
            return row
        own = {
            name: getattr(row, name)
            for name in ("id", "name", "back_azimuth_deg", "half_width_deg", "recipe")
        }
        told = {"array": row.array.name, "declared": row.recipe is None, "simulated": is_simulated(db, row)}
        return own | told | vars(source_totals(db, row))


class SourceDayItem(Item):
    """Means over a UTC day's detections. A spread is their standard deviation, and needs two."""

    day: date
    listening_hours: int
    """In which the array could measure a direction"""
    detections: int
    back_azimuth_deg: float | None
    """The circular mean"""
    back_azimuth_spread_deg: float | None
    velocity_km_s: float | None
    velocity_spread_km_s: float | None
    amplitude_pa: float | None
    """Null where the microbarometers have no response"""
    wind_m_s: float | None = None
    """The day's mean speed"""
    windy_hours: int | None = None
    """With a mean square speed of 10 m²/s² or more, which hides most sources"""
    wind_channel: str | None = None
    no_wind_because: str | None = None

    @classmethod
    def of(cls, day: SourceDay, wind: Wind | str) -> Self:
        if isinstance(wind, str):
            return cls(**vars(day), no_wind_because=wind)
        return cls(
            **vars(day), wind_m_s=wind.mean_m_s, windy_hours=wind.windy_hours, wind_channel=wind.channel
        )


class SourceDetail(SourceItem):
    by_day: list[SourceDayItem]
    """In order, with the days on which the array listened and heard nothing"""


class Histogram(Item):
    """An array's detections at the speed of sound, in equal bins clockwise from north."""

    back_azimuth_deg: list[float]
    """The middle of each bin"""
    detections: list[int]
    days: list[int]
    """On how many days the bin had any"""
