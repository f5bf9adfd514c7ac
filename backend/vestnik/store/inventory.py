"""Saving station metadata.

A station's or channel's epoch is known by its start. `epoch_merge` says what a second record of it does.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import TypeVar

from sqlalchemy import ColumnElement, Select, or_, select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import InstrumentedAttribute, Session, undefer

from vestnik.records.codes import UNKNOWN_NETWORK
from vestnik.records.inventory import ChannelRecord, NetworkRecord, StationRecord
from vestnik.store.channels import ensure_channels, ensure_stations
from vestnik.store.epoch_merge import Sightings, epoch_key, merge
from vestnik.store.inventory_warnings import metadata_warnings
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.inventory import Channel, ChannelEpoch, NetworkEpoch, Station, StationEpoch

__all__ = ["InventoryChanges", "Sightings", "metadata_warnings", "save_inventory"]

_EPOCHS_AT_ONCE = 500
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
    sightings: Sightings | None = None,
) -> InventoryChanges:
    """The batches of one import share their `sightings`."""
    hold(db, Lock.INVENTORY)
    for network in networks:
        _save_network(db, network)
    saver = _Saver(db, {} if sightings is None else sightings)
    for some_stations in _in_batches(_one_for_each_epoch(stations)):
        saver.save_stations(some_stations)
    for some_channels in _in_batches(_one_for_each_epoch(channels)):
        saver.save_channels(some_channels)
    return saver.changes


def _in_batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    remaining = iter(records)
    while batch := list(islice(remaining, _EPOCHS_AT_ONCE)):
        yield batch


def _one_for_each_epoch(records: Iterable[Record]) -> Iterable[Record]:
    """A file may repeat an epoch. The last stands, unless it is poorer or lasts no time."""

    def worth(record: Record) -> tuple[bool, int]:
        detail = record.response.detail if isinstance(record, ChannelRecord) else 0
        return record.end is None or record.end != record.start, detail

    return {(epoch_key(record), record.format): record for record in sorted(records, key=worth)}.values()


def _save_network(db: Session, record: NetworkRecord) -> None:
    row = db.scalar(select(NetworkEpoch).filter_by(code=record.code, start=record.start))
    if row is None:
        db.add(row := NetworkEpoch(code=record.code, start=record.start))
    if record.xml or not row.xml:
        row.end, row.xml = record.end, record.xml
    row.description = record.description or row.description


@dataclass(slots=True)
class _Saver:
    """Saves a batch of epochs in a fixed number of statements."""

    db: Session
    sightings: Sightings
    changes: InventoryChanges = field(default_factory=InventoryChanges)

    def save_stations(self, records: list[StationRecord]) -> None:
        stations = ensure_stations(self.db, ((record.network, record.code) for record in records))
        owned = [(stations[record.network, record.code], record) for record in records]
        self._save(StationEpoch, StationEpoch.station_id, owned)

    def save_channels(self, records: list[ChannelRecord]) -> None:
        channels = ensure_channels(self.db, (record.id for record in records))
        self._save(
            ChannelEpoch, ChannelEpoch.channel_id, [(channels[record.id], record) for record in records]
        )

    def _save(
        self,
        table: type[Row],
        owner_id: InstrumentedAttribute[int],
        owned: Sequence[tuple[Station | Channel, StationRecord | ChannelRecord]],
    ) -> None:
        query = select(owner_id, table).options(undefer("*"))
        query = query.where(owner_id.in_({owner.id for owner, _ in owned}))
        query = query.where(_starts_at(table, {record.start for _, record in owned}))
        rows = {(id, row.start, row.from_header): row for id, row in self.db.execute(query)}
        changed_station_ids = set()
        for owner, record in owned:
            key = owner.id, record.start, record.from_header
            if is_new := key not in rows:
                rows[key] = table(
                    start=record.start, from_header=record.from_header, **{owner_id.key: owner.id}
                )
                self.db.add(rows[key])
            station_id = owner.station_id if isinstance(owner, Channel) else owner.id
            changed = merge(rows[key], record, self.sightings)
            self.changes.count(station_id, is_new=is_new, changed=changed)
            if is_new or changed:
                changed_station_ids.add(station_id)
                self.db.expire(owner, ["epochs"])
        if changed_station_ids:
            stations = _summarise(self.db, changed_station_ids)
            moved = [station for station in stations if station.id in self.changes.station_ids]
            self.changes.station_ids |= _borrowers(self.db, moved)
        self.db.flush()


def _starts_at(table: type[Row], starts: set[datetime | None]) -> ColumnElement[bool]:
    return or_(table.start.in_(starts - {None}), table.start.is_(None))


def _summarise(db: Session, station_ids: set[int]) -> Sequence[Station]:
    """Give each station the name and position of its latest epoch, or failing that of its channels'."""
    own = select(StationEpoch.station_id, StationEpoch).where(StationEpoch.station_id.in_(station_ids))
    of_channels = select(Channel.station_id, ChannelEpoch).join_from(ChannelEpoch, Channel)
    of_channels = of_channels.where(Channel.station_id.in_(station_ids), ChannelEpoch.latitude.is_not(None))
    latest, latest_of_channels = _latest(db, StationEpoch, own), _latest(db, ChannelEpoch, of_channels)
    named = _latest(db, StationEpoch, own.where(StationEpoch.name.is_not(None)))
    stations = db.scalars(select(Station).where(Station.id.in_(station_ids))).all()
    for station in stations:
        station.name = named[station.id].name if station.id in named else None
        epochs: list[StationEpoch | ChannelEpoch] = [
            found[station.id] for found in (latest, latest_of_channels) if station.id in found
        ]
        if placed := min(epochs, key=lambda epoch: epoch.from_header, default=None):
            station.latitude, station.longitude = placed.latitude, placed.longitude
            station.elevation_m = placed.elevation_m
    return stations


def _latest(db: Session, table: type[Row], query: Select[int, Row]) -> dict[int, Row]:
    """By station, for a query of station ids and epochs."""
    station_id = query.selected_columns[0]
    order = station_id, table.from_header, table.start.desc().nulls_last(), table.id
    return dict(db.execute(query.ext(distinct_on(station_id)).order_by(*order)).all())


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
