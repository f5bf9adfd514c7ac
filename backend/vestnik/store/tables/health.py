"""What is measured on each channel-day, and the noise models made from it."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.store.tables.base import Json, NumpyArray, Table
from vestnik.store.tables.inventory import Channel


class Status(StrEnum):
    GOOD = "good"
    DEGRADED = "degraded"
    BAD = "bad"


class Part(StrEnum):
    ALL = "all"
    DAY = "day"
    NIGHT = "night"


class ChannelDay(Table):
    __tablename__ = "channel_day"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True, index=True)
    availability_percent: Mapped[float]
    gaps: Mapped[int]
    status: Mapped[Status]
    reasons: Mapped[list[str]]
    segments: Mapped[int]
    no_spectra_because: Mapped[str | None]
    recipe: Mapped[Json]

    channel: Mapped[Channel] = relationship()


class DaySpectra(Table):
    """One row of `level_db` for each hour-long segment: dB relative to 1 (m/s²)²/Hz or 1 Pa²/Hz."""

    __tablename__ = "day_spectra"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    quantity: Mapped[Quantity]
    start_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    period_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    level_db: Mapped[FloatArray] = mapped_column(NumpyArray)


class NoiseModel(Table):
    """A channel's usual spectrum. A level is NaN at a period where none was measured."""

    __tablename__ = "noise_model"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    part: Mapped[Part] = mapped_column(primary_key=True)
    quantity: Mapped[Quantity]
    segments: Mapped[int]
    start: Mapped[datetime]
    end: Mapped[datetime]
    period_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    median_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    p15_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    p85_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    recipe: Mapped[Json]

    channel: Mapped[Channel] = relationship()
