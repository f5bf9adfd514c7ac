"""Stations, by code and place."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import Field
from sqlalchemy import or_, select
from sqlalchemy.orm import Session, selectinload

from vestnik.store.inventory_records import Selected, station_epochs
from vestnik.store.queries.area import AreaFilter
from vestnik.store.queries.filters import Condition, Text
from vestnik.store.queries.listing import Listing, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.inventory import Channel, Station

_IN_FULL = (selectinload(Station.epochs), selectinload(Station.channels).selectinload(Channel.epochs))


class StationFilter(AreaFilter, CodeFilter):
    search: Text | None = Field(default=None, description="Part of a station's code or name")


def list_stations(wanted: StationFilter) -> Listing[Station]:
    """In order of network and code."""
    rows = select(Station).where(*wanted.on_station(), *wanted.inside(Station.latitude, Station.longitude))
    for condition in wanted.on_channel():
        rows = rows.where(Station.channels.any(condition))
    return Listing(rows.where(*named(wanted.search)), rising(Station.network, Station.code))


def named(search: str | None) -> Iterator[Condition]:
    """Stations with this in their code or name."""
    if search:
        texts = (Station.network + "." + Station.code, Station.name)
        yield or_(*(text.icontains(search, autoescape=True) for text in texts))


def station_in_full(db: Session, network: str, code: str) -> Station | None:
    """With its epochs, its channels and theirs."""
    return db.scalar(select(Station).filter_by(network=network, code=code).options(*_IN_FULL))


def described_epochs(db: Session, listing: Listing[Station]) -> Iterator[Selected]:
    """The listed stations' epochs, but for those of stations known only by their codes."""
    for station in replace(listing, loading=_IN_FULL).each(db):
        for selected in station_epochs(db, station):
            if selected.epoch.latitude is not None or any(epoch.id for _, epoch in selected.channels):
                yield selected
