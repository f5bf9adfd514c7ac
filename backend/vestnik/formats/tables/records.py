"""From a table's rows to stations, events and picks."""

from collections.abc import Iterator
from unicodedata import normalize

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.formats.bulletins.reading import codes
from vestnik.formats.tables.sheet import Heading, Kind, Sheet
from vestnik.formats.tables.table import Row, Table
from vestnik.formats.tables.vocabulary import event_type_of, magnitude_type
from vestnik.records.bulletin import EventRecord, MagnitudeRecord, OriginRecord, PickRecord
from vestnik.records.codes import network_code, station_code
from vestnik.records.inventory import Position, StationRecord
from vestnik.science.geodesy import KM_PER_DEG

_ROWS_PER_BATCH = 2000
_NULL_NUMBERS = (-999, -9999, -99999, -12345, -999.9, -99.9, -99, -9.9, -9.99)
_NEEDED = {
    Kind.STATIONS: "station, latitude and longitude",
    Kind.ORIGINS: "time, latitude and longitude",
    Kind.ARRIVALS: "station, phase and time",
}


def read_table(sheet: Sheet, heading: Heading) -> Iterator[Contents]:
    if heading.missing:
        cause = f"this looks like {heading.kind}, but it has no {heading.missing} column"
        raise BadInput(f"{cause}. It needs {_NEEDED[heading.kind]}.", place=sheet.place(heading.first_row))
    table = Table(sheet, heading)
    batch = Contents(
        problems=[f"{sheet.place(heading.first_row)}: {note}" for note in _unused_columns(table)]
    )
    for count, (place, row) in enumerate(table.rows(), 1):
        try:
            _add(batch, heading.kind, row)
        except BadInput as error:
            batch.problems.append(f"{place}: {error}")
        if count % _ROWS_PER_BATCH == 0:
            yield batch
            batch = Contents()
    yield batch


def _add(batch: Contents, kind: Kind, row: Row) -> None:
    row.check_width()
    match kind:
        case Kind.STATIONS:
            batch.stations.append(_station(row))
        case Kind.ORIGINS:
            batch.events.append(_event(row))
        case Kind.ARRIVALS:
            batch.picks.append(_pick(row))


def _unused_columns(table: Table) -> Iterator[str]:
    if table.heading.kind == Kind.STATIONS and "channel" in table.columns:
        yield "only the stations are taken from a list of channels. Import StationXML for the channels."
    if table.heading.kind == Kind.ARRIVALS and "slowness" in table.columns and not _slowness_km(table):
        yield "the slowness is left out, as it has no unit. Head it slowness_s_km or slowness_s_deg."


def _keyword(row: Row, role: str) -> str:
    return normalize("NFKC", row.raw(role)).rstrip(".")


def _codes(row: Row) -> tuple[str, str]:
    """Codes typed in small letters would match no waveform, so they get capitals."""
    typed = _keyword(row, "network"), _keyword(row, "station")
    network, station = (code.upper() if code.islower() else code for code in typed)
    network = network.strip("-")
    if station.count(".") == 1 and not network:
        network, station = station.split(".")
    return network_code(network), station_code(station)


def _bounded(value: float | None, name: str, low: float, high: float, advice: str = "") -> float | None:
    if value is None or low <= value <= high:
        return value
    if value in _NULL_NUMBERS or (value == -1 and low == 0):
        return None
    raise BadInput(f"{name} {value:.10g} is outside {low:g}..{high:g}{advice}")


def _length(row: Row, role: str, unit_m: float) -> float | None:
    """In the given unit, which is also the one assumed where the heading names none."""
    size_m = row.table.metres_per_unit(role, unit_m)
    value = row.number(role, may_be_large=size_m < 1000)
    if value is None or value in _NULL_NUMBERS[:4]:
        return None
    return value if size_m == unit_m else round(value * size_m / unit_m, 9)


def _station(row: Row) -> StationRecord:
    network, code = _codes(row)
    elevation_m = _bounded(_length(row, "elevation", 1), "elevation", -13_000, 9000, " m")
    start, end = row.day("start"), row.day("end")
    if start and end and end <= start:
        raise BadInput(f"the station closes on {end:%Y-%m-%d}, which is not after it opens")
    return StationRecord(
        network=network,
        code=code,
        position=Position(*row.coordinates(), elevation_m),
        name=row.text("name") or row.text("description"),
        start=start,
        end=end,
        format="table",
    )


