"""What a metadata file says about networks, stations and channels.

An epoch runs from `start` up to, but not including, `end`; None leaves that side open. `xml` is the
StationXML element without its child stations, channels or response, kept so that it can be served
back whole. It is None where the source was not that rich.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum, StrEnum

from vestnik.records.codes import ChannelId
from vestnik.records.response import ResponseCurve


@dataclass(frozen=True, slots=True)
class Position:
    latitude: float
    longitude: float
    elevation_m: float | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class NetworkRecord:
    code: str
    start: datetime | None = None
    end: datetime | None = None
    description: str | None = None
    xml: str | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class StationRecord:
    network: str
    code: str
    position: Position
    name: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    xml: str | None = None
    from_header: bool = False
    """Read from a waveform file's header, so any metadata file outranks it."""
    format: str = ""
    """The kind of file, which tells a correction from a second description of the same epoch."""


class Detail(IntEnum):
    """How much a file says about a response. The fuller one wins."""

    NONE = 0
    SENSITIVITY = 1
    POLES_AND_ZEROS = 2
    """The sensor's shape and the total gain, without the digitiser's filters."""
    STAGES = 3


@dataclass(frozen=True, kw_only=True, slots=True)
class ResponseRecord:
    detail: Detail = Detail.NONE
    xml: str | None = None
    """The StationXML `Response` element."""
    curve: ResponseCurve | None = None
    unusable_because: str | None = "no response has been imported"
    """Set exactly when there is no curve."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, slots=True)
class ChannelRecord:
    id: ChannelId
    start: datetime | None = None
    end: datetime | None = None
    position: Position | None = None
    depth_m: float | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    rate_hz: float | None = None
    sensor: str | None = None
    xml: str | None = None
    response: ResponseRecord = ResponseRecord()
    from_header: bool = False
    format: str = ""


class Level(StrEnum):
    """How deep an inventory goes, in the FDSN's words."""

    NETWORK = "network"
    STATION = "station"
    CHANNEL = "channel"
    RESPONSE = "response"


@dataclass(frozen=True, slots=True)
class StationNode:
    record: StationRecord
    channels: Sequence[ChannelRecord] = ()
    channel_count: int | None = None
    """How many were selected, where the level leaves them out."""


@dataclass(frozen=True, slots=True)
class NetworkNode:
    record: NetworkRecord
    stations: Iterable[StationNode] = ()
    station_count: int | None = None


NOWHERE = Position(0.0, 0.0)
"""What programs write where a format demands a position and they have none."""
