"""Finding stations and channels by their codes, and creating them when first named."""

from collections.abc import Iterable

from sqlalchemy import Text, any_, cast, select
from sqlalchemy.dialects.postgresql import ARRAY, insert
from sqlalchemy.orm import Session

from vestnik.records.codes import ChannelId
from vestnik.store.tables.inventory import Channel, Station

StationCodes = tuple[str, str]
"""Network and station."""


def find_station(db: Session, network: str, code: str) -> Station | None:
    return db.scalar(select(Station).filter_by(network=network, code=code))


def find_channel(db: Session, name: str) -> Channel | None:
    return db.scalar(select(Channel).filter_by(name=name))


def get_channel(db: Session, name: str) -> Channel:
    return db.scalars(select(Channel).filter_by(name=name)).one()


def sensor_channels(db: Session, sensor: str) -> list[Channel]:
    """The components of one instrument, named as in `ChannelId.sensor`."""
    network, code = sensor.split(".")[:2]
    station = find_station(db, network, code)
    return [channel for channel in station.channels if channel.codes.sensor == sensor] if station else []


def ensure_station(db: Session, network: str, code: str) -> Station:
    return find_station(db, network, code) or ensure_stations(db, [(network, code)])[network, code]


def ensure_channel(db: Session, codes: ChannelId) -> Channel:
    return find_channel(db, str(codes)) or ensure_channels(db, [codes])[codes]


def ensure_stations(db: Session, codes: Iterable[StationCodes]) -> dict[StationCodes, Station]:
    """Any number of stations in at most three statements."""
    wanted = dict.fromkeys(codes)
    query = select(Station).where(Station.code == any_(cast([code for _, code in wanted], ARRAY(Text))))
    while wanted:
        found = {(station.network, station.code): station for station in db.scalars(query)}
        if not (missing := [key for key in wanted if key not in found]):
            return {key: found[key] for key in wanted}
        rows = [{"network": network, "code": code} for network, code in missing]
        db.execute(insert(Station).on_conflict_do_nothing(), rows)
    return {}


def ensure_channels(db: Session, codes: Iterable[ChannelId]) -> dict[ChannelId, Channel]:
    wanted = {str(each): each for each in codes}
    query = select(Channel).where(Channel.name == any_(cast(list(wanted), ARRAY(Text))))
    while wanted:
        found = {wanted[channel.name]: channel for channel in db.scalars(query)}
        if not (missing := [each for each in wanted.values() if each not in found]):
            return found
        _add_channels(db, missing)
    return {}


def _add_channels(db: Session, codes: list[ChannelId]) -> None:
    stations = ensure_stations(db, ((each.network, each.station) for each in codes))
    rows = [
        {
            "station_id": stations[each.network, each.station].id,
            "name": str(each),
            "location": each.location,
            "code": each.channel,
        }
        for each in codes
    ]
    db.execute(insert(Channel).on_conflict_do_nothing(), rows)
    for station in stations.values():
        db.expire(station, ["channels"])
