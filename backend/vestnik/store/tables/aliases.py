"""Short names for codes that miniSEED 2 cannot hold."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vestnik.store.tables.base import Table


class Alias(Table):
    """Never changed or reused, since clients keep files under these names."""

    __tablename__ = "alias"
    __table_args__ = (UniqueConstraint("part", "scope", "short"),)

    part: Mapped[str] = mapped_column(primary_key=True)
    """network, station, location or channel"""
    scope: Mapped[str] = mapped_column(primary_key=True)
    """Where the code is unique: empty for a network, NET for a station, and NET.STA for the others."""
    code: Mapped[str] = mapped_column(primary_key=True)
    short: Mapped[str]
