"""How each station stood on the last day that was measured there."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from sqlalchemy import select, true
from sqlalchemy.orm import Session

from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.inventory import Channel


@dataclass(frozen=True, slots=True)
class StationStatus:
    day: date
    status: Status
    """That of its worst channel."""
    availability_percent: float
    """The mean of its channels."""
    reasons: list[str]
    """Those of its worst channel."""


def station_statuses(db: Session, station_id: int | None = None) -> dict[int, StationStatus]:
    """By station id, for one station or for all. A station with no measured day is absent."""
    fields = (ChannelDay.day, ChannelDay.status, ChannelDay.availability_percent, ChannelDay.reasons)
    days = select(*fields).where(ChannelDay.channel_id == Channel.id)
    last = days.order_by(ChannelDay.day.desc()).limit(1).lateral()
    rows = select(Channel.station_id, last).join(last, true()).order_by(Channel.name)
    if station_id is not None:
        rows = rows.where(Channel.station_id == station_id)
    channels = defaultdict(list)
    for owner, *values in db.execute(rows):
        channels[owner].append(StationStatus(*values))
    return {owner: _of_station(statuses) for owner, statuses in channels.items()}


def _of_station(channels: list[StationStatus]) -> StationStatus:
    day = max(channel.day for channel in channels)
    current = [channel for channel in channels if channel.day == day]
    worst = max(current, key=lambda channel: list(Status).index(channel.status))
    return StationStatus(day, worst.status, fmean(c.availability_percent for c in current), worst.reasons)
