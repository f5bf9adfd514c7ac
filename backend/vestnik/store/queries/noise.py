"""Noise models, by code, part of the day and version."""

from typing import Literal

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session, contains_eager

from vestnik.store.queries.filters import AnyOf, Id, among
from vestnik.store.queries.listing import Listing, falling, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoiseModel, Part


class NoiseFilter(CodeFilter):
    part: AnyOf[Part] = Field(default=[], description="Any of these parts of the day")
    include: AnyOf[Literal["superseded"]] = Field(default=[], description="Also the earlier versions")


def list_noise(wanted: NoiseFilter) -> Listing[NoiseModel]:
    """In order of channel, version (the latest first) and part."""
    rows = select(NoiseModel).join(NoiseModel.channel).join(Channel.station)
    rows = rows.where(*wanted.on_station(), *wanted.on_channel(), *among(NoiseModel.part, wanted.part))
    if not wanted.include:
        rows = rows.where(NoiseModel.is_current)
    loading = contains_eager(NoiseModel.channel).contains_eager(Channel.station)
    return Listing(
        rows, rising(Channel.name) + falling(NoiseModel.version) + rising(NoiseModel.part), (loading,)
    )


def find_model(db: Session, channel: str, part: Part, version: Id | None = None) -> NoiseModel | None:
    """The current one, unless a version is named."""
    which = NoiseModel.is_current if version is None else NoiseModel.version == version
    return db.scalar(
        select(NoiseModel).filter_by(part=part).join(Channel).where(Channel.name == channel, which)
    )


def model_versions(db: Session, channel: Channel, limit: int) -> list[NoiseModel]:
    """The models for all hours, the latest first."""
    rows = select(NoiseModel).filter_by(channel_id=channel.id, part=Part.ALL)
    return list(db.scalars(rows.order_by(NoiseModel.version.desc()).limit(limit)))
