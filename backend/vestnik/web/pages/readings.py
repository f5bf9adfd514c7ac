"""An origin's arrivals, gathered by station, and what the event page draws from them."""

import math
from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, selectinload

from vestnik.records.codes import ChannelId
from vestnik.records.inventory import Position
from vestnik.science.geodesy import KM_PER_DEG, distance_and_azimuth_deg
from vestnik.store.epochs import position_at
from vestnik.store.tables.bulletin import Arrival, Origin
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.waveforms import Run
from vestnik.web.figures.record_section import Row

_MOST_TRACES = 30
Point = tuple[float, float]


@dataclass(frozen=True)
class Reading:
    station: Station
    position: Position | None
    distance_km: float | None
    azimuth_deg: float | None
    arrivals: list[Arrival]
    """The earliest first."""


@dataclass(frozen=True)
class Coverage:
    """The stations as seen from the epicentre, on a unit circle with north up and y running down."""

    stations: list[Point]
    gap_deg: float
    gap_edges: tuple[Point, Point]


def readings_of(db: Session, origin: Origin) -> list[Reading]:
    """The nearest station first."""
    by_station = defaultdict(list)
    for arrival in sorted(origin.arrivals, key=lambda arrival: arrival.detection.time):
        by_station[arrival.detection.station_id].append(arrival)
    stations = select(Station).where(Station.id.in_(by_station)).options(selectinload(Station.epochs))
    readings = [_reading(db, origin, station, by_station[station.id]) for station in db.scalars(stations)]
    return sorted(
        readings, key=lambda r: (r.distance_km is None, r.distance_km, r.arrivals[0].detection.time)
    )


def _reading(db: Session, origin: Origin, station: Station, arrivals: list[Arrival]) -> Reading:
    position = position_at(db, station, origin.time)
    arc_deg, azimuth_deg = arrivals[0].distance_deg, arrivals[0].azimuth_deg
    if position and (arc_deg is None or azimuth_deg is None):
        path = (origin.latitude, origin.longitude, position.latitude, position.longitude)
        arc_deg, azimuth_deg = map(float, distance_and_azimuth_deg(*path))
    return Reading(
        station, position, None if arc_deg is None else arc_deg * KM_PER_DEG, azimuth_deg, arrivals
    )


def coverage(readings: list[Reading]) -> Coverage | None:
    """Of the stations that bore on the location: an arrival with no weight did not."""
    used = [reading for reading in readings if any(arrival.weight != 0 for arrival in reading.arrivals)]
    seen = sorted(
        (r.azimuth_deg % 360, r.distance_km) for r in used if r.azimuth_deg is not None and r.distance_km
    )
    if len(seen) < 2:
        return None
    azimuths = [azimuth for azimuth, _ in seen]
    gap_deg, start = max(
        (b - a, a) for a, b in zip(azimuths, [*azimuths[1:], azimuths[0] + 360], strict=True)
    )
    farthest_km = max(distance for _, distance in seen)
    points = [_point(azimuth, distance / farthest_km) for azimuth, distance in seen]
    return Coverage(points, gap_deg, (_point(start, 1), _point(start + gap_deg, 1)))


def _point(azimuth_deg: float, radius: float) -> Point:
    angle = math.radians(azimuth_deg)
    return round(radius * math.sin(angle), 3), round(-radius * math.cos(angle), 3)


def section_rows(db: Session, readings: list[Reading]) -> list[Row]:
    """The nearest stations that have a record of their first arrival."""
    recorded = select(Channel.station_id).where(Channel.station_id.in_([r.station.id for r in readings]))
    with_channels = set(db.scalars(recorded))
    rows: list[Row] = []
    for reading in readings:
        if (
            len(rows) < _MOST_TRACES
            and reading.station.id in with_channels
            and (codes := _best_channel(db, reading))
        ):
            rows.append(
                Row(codes, reading.distance_km, [(a.phase, a.detection.time) for a in reading.arrivals])
            )
    return rows


def _best_channel(db: Session, reading: Reading) -> ChannelId | None:
    """A vertical, for choice of the sensor that was picked, and else of the fastest."""
    first = reading.arrivals[0].detection
    recording = select(Channel).join(Run).where(Channel.station_id == reading.station.id)
    recording = recording.where(Run.day == first.time.date(), Run.start <= first.time, Run.end > first.time)

    def merit(codes: ChannelId) -> tuple[bool, bool, bool]:
        same_sensor = codes.channel[:-1] == (first.channel or "")[:-1] and codes.location == (
            first.location or ""
        )
        return same_sensor, codes.component == "Z", codes.channel == first.channel

    channels = db.scalars(recording.order_by(Run.rate_hz.desc(), Channel.name))
    return max((channel.codes for channel in channels), key=merit, default=None)