def _event(row: Row) -> EventRecord:
    time, (latitude, longitude) = row.time(), row.coordinates()
    advice = " km. If it is in metres, head the column depth_m."
    origin = OriginRecord(
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth_km=_bounded(_length(row, "depth", 1000), "depth", -100, 800, advice),
        author=row.text("author"),
        magnitudes=tuple(_magnitudes(row)),
    )
    return EventRecord(
        origins=(origin,),
        event_type=event_type_of(row.text("event_type") or ""),
        description=row.text("description") or row.text("name"),
        source_id=row.text("id"),
        simulated=row.raw("simulated").casefold() in ("true", "yes", "1", "истина"),
    )


def _magnitudes(row: Row) -> Iterator[MagnitudeRecord]:
    """The plain magnitude, then those that head their own columns, then the energy class."""
    if (value := _bounded(row.number("magnitude"), "magnitude", -9, 20)) is not None:
        uncertainty = _bounded(row.number("magnitude_error"), "magnitude error", 0, 10)
        yield MagnitudeRecord(
            type=_keyword(row, "magnitude_type") if row.text("magnitude_type") else "M",
            value=value,
            uncertainty=uncertainty,
        )
    for column in row.table.heading.columns:
        if column.scale and (value := _bounded(row.number_in(column), column.scale, -9, 10)) is not None:
            yield MagnitudeRecord(type=magnitude_type(column.scale), value=value)
    if (value := _bounded(row.number("energy_class"), "energy class", -5, 22)) is not None:
        yield MagnitudeRecord(type="K", value=value)


def _pick(row: Row) -> PickRecord:
    network, station = _codes(row)
    back_azimuth_deg = _bounded(row.number("back_azimuth"), "back azimuth", -360, 360)
    location, channel = _location_and_channel(row)
    return PickRecord(
        network=network,
        station=station,
        time=row.time(),
        location=location,
        channel=channel,
        phase=row.text("phase"),
        time_error_s=_bounded(row.number("time_error"), "time error", 0, 10_000),
        back_azimuth_deg=None if back_azimuth_deg in (None, -1) else back_azimuth_deg % 360,
        slowness_s_km=_slowness_s_km(row),
        snr=row.number("snr"),
        amplitude_nm=_amplitude_nm(row),
        period_s=_bounded(row.number("period"), "period", 0, 10_000),
        author=row.text("author"),
    )


def _location_and_channel(row: Row) -> tuple[str | None, str | None]:
    """The channel may be a whole NET.STA.LOC.CHA, as in our own list of detections."""
    if not row.text("channel"):
        return None, None
    channel = _keyword(row, "channel")
    location = row.raw("location").strip("-") if "location" in row.table.columns else None
    if channel.count(".") == 3:
        location, channel = channel.split(".")[2:]
    checked = codes(*_codes(row), location, channel.upper() if channel.islower() else channel)
    return checked["location"], checked["channel"]


def _slowness_km(table: Table) -> float | None:
    """The length that the slowness column counts seconds over."""
    unit = table.columns["slowness"]
    if {"km", "км"} & set(unit.unit):
        return 1.0
    return KM_PER_DEG if "°" in unit.heading or any(w[:3] in ("deg", "гра") for w in unit.unit) else None


def _slowness_s_km(row: Row) -> float | None:
    length_km = "slowness" in row.table.columns and _slowness_km(row.table)
    if length_km and (slowness := row.number("slowness")) is not None:
        known = _bounded(slowness, "slowness", 0, round(10 * length_km))
        return None if known is None else known / length_km
    size_m = row.table.metres_per_unit("velocity", 0)
    velocity = size_m and _bounded(row.number("velocity"), "velocity", 0, 1e9)
    return 1000 / (velocity * size_m) if velocity else None


def _amplitude_nm(row: Row) -> float | None:
    """Only where the heading says that it is a displacement; it might as well be in counts."""
    column = row.table.columns.get("amplitude")
    sizes_nm = {("nm",): 1, ("нм",): 1, ("um",): 1000, ("μm",): 1000, ("мкм",): 1000}
    if column is None or column.unit not in sizes_nm:
        return None
    amplitude = _bounded(row.number("amplitude", may_be_large=True), "amplitude", 0, 1e12)
    return None if amplitude is None else amplitude * sizes_nm[column.unit]
