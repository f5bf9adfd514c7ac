"""Channel-days, by code, time and status."""

from datetime import time

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import contains_eager

from vestnik.store.queries.filters import AnyOf, TimeFilter, among
from vestnik.store.queries.listing import Listing, falling, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.inventory import Channel


class HealthFilter(CodeFilter, TimeFilter):
    status: AnyOf[Status] = Field(default=[], description="Any of these statuses")


def list_health(wanted: HealthFilter) -> Listing[ChannelDay]:
    """The days that the time range touches: the latest first, and by channel within a day."""
    rows = select(ChannelDay).join(ChannelDay.channel).join(Channel.station)
    rows = rows.where(*wanted.on_station(), *wanted.on_channel(), *among(ChannelDay.status, wanted.status))
    if wanted.start:
        rows = rows.where(ChannelDay.day >= wanted.start.date())
    if wanted.end:
        last = wanted.end.date()
        rows = rows.where(ChannelDay.day < last if wanted.end.time() == time() else ChannelDay.day <= last)
    loading = contains_eager(ChannelDay.channel).contains_eager(Channel.station)
    return Listing(rows, falling(ChannelDay.day) + rising(Channel.name), (loading,))
