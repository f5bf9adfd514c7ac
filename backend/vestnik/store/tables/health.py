"""What is measured on each channel-day, and the verdict on it."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, ForeignKeyConstraint, Index, and_
from sqlalchemy.orm import Mapped, foreign, mapped_column, relationship

from vestnik.records.arrays import BoolArray, FloatArray, IntArray
from vestnik.records.faults import FaultKind
from vestnik.records.response import Quantity
from vestnik.store.tables.base import Json, Key, NumpyArray, Table
from vestnik.store.tables.inventory import Channel


class Status(StrEnum):
    GOOD = "good"
    DEGRADED = "degraded"
    BAD = "bad"


class OfChannelDay:
    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True, sort_order=-2)
    day: Mapped[date] = mapped_column(primary_key=True, sort_order=-1)


class DayMetrics(OfChannelDay, Table):
    """What the day's own samples say. A day with no data has no row."""

    __tablename__ = "day_metrics"

    offset_counts: Mapped[float | None]
    rms_counts: Mapped[float | None]
    spikes: Mapped[int]
    clipped_samples: Mapped[int]
    flat_percent: Mapped[float]
    """Of the recorded time."""
    timing_quality_percent: Mapped[float | None]
    below_low_noise_percent: Mapped[float | None]
    above_high_noise_percent: Mapped[float | None]
    no_spectra_because: Mapped[str | None]
    flat_s: Mapped[FloatArray] = mapped_column(NumpyArray, deferred=True)
    clipped_s: Mapped[FloatArray] = mapped_column(NumpyArray, deferred=True)
    """Rows of start and end."""
    recipe: Mapped[Json]


class DaySpectra(OfChannelDay, Table):
    """The fields of `science.noise.spectra.Spectra` and `science.health.swell.Sketch`."""

    __tablename__ = "day_spectra"

    quantity: Mapped[Quantity]
    start_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    level_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    peak_db: Mapped[IntArray] = mapped_column(NumpyArray)
    featureless: Mapped[BoolArray] = mapped_column(NumpyArray)
    swell_start_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    swell_phase: Mapped[IntArray] = mapped_column(NumpyArray)


class ChannelDay(OfChannelDay, Table):
    """The verdict on a day on which data came, or were due."""

    __tablename__ = "channel_day"
    __table_args__ = (Index(None, "day"),)

    availability_percent: Mapped[float]
    gaps: Mapped[int]
    overlaps: Mapped[int] = mapped_column(default=0)
    """Stretches that came twice with different values."""
    latency_s: Mapped[float | None]
    """The age of the last sample when it arrived. None for data that did not come live."""
    status: Mapped[Status]
    reasons: Mapped[list[str]]
    segments: Mapped[int]
    no_spectra_because: Mapped[str | None]
    departure_db: Mapped[FloatArray | None] = mapped_column(NumpyArray)
    """From the channel's model, in each of `science.noise.periods.BANDS`. None while it is learning."""
    recipe: Mapped[Json]

    channel: Mapped[Channel] = relationship()
    faults: Mapped[list["Fault"]] = relationship(order_by="Fault.id", passive_deletes=True)
    metrics: Mapped[DayMetrics | None] = relationship(
        primaryjoin=lambda: and_(
            ChannelDay.channel_id == foreign(DayMetrics.channel_id), ChannelDay.day == foreign(DayMetrics.day)
        ),
        viewonly=True,
    )


class Fault(Table):
    """A fault as it stood on one day. One that lasts has a row for each day, all with the same start."""

    __tablename__ = "fault"
    __table_args__ = (
        ForeignKeyConstraint(
            ["channel_id", "day"], [ChannelDay.channel_id, ChannelDay.day], ondelete="CASCADE"
        ),
        Index(None, "channel_id", "day"),
    )

    id: Mapped[Key]
    channel_id: Mapped[int]
    day: Mapped[date]
    kind: Mapped[FaultKind]
    start: Mapped[datetime]
    end: Mapped[datetime]
    ongoing: Mapped[bool]
    """It was still there at the end of the day's data."""
    evidence: Mapped[Json]
    sentence: Mapped[str]
