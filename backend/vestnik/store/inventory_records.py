"""Stored metadata as records again, nested as StationXML nests them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import NamedTuple, TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from vestnik.records.inventory import (
    NOWHERE,
    ChannelRecord,
    Detail,
    Level,
    NetworkNode,
    NetworkRecord,
    Position,
    ResponseRecord,
    StationNode,
    StationRecord,
)
from vestnik.store.epochs import position_at
from vestnik.store.tables.inventory import Channel, ChannelEpoch, Epoch, NetworkEpoch, Station, StationEpoch

_ALWAYS, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_HEADER_FIELDS = (
    "name",
    "latitude",
    "longitude",
    "elevation_m",
    "depth_m",
    "azimuth_deg",
    "dip_deg",
    "rate_hz",
)

Parent = TypeVar("Parent", NetworkEpoch, StationEpoch)
Own = TypeVar("Own", StationEpoch, ChannelEpoch)


class Selected(NamedTuple):
    """A station's epoch and the channels' epochs that lie in it. Nothing large has been loaded yet."""

    station: Station
    epoch: StationEpoch
    channels: list[tuple[Channel, ChannelEpoch]]


def station_epochs(db: Session, station: Station) -> list[Selected]:
    """Everything about a station, for the caller to filter.

    A station or channel that no metadata describes gets one open epoch, which is not stored.
    """
    epochs = _best_source(station.epochs) or [_stand_in(db, station)]
    selected = {epoch: Selected(station, epoch, []) for epoch in epochs}
    for channel in station.channels:
        for epoch in _best_source(channel.epochs) or [ChannelEpoch()]:
            selected[_parent(epoch, epochs)].channels.append((channel, epoch))
    return list(selected.values())


def inventory_tree(
    db: Session,
    selection: Iterable[Selected],
    level: Level = Level.RESPONSE,
    keep_network: Callable[[NetworkEpoch], bool] = lambda network: True,
) -> Iterator[NetworkNode]:
    """The selection under its networks. A station's XML is loaded only when the station is reached."""
    ordered = sorted(selection, key=lambda each: (each.station.network, each.station.code))
    for code, members in groupby(ordered, key=lambda each: each.station.network):
        epochs = _network_epochs(db, code)
        by_epoch: dict[NetworkEpoch, list[Selected]] = {epoch: [] for epoch in epochs}
        for member in members:
            by_epoch[_parent(member.epoch, epochs)].append(member)
        for epoch, inside in by_epoch.items():
            if inside and keep_network(epoch):
                stations = (_station_node(db, member, level) for member in inside)
                yield NetworkNode(network_record(epoch), stations, len(inside))


def network_record(epoch: NetworkEpoch) -> NetworkRecord:
    return NetworkRecord(
        code=epoch.code, start=epoch.start, end=epoch.end, description=epoch.description, xml=epoch.xml
    )


def station_record(station: Station, epoch: StationEpoch, xml: str | None = None) -> StationRecord:
    return StationRecord(
        network=station.network,
        code=station.code,
        position=_position(epoch) or NOWHERE,
        name=epoch.name,
        start=epoch.start,
        end=epoch.end,
        xml=xml,
        from_header=bool(epoch.from_header),
    )


def channel_record(
    channel: Channel, epoch: ChannelEpoch, xml: str | None = None, response_xml: str | None = None
) -> ChannelRecord:
    """The response is given as its XML alone."""
    detail = Detail(epoch.response_detail or 0)
    return ChannelRecord(
        id=channel.codes,
        start=epoch.start,
        end=epoch.end,
        position=_position(epoch),
        depth_m=epoch.depth_m,
        azimuth_deg=epoch.azimuth_deg,
        dip_deg=epoch.dip_deg,
        rate_hz=epoch.rate_hz,
        sensor=epoch.sensor,
        xml=xml,
        response=ResponseRecord(detail=detail, xml=response_xml, unusable_because="the curve was not loaded"),
        from_header=bool(epoch.from_header),
    )


def _station_node(db: Session, selected: Selected, level: Level) -> StationNode:
    # Read as plain values, which the session does not keep, so that memory stays flat.
    station, epoch, channels = selected
    record = station_record(station, epoch, db.scalar(select(StationEpoch.xml).filter_by(id=epoch.id)))
    if level in (Level.NETWORK, Level.STATION):
        return StationNode(record, (), len(channels))
    wanted = ChannelEpoch.id.in_([epoch.id for _, epoch in channels if epoch.id])
    rows = db.execute(select(ChannelEpoch.id, ChannelEpoch.xml, ChannelEpoch.response_xml).where(wanted))
    texts = {id: (xml, response_xml) for id, xml, response_xml in rows}
    return StationNode(record, [channel_record(c, e, *texts.get(e.id, (None, None))) for c, e in channels])


def _network_epochs(db: Session, code: str) -> Sequence[NetworkEpoch]:
    stored = select(NetworkEpoch).filter_by(code=code).order_by(NetworkEpoch.start.nulls_first())
    return db.scalars(stored.options(undefer(NetworkEpoch.xml))).all() or [NetworkEpoch(code=code)]


def _best_source(epochs: Sequence[Own]) -> list[Own]:
    return [epoch for epoch in epochs if not epoch.from_header] or _joined(epochs)


def _joined(epochs: Sequence[Own]) -> list[Own]:
    """Waveform headers give an epoch for each day. A run of like ones is served as one."""
    joined = []
    for values, run in groupby(
        epochs, key=lambda e: {n: getattr(e, n) for n in _HEADER_FIELDS if hasattr(e, n)}
    ):
        days = list(run)
        ends = [day.end for day in days if day.end]
        end = max(ends) if len(ends) == len(days) else None
        joined.append(type(days[0])(start=days[0].start, end=end, from_header=True, **values))
    return joined


def _stand_in(db: Session, station: Station) -> StationEpoch:
    epoch = StationEpoch(name=station.name)
    if position := position_at(db, station, _NEVER):
        epoch.latitude, epoch.longitude = position.latitude, position.longitude
        epoch.elevation_m = position.elevation_m
    return epoch


def _parent(epoch: Epoch, candidates: Sequence[Parent]) -> Parent:
    """The latest that covers the epoch's start; failing that, the one that comes nearest to it."""
    start, end = epoch.start or _ALWAYS, epoch.end or _NEVER

    def fit(candidate: Parent) -> tuple[bool, timedelta]:
        shared = min(end, candidate.end or _NEVER) - max(start, candidate.start or _ALWAYS)
        return (True, timedelta()) if candidate.covers(start) else (False, shared)

    return max(reversed(candidates), key=fit)


def _position(epoch: StationEpoch | ChannelEpoch) -> Position | None:
    if epoch.latitude is None or epoch.longitude is None:
        return None
    return Position(epoch.latitude, epoch.longitude, epoch.elevation_m)
