"""Noise models, by code and part of the day."""

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import contains_eager

from vestnik.store.queries.filters import AnyOf, among
from vestnik.store.queries.listing import Listing, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoiseModel, Part

LEARNT_AT_SEGMENTS = 20
"""A model made from fewer segments is still learning."""


class NoiseFilter(CodeFilter):
    part: AnyOf[Part] = Field(default=[], description="Any of these parts of the day")


def list_noise(wanted: NoiseFilter) -> Listing[NoiseModel]:
    """In order of channel and part."""
    rows = select(NoiseModel).filter_by(is_current=True).join(NoiseModel.channel).join(Channel.station)
    rows = rows.where(*wanted.on_station(), *wanted.on_channel(), *among(NoiseModel.part, wanted.part))
    loading = contains_eager(NoiseModel.channel).contains_eager(Channel.station)
    return Listing(rows, rising(Channel.name, NoiseModel.part), (loading,))
