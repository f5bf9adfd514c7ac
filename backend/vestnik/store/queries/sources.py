"""Standing infrasound sources, the histogram that they stand out of, and each one's days."""

import math
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from pydantic import Field
from sqlalchemy import ColumnElement, Date, Double, Integer, Select, and_, cast, func, literal_column, select
from sqlalchemy.orm import Session, contains_eager

from vestnik.store.queries.arrays import ArrayFilter
from vestnik.store.queries.filters import Column, Condition, TimeFilter
from vestnik.store.queries.listing import Listing, rising
from vestnik.store.queries.patterns import matches
from vestnik.store.tables.arrays import Array, ArrayHour, StandingSource
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import Station

ALL_TIME = TimeFilter()
ROSE_BIN_DEG = 2


class SourceFilter(ArrayFilter):
    named: bool | None = Field(default=None, description="Only sources with a name, or only those without")


@dataclass(frozen=True)
class Rose:
    """Detections at the speed of sound, in equal bins clockwise from north."""

    back_azimuth_deg: list[float]
    """The middle of each bin."""
    detections: list[int]
    days: list[int]
    """On how many days the bin had any."""


@dataclass(frozen=True)
class Totals:
    detections: int
    days: int
    first_time: datetime | None
    last_time: datetime | None


@dataclass(frozen=True, kw_only=True)
class SourceDay:
    """Means over a UTC day's detections. A spread is their standard deviation, and needs two."""

    day: date
    listening_hours: int
    """In which the array could measure a direction."""
    detections: int = 0
    back_azimuth_deg: float | None = None
    back_azimuth_spread_deg: float | None = None
    velocity_km_s: float | None = None
    velocity_spread_km_s: float | None = None
    amplitude_pa: float | None = None


def is_sound() -> Condition:
    measured = (Detection.back_azimuth_deg.is_not(None), ~Detection.superseded)
    return and_(Detection.method == Method.PMCC, Detection.phase == "I", *measured)


def list_sources(wanted: SourceFilter) -> Listing[StandingSource]:
    rows = select(StandingSource).join(Array).where(matches(Array.name, wanted.array or ["*"]))
    if wanted.named is not None:
        rows = rows.where(StandingSource.name.is_not(None) == wanted.named)
    order = rising(Array.name, StandingSource.back_azimuth_deg, StandingSource.id)
    return Listing(rows, order, (contains_eager(StandingSource.array),))


def counts_by_day_and_degree(db: Session, array: Array) -> list[tuple[int, ...]]:
    """Days from 1970, whole degrees of back azimuth, and how many detections each pair has."""
    day = (_day(Detection.time) - date(1970, 1, 1)).cast(Integer).label("day")
    degree = cast(func.floor(Detection.back_azimuth_deg), Integer).label("degree")
    counts = select(day, degree, func.count()).where(Detection.array_id == array.id, is_sound())
    return [tuple(row) for row in db.execute(counts.group_by(day, degree))]


def rose(db: Session, array: Array, period: TimeFilter = ALL_TIME) -> Rose:
    bins = range(360 // ROSE_BIN_DEG)
    number = (cast(func.floor(Detection.back_azimuth_deg / ROSE_BIN_DEG), Integer) % len(bins)).label("bin")
    counts = select(number, func.count(), func.count(_day(Detection.time).distinct())).group_by(number)
    counts = counts.where(Detection.array_id == array.id, is_sound(), *period.during(Detection.time))
    detections, days = [0] * len(bins), [0] * len(bins)
    for index, detection_count, day_count in db.execute(counts):
        detections[index], days[index] = detection_count, day_count
    return Rose([(index + 0.5) * ROSE_BIN_DEG for index in bins], detections, days)


def source_totals(db: Session, source: StandingSource) -> Totals:
    time = Detection.time
    totals = select(func.count(), func.count(_day(time).distinct()), func.min(time), func.max(time))
    return Totals(*db.execute(totals.where(Detection.standing_source_id == source.id)).one())


def is_simulated(db: Session, source: StandingSource) -> bool:
    heard_at = select(Station).join(Detection).where(Detection.standing_source_id == source.id)
    return (station := db.scalar(heard_at.limit(1))) is not None and station.simulated


def source_days(db: Session, source: StandingSource, period: TimeFilter = ALL_TIME) -> list[SourceDay]:
    """In order. A day on which the array listened and heard nothing is listed too."""
    listened = _listening_hours(db, source.array_id, period)
    days = {day: SourceDay(day=day, listening_hours=hours) for day, hours in listened.items()}
    for row in db.execute(_daily_means(source, period)):
        days[row.day] = SourceDay(
            day=row.day,
            listening_hours=listened.get(row.day, 0),
            detections=row.detections,
            back_azimuth_deg=round(math.degrees(math.atan2(row.east, row.north)) % 360, 2) % 360,
            back_azimuth_spread_deg=_circular_spread_deg(math.hypot(row.east, row.north), row.detections),
            velocity_km_s=row.velocity and round(row.velocity, 4),
            velocity_spread_km_s=row.spread and round(row.spread, 4),
            amplitude_pa=row.amplitude and float(f"{row.amplitude:.3g}"),
        )
    return [days[day] for day in sorted(days)]


def _listening_hours(db: Session, array_id: int, period: TimeFilter) -> dict[date, int]:
    day = _day(ArrayHour.start).label("day")
    hours = select(day, func.count().label("hours")).filter_by(array_id=array_id, infrasound=True)
    hours = hours.where(ArrayHour.no_direction_because.is_(None), *period.during(ArrayHour.start))
    return {row.day: row.hours for row in db.execute(hours.group_by(day))}


def _daily_means(source: StandingSource, period: TimeFilter) -> Select[*tuple[Any, ...]]:
    day, heading = _day(Detection.time).label("day"), func.radians(Detection.back_azimuth_deg)
    velocity = 1.0 / func.nullif(Detection.slowness_s_km, 0.0, type_=Double)
    means = select(
        day,
        func.count().label("detections"),
        func.avg(func.sin(heading)).label("east"),
        func.avg(func.cos(heading)).label("north"),
        func.avg(velocity).label("velocity"),
        func.stddev_samp(velocity).label("spread"),
        func.avg(Detection.amplitude_pa).label("amplitude"),
    )
    return means.where(Detection.standing_source_id == source.id, *period.during(Detection.time)).group_by(
        day
    )


def _circular_spread_deg(mean_length: float, count: int) -> float | None:
    if count < 2 or not mean_length:
        return None
    variance = 2 * math.log(1 / min(mean_length, 1)) * count / (count - 1)
    return round(math.degrees(math.sqrt(variance)), 2)


def _day(time: Column) -> ColumnElement[date]:
    return cast(func.timezone(literal_column("'UTC'"), time), Date)
