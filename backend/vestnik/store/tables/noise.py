"""Noise models, and what an operator has said about how they learn."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.records.response import Quantity
from vestnik.store.tables.base import Json, NumpyArray, Table
from vestnik.store.tables.inventory import Channel


class Part(StrEnum):
    ALL = "all"
    DAY = "day"
    NIGHT = "night"


class NoiseModel(Table):
    """A channel's usual spectrum. Each week that changes it makes a version, and the old ones are kept."""

    __tablename__ = "noise_model"
    __table_args__ = (Index(None, "channel_id", "part", postgresql_where=text("is_current")),)

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True, default=1)
    part: Mapped[Part] = mapped_column(primary_key=True)
    is_current: Mapped[bool] = mapped_column(default=True)
    week: Mapped[date]
    """The Monday of the week that made it."""
    instrument: Mapped[str]
    """A digest of the response, and of the last restart. A change starts the model afresh."""
    pinned: Mapped[bool] = mapped_column(default=False)
    quantity: Mapped[Quantity]
    segments: Mapped[int]
    start: Mapped[datetime]
    end: Mapped[datetime]
    period_s: Mapped[FloatArray] = mapped_column(NumpyArray)
    """The periods measured. The next three arrays, and the rows of `counts`, follow it."""
    median_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    p15_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    p85_db: Mapped[FloatArray] = mapped_column(NumpyArray)
    counts: Mapped[IntArray] = mapped_column(NumpyArray, deferred=True)
    peak_counts: Mapped[IntArray] = mapped_column(NumpyArray, deferred=True)
    """As in `science.noise.model.Model`."""
    recipe: Mapped[Json]

    channel: Mapped[Channel] = relationship()


class NoisePin(Table):
    """A reference period. The instrument of that time is judged against it alone, and learns nothing else."""

    __tablename__ = "noise_pin"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    start: Mapped[datetime]
    end: Mapped[datetime]


class NoiseRestart(Table):
    """A time from which a changed site counts as normal, though the metadata are the same."""

    __tablename__ = "noise_restart"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    time: Mapped[datetime] = mapped_column(primary_key=True)
