"""The station service's tables. Clients need a start and a position in every row, so none is left blank."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from vestnik.formats.metadata.elements import text
from vestnik.formats.xml import parse_fragment
from vestnik.records.codes import SIMULATED_NETWORK
from vestnik.records.inventory import (
    ChannelRecord,
    Level,
    NetworkNode,
    NetworkRecord,
    Position,
    StationRecord,
)
from vestnik.store.tables.inventory import Station
from vestnik.web.fdsn.parameters import ARCHIVE_TIME
from vestnik.web.fdsn.station_names import Names

Row = tuple[str | float | None, ...]

_HEADERS = {
    Level.NETWORK: "#Network|Description|StartTime|EndTime|TotalStations",
    Level.STATION: "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime",
    Level.CHANNEL: "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Azimuth|Dip|"
    "SensorDescription|Scale|ScaleFreq|ScaleUnits|SampleRate|StartTime|EndTime",
}
# The format cannot escape its separator, and readers take a double quote to open a quoted cell.
_HARMLESS = str.maketrans('|"', "¦'")


def write(db: Session, level: Level, names: Names, networks: Iterable[NetworkNode]) -> Iterator[bytes]:
    yield f"{_HEADERS[level]}\n".encode()
    for network in networks:
        for row in _rows(db, level, names, network):
            cells = (
                "" if value is None else " ".join(str(value).split()).translate(_HARMLESS) for value in row
            )
            yield f"{'|'.join(cells)}\n".encode()


def _rows(db: Session, level: Level, names: Names, network: NetworkNode) -> Iterator[Row]:
    record = network.record
    if level == Level.NETWORK:
        total = db.scalar(select(func.count()).where(Station.network == record.code, Station.epochs.any()))
        description = record.description or ("Simulated data" if record.code == SIMULATED_NETWORK else None)
        yield names.network(record), description, *_times(record), max(total or 0, 1)
        return
    for node in network.stations:
        station = node.record
        if level == Level.STATION:
            codes = names.network(record), names.station(station)
            yield *codes, *_place(station.position), station.name or station.code, *_times(station)
        for channel in node.channels:
            yield _channel_row(channel, station, names)


def _channel_row(channel: ChannelRecord, station: StationRecord, names: Names) -> Row:
    return (
        *str(names.channel(channel)).split("."),
        *_place(channel.position or station.position),
        *(channel.depth_m or 0.0, channel.azimuth_deg, channel.dip_deg, channel.sensor),
        *_sensitivity(channel.response.xml),
        channel.rate_hz,
        *_times(channel),
    )


def _sensitivity(response_xml: str | None) -> Row:
    if response_xml is None:
        return None, None, None
    response = parse_fragment(response_xml)
    return tuple(
        text(response, f"InstrumentSensitivity/{name}") for name in ("Value", "Frequency", "InputUnits/Name")
    )


def _place(position: Position) -> Row:
    return position.latitude, position.longitude, position.elevation_m or 0.0


def _times(epoch: NetworkRecord | StationRecord | ChannelRecord) -> Row:
    return _time(epoch.start or ARCHIVE_TIME.start), _time(epoch.end) if epoch.end else None


def _time(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat()
