"""Channel-days, by code, time and status."""

from datetime import date, time

from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session, contains_eager, selectinload

from vestnik.records.time import MICROSECOND, Span
from vestnik.store.queries.filters import AnyOf, TimeFilter, among
from vestnik.store.queries.listing import Listing, falling, rising
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.queries.periods import span_of_days
from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.waveforms import DayFile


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
    details = (selectinload(ChannelDay.metrics), selectinload(ChannelDay.faults))
    return Listing(rows, falling(ChannelDay.day) + rising(Channel.name), (loading, *details))


def judged_extent(db: Session, channel: Channel) -> Span | None:
    """From the channel's first verdict to the end of its last."""
    days = select(func.min(ChannelDay.day), func.max(ChannelDay.day))
    first, last = db.execute(days.where(ChannelDay.channel_id == channel.id)).one()
    return span_of_days(first, last) if first else None


def days_over(db: Session, channel: Channel, span: Span) -> list[ChannelDay]:
    """The verdicts on the days that the span touches, with their metrics, the latest first."""
    touched = ChannelDay.day.between(span.start.date(), (span.end - MICROSECOND).date())
    rows = select(ChannelDay).filter_by(channel_id=channel.id).where(touched)
    return list(db.scalars(rows.options(selectinload(ChannelDay.metrics)).order_by(ChannelDay.day.desc())))


def recorded_days(db: Session, channel: Channel) -> list[date]:
    """Those that the archive has a file for, in order."""
    return list(db.scalars(select(DayFile.day).filter_by(channel_id=channel.id).order_by(DayFile.day)))
