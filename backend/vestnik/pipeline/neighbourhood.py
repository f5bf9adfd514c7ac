"""The sensors near enough to a channel to be its fellow elements, whether or not anyone named an array."""

from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.pipeline.sensors import components
from vestnik.records.response import Quantity
from vestnik.science.geodesy import KM_PER_DEG, distance_deg
from vestnik.science.health.neighbours import AIR_REACH_KM, GROUND_REACH_KM
from vestnik.store import epochs
from vestnik.store.tables.inventory import Channel, Station

_SEARCH_DEG = 1.0
"""Elements that share a station code can stand far from its own position."""


def neighbours_of(db: Session, channel: Channel, moment: datetime) -> list[tuple[Channel, float]]:
    """Channels of the same code with their distance in km, nearest first. Horizontals have none."""
    epoch, here = epochs.epoch_at(channel, moment), epochs.position_at(db, channel.station, moment, channel)
    is_pressure = epoch is not None and epoch.quantity == Quantity.PRESSURE
    if here is None or not (is_pressure or components([channel], moment).vertical):
        return []
    alike = (
        select(Channel)
        .join(Station)
        .where(Channel.code == channel.code, Channel.id != channel.id)
        .where(Station.latitude.between(here.latitude - _SEARCH_DEG, here.latitude + _SEARCH_DEG))
        .order_by(Channel.name)
    )

    def apart_km(latitude: float | None, longitude: float | None) -> float:
        return KM_PER_DEG * float(distance_deg(here.latitude, here.longitude, latitude or 0, longitude or 0))

    near = [
        c
        for c in db.scalars(alike)
        if apart_km(c.station.latitude, c.station.longitude) < _SEARCH_DEG * KM_PER_DEG
    ]
    placed = [
        (c, apart_km(at.latitude, at.longitude))
        for c in near
        if (at := epochs.position_at(db, c.station, moment, c))
    ]
    reach_km = AIR_REACH_KM if is_pressure else GROUND_REACH_KM
    return sorted((pair for pair in placed if pair[1] <= reach_km), key=lambda pair: pair[1])
