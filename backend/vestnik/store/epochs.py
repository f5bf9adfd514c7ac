"""What the metadata says at a given time.

Where epochs overlap, one from a metadata file beats one from a waveform header, the fuller response
beats the poorer, and then the later start wins. The order of import plays no part.
"""

from collections.abc import Iterable
from datetime import MAXYEAR, UTC, datetime, time
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.records.codes import UNKNOWN_NETWORK
from vestnik.records.inventory import Position
from vestnik.records.response import ResponseCurve
from vestnik.records.time import Span
from vestnik.store.tables.detections import Detection
from vestnik.store.tables.inventory import Channel, ChannelEpoch, Placed, Station, StationEpoch

_ALWAYS = datetime.min.replace(tzinfo=UTC)


def _precedence(epoch: ChannelEpoch | StationEpoch) -> tuple[bool, int, datetime]:
    detail = epoch.response_detail if isinstance(epoch, ChannelEpoch) else 0
    return not epoch.from_header, detail, epoch.start or _ALWAYS


def epoch_at(channel: Channel, moment: datetime) -> ChannelEpoch | None:
    covering = [epoch for epoch in channel.epochs if epoch.covers(moment)]
    if all(epoch.from_header for epoch in covering):
        covering += [epoch for epoch in channel.epochs if _is_last_second(epoch, moment)]
    return max(covering, key=_precedence, default=None)


def _is_last_second(epoch: ChannelEpoch, moment: datetime) -> bool:
    """Files often end an epoch at 23:59:59, meaning the midnight after it."""
    return epoch.end is not None and epoch.end <= moment < _true_end(epoch.end)


def _true_end(end: datetime) -> datetime:
    return Span.of_day(end.date()).end if end.time() >= time(23, 59, 59) and end.year < MAXYEAR else end


def epochs_over(channel: Channel, span: Span) -> list[tuple[Span, ChannelEpoch | None]]:
    """The span, cut wherever the epoch in force changes."""
    stated = [edge for epoch in channel.epochs for edge in (epoch.start, epoch.end) if edge]
    edges = {edge for edge in (*stated, *map(_true_end, stated)) if edge in span}
    parts: list[tuple[Span, ChannelEpoch | None]] = []
    for start, end in pairwise(sorted({span.start, span.end, *edges})):
        epoch = epoch_at(channel, start)
        if parts and parts[-1][1] is epoch:
            start = parts.pop()[0].start
        parts.append((Span(start, end), epoch))
    return parts


def response_or_reason(epoch: ChannelEpoch | None) -> ResponseCurve | str:
    if epoch is None:
        return "no response covers this time"
    return epoch.response or epoch.unusable_because or "no response has been imported"


def position_at(
    db: Session, station: Station, moment: datetime, channel: Channel | None = None
) -> Position | None:
    """Where a channel or station stood; failing that, its station's latest position or its namesake's."""
    epochs: list[ChannelEpoch | StationEpoch] = []
    for owner in (channel, station):
        covering = [epoch for epoch in owner.epochs if epoch.covers(moment)] if owner else []
        epochs += sorted(covering, key=_precedence, reverse=True)
    epochs.sort(key=lambda epoch: epoch.from_header)
    return _first_position([*epochs, station]) or _namesake_position(db, station)


def detection_position(db: Session, detection: Detection) -> Position | None:
    return position_at(db, detection.station, detection.time, detection_channel(detection))


def detection_channel(detection: Detection) -> Channel | None:
    codes = (detection.location, detection.channel)
    return next((c for c in detection.station.channels if (c.location, c.code) == codes), None)


def _namesake_position(db: Session, station: Station) -> Position | None:
    """Tables and bulletins often lack network codes, so a station in XX is matched by its own code."""
    namesakes = select(Station).where(Station.code == station.code, Station.latitude.is_not(None))
    if station.network != UNKNOWN_NETWORK:
        namesakes = namesakes.where(Station.network == UNKNOWN_NETWORK)
    found = db.scalars(namesakes).all()
    return _first_position(found) if len(found) == 1 else None


def _first_position(places: Iterable[Placed]) -> Position | None:
    for place in places:
        if place.latitude is not None and place.longitude is not None:
            return Position(place.latitude, place.longitude, place.elevation_m)
    return None
