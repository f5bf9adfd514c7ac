"""Finding stations and channels by their codes, and creating them when first named."""

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from vestnik.records.codes import ChannelId
from vestnik.store.tables.inventory import Channel, Station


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
    while (station := find_station(db, network, code)) is None:
        db.execute(insert(Station).values(network=network, code=code).on_conflict_do_nothing())
    return station


def ensure_channel(db: Session, codes: ChannelId) -> Channel:
    while (channel := find_channel(db, str(codes))) is None:
        station = ensure_station(db, codes.network, codes.station)
        row = {
            "station_id": station.id,
            "name": str(codes),
            "location": codes.location,
            "code": codes.channel,
        }
        db.execute(insert(Channel).values(row).on_conflict_do_nothing())
        db.expire(station, ["channels"])
    return channel
