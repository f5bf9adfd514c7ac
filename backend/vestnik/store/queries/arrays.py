"""Arrays, and how they last fared."""

from pydantic import Field
from sqlalchemy import select, true
from sqlalchemy.orm import Session, aliased, contains_eager, selectinload

from vestnik.store.queries.filters import AnyOf, Filter, Text
from vestnik.store.queries.listing import Listing, rising
from vestnik.store.queries.patterns import CodeFilter, matches
from vestnik.store.tables.arrays import Array, ArrayHour
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.waveforms import Run


class ArrayFilter(Filter):
    array: AnyOf[Text] = Field(default=[], description="Array names, with `*` and `?` as wildcards")


def list_arrays(wanted: ArrayFilter) -> Listing[Array]:
    named = matches(Array.name, wanted.array or ["*"])
    return Listing(select(Array).where(named), rising(Array.name))


def described_channels(db: Session, array: Array) -> list[Channel]:
    """With their epochs and their stations', which stay loaded for as long as the list is held."""
    own = select(Channel).join(Channel.station).where(*CodeFilter(channel=array.patterns).on_channel())
    of_station = contains_eager(Channel.station).selectinload(Station.epochs)
    return list(db.scalars(own.options(selectinload(Channel.epochs), of_station)))


def latest_runs(db: Session, channels: list[Channel]) -> dict[int, Run]:
    """The last stretch of data on each channel that has any, by the channel's id."""
    ids = [channel.id for channel in channels]
    newest = select(Run).where(Run.channel_id == Channel.id).order_by(Run.start.desc()).limit(1)
    last = aliased(Run, newest.lateral())
    runs = db.scalars(select(last).select_from(Channel).join(last, true()).where(Channel.id.in_(ids)))
    return {run.channel_id: run for run in runs}


def latest_hour(db: Session, array: Array, *, infrasound: bool) -> ArrayHour | None:
    hours = select(ArrayHour).filter_by(array_id=array.id, infrasound=infrasound)
    return db.scalar(hours.order_by(ArrayHour.start.desc()).limit(1))
