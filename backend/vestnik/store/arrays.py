"""Arrays, and the channels that their patterns take in."""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session, contains_eager

from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.inventory import Channel


def find_array(db: Session, name: str) -> Array | None:
    return db.scalar(select(Array).filter_by(name=name))


def matching_channels(db: Session, patterns: Iterable[str]) -> list[Channel]:
    wanted = CodeFilter(channel=list(patterns))
    channels = select(Channel).join(Channel.station).where(*wanted.on_channel()).order_by(Channel.name)
    return list(db.scalars(channels.options(contains_eager(Channel.station))))
