"""Arrays, how each hour went on them, and the standing sources that they hear."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from vestnik.store.tables.base import Json, Key, Stamp, Table


class Array(Table):
    """Kept as patterns, so that a channel which is imported later joins by itself."""

    __tablename__ = "sensor_array"

    id: Mapped[Key]
    name: Mapped[str] = mapped_column(unique=True)
    patterns: Mapped[list[str]]
    delays_s: Mapped[Json] = mapped_column(default=dict)
    """By channel name: how late the ground under an element makes every wave."""
    created_at: Mapped[Stamp]

    sources: Mapped[list["StandingSource"]] = relationship(
        back_populates="array", order_by="StandingSource.back_azimuth_deg", passive_deletes=True
    )


class ArrayHour(Table):
    """Which elements a detector used, and what they could not give."""

    __tablename__ = "array_hour"

    array_id: Mapped[int] = mapped_column(ForeignKey("sensor_array.id", ondelete="CASCADE"), primary_key=True)
    start: Mapped[datetime] = mapped_column(primary_key=True)
    infrasound: Mapped[bool] = mapped_column(primary_key=True)
    used: Mapped[list[str]]
    left_out: Mapped[Json]
    """The reason, by channel name."""
    no_direction_because: Mapped[str | None]


class StandingSource(Table):
    """A direction that infrasound keeps coming from."""

    __tablename__ = "standing_source"

    id: Mapped[Key]
    array_id: Mapped[int] = mapped_column(ForeignKey("sensor_array.id", ondelete="CASCADE"), index=True)
    back_azimuth_deg: Mapped[float]
    half_width_deg: Mapped[float]
    name: Mapped[str | None]
    """Given by a user. A named source is kept even when it falls quiet."""
    recipe: Mapped[Json | None]

    array: Mapped[Array] = relationship(back_populates="sources")
