"""Saving station metadata.

A station's or channel's epoch is known by its start. `epoch_merge` says what a second record of it does.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from sqlalchemy import Select, select
from sqlalchemy.orm import Session, undefer

from vestnik.records.codes import UNKNOWN_NETWORK
from vestnik.records.inventory import ChannelRecord, NetworkRecord, StationRecord
from vestnik.store.channels import ensure_channel, ensure_station
from vestnik.store.epoch_merge import merge
from vestnik.store.inventory_warnings import metadata_warnings
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.inventory import Channel, ChannelEpoch, NetworkEpoch, Station, StationEpoch

__all__ = ["InventoryChanges", "metadata_warnings", "save_inventory"]

_WORDS_ONLY = {"name", "sensor", "xml", "response_xml", "warnings"}
"""Columns that no measurement depends on."""

Record = TypeVar("Record", StationRecord, ChannelRecord)
Row = TypeVar("Row", StationEpoch, ChannelEpoch)


@dataclass(slots=True)
class InventoryChanges:
    """Counts of station and channel epochs."""

    new: int = 0
    updated: int = 0
    unchanged: int = 0
    station_ids: set[int] = field(default_factory=set)
    """The stations whose results may now be different."""

    def count(self, station_id: int, *, is_new: bool, changed: set[str]) -> None:
        if is_new:
            self.new += 1
        elif changed:
            self.updated += 1
        else:
            self.unchanged += 1
        if is_new or changed - _WORDS_ONLY:
            self.station_ids.add(station_id)


def save_inventory(
    db: Session,
    networks: Iterable[NetworkRecord],
    stations: Iterable[StationRecord],
    channels: Iterable[ChannelRecord],
) -> InventoryChanges:
    hold(db, Lock.INVENTORY)
    changes = InventoryChanges()
    for network in networks:
        _save_network(db, network)
    touched = {_save_station(db, record, changes) for record in _one_for_each_epoch(stations)}
    touched |= {_save_channel(db, record, changes) for record in _one_for_each_epoch(channels)}
    for station in touched:
        _summarise(db, station)
    changes.station_ids |= _borrowers(db, [each for each in touched if each.id in changes.station_ids])
    db.flush()
    return changes


def _one_for_each_epoch(records: Iterable[Record]) -> Iterable[Record]:
    """A file may repeat an epoch. The last stands, unless it is poorer or lasts no time."""

    def worth(record: Record) -> tuple[bool, int]:
        detail = record.response.detail if isinstance(record, ChannelRecord) else 0
        return record.end is None or record.end != record.start, detail

    def identity(record: Record) -> object:
        codes = record.id if isinstance(record, ChannelRecord) else (record.network, record.code)
        return codes, record.start, record.from_header, record.format

    return {identity(record): record for record in sorted(records, key=worth)}.values()


def _save_network(db: Session, record: NetworkRecord) -> None:
    row = db.scalar(select(NetworkEpoch).filter_by(code=record.code, start=record.start))
    if row is None:
        db.add(row := NetworkEpoch(code=record.code, start=record.start))
    if record.xml or not row.xml:
        row.end, row.xml = record.end, record.xml
    row.description = record.description or row.description


def _save_station(db: Session, record: StationRecord, changes: InventoryChanges) -> Station:
    station = ensure_station(db, record.network, record.code)
    row = _stored_or_new(db, StationEpoch, record, station_id=station.id)
    changes.count(station.id, is_new=row not in db, changed=merge(row, record))
    db.add(row)
    db.expire(station, ["epochs"])
    return station


def _save_channel(db: Session, record: ChannelRecord, changes: InventoryChanges) -> Station:
    channel = ensure_channel(db, record.id)
    row = _stored_or_new(db, ChannelEpoch, record, channel_id=channel.id)
    changes.count(channel.station_id, is_new=row not in db, changed=merge(row, record))
    db.add(row)
    db.expire(channel, ["epochs"])
    return channel.station


def _stored_or_new(db: Session, table: type[Row], record: StationRecord | ChannelRecord, **owner: int) -> Row:
    key = {"start": record.start, "from_header": record.from_header, **owner}
    return db.scalar(select(table).filter_by(**key).options(undefer(table.digests))) or table(**key)


def _summarise(db: Session, station: Station) -> None:
    """Give a station the name and position of its latest epoch, or failing that of its channels'."""

    own = select(StationEpoch).filter_by(station_id=station.id)
    of_channels = select(ChannelEpoch).join(Channel).where(Channel.station_id == station.id)
    named = _latest(db, StationEpoch, own.where(StationEpoch.name.is_not(None)))
    station.name = named.name if named else None
    placed: StationEpoch | ChannelEpoch | None = _latest(db, StationEpoch, own)
    if placed is None or placed.from_header:
        other = _latest(db, ChannelEpoch, of_channels.where(ChannelEpoch.latitude.is_not(None)))
        if other and not (placed and other.from_header):
            placed = other
    if placed:
        station.latitude, station.longitude = placed.latitude, placed.longitude
        station.elevation_m = placed.elevation_m


def _latest(db: Session, table: type[Row], query: Select[Row]) -> Row | None:
    return db.scalar(query.order_by(table.from_header, table.start.desc().nulls_last(), table.id).limit(1))


def _borrowers(db: Session, stations: Sequence[Station]) -> set[int]:
    """Stations with no position of their own, which take that of a namesake among these."""
    placed = [station for station in stations if station.latitude is not None]
    if not placed:
        return set()
    unplaced = select(Station).where(Station.latitude.is_(None), Station.code.in_({s.code for s in placed}))
    return {
        other.id
        for other in db.scalars(unplaced)
        if any(s.code == other.code and UNKNOWN_NETWORK in (s.network, other.network) for s in placed)
    }
