"""The index of the waveform archive. The files are the truth, and the index can be read from them."""

from datetime import date, datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from vestnik.records.time import Span
from vestnik.store.tables.base import Key, Stamp, Table


class DayFile(Table):
    """One SDS file. Its row is also the lock that a writer takes."""

    __tablename__ = "day_file"

    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True, index=True)
    size_bytes: Mapped[int] = mapped_column(default=0)
    conflicts: Mapped[int] = mapped_column(default=0)
    """Stretches that arrived a second time with other values, and were set aside."""
    conflict_s: Mapped[float] = mapped_column(default=0.0)
    written_at: Mapped[Stamp]
    latency_s: Mapped[float | None]
    delay_s: Mapped[float | None]
    """The age of the newest and of the oldest sample in the last delivery that lengthened the file."""


class Run(Table):
    """A stretch of one day file with no gap and one rate. `end` is one sample after the last."""

    __tablename__ = "run"
    __table_args__ = (Index(None, "channel_id", "start"),)

    id: Mapped[Key]
    channel_id: Mapped[int] = mapped_column(ForeignKey("channel.id"))
    day: Mapped[date]
    start: Mapped[datetime]
    end: Mapped[datetime]
    rate_hz: Mapped[float]

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)
