"""Stations, and their channels and epochs."""

from datetime import datetime
from typing import Any

from pydantic import field_validator

from vestnik.records.response import Quantity
from vestnik.store.inventory_warnings import metadata_warnings
from vestnik.store.tables.inventory import Channel
from vestnik.web.api.items.base import Item, Simulated, read_from


class StationItem(Item):
    """The name and position are the latest known, and null until metadata is imported."""

    network: str
    station: str = read_from("code")
    name: str | None
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    simulated: Simulated


class EpochItem(Item):
    start: datetime | None
    """Null if the metadata sets no start"""
    end: datetime | None
    """The first moment that it no longer covers; null while it is open"""
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    from_header: bool
    """Read from a waveform file's header, so any metadata file outranks it"""


class StationEpochItem(EpochItem):
    name: str | None


class ChannelEpochItem(EpochItem):
    depth_m: float | None
    azimuth_deg: float | None
    dip_deg: float | None
    rate_hz: float | None
    sensor: str | None
    quantity: Quantity | None
    """What the response takes in; null without a usable response"""
    no_response_because: str | None = read_from("unusable_because")


class ChannelItem(Item):
    channel: str
    """NET.STA.LOC.CHA"""
    epochs: list[ChannelEpochItem]
    warnings: list[str]
    """Doubts about its metadata"""


class StationDetail(StationItem):
    epochs: list[StationEpochItem]
    channels: list[ChannelItem]

    @field_validator("channels", mode="before")
    @classmethod
    def _with_warnings(cls, channels: list[Channel]) -> list[dict[str, Any]]:
        return [{"channel": c.name, "epochs": c.epochs, "warnings": metadata_warnings(c)} for c in channels]
