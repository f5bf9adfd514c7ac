"""What the bulletin readers share: lines, checked values, and gathering events into batches."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Source
from vestnik.formats.bulletins.vocabulary import one_line
from vestnik.formats.text import detect_encoding, unicode_encoding
from vestnik.records.bulletin import PickRecord
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY
from vestnik.science.geodesy import EARTH_RADIUS_KM

UNSPECIFIED_MAGNITUDE = "M"
"""QuakeML's name for a magnitude of no stated type."""

_RECORDS_PER_BATCH = 5000
_LONGEST_LINE = 4096
_LARGEST_NUMBER = 1e15
_HIGHEST_KM = 200
# A wrong solution may lie after its picks, but not by much. Infrasound arrives many hours later.
_EARLIEST_PICK = timedelta(hours=2)

Line = tuple[int, str]
"""A line's number and its text."""


def numbered_lines(source: Source) -> Iterator[Line]:
    """The file's lines, one at a time, without what trails them and with control characters as spaces."""
    with source.path.open(encoding=_encoding(source), errors="replace") as file:
        for number, line in enumerate(file, 1):
            yield number, one_line(line[:_LONGEST_LINE].lstrip("\ufeff").expandtabs()).rstrip()


def _encoding(source: Source) -> str:
    if (wide := unicode_encoding(source.head)) not in ("utf-8", None):
        return str(wide)
    with source.path.open("rb") as file:
        return detect_encoding(b"".join(islice((line for line in file if not line.isascii()), 1000)))


def in_batches(parts: Iterable[Contents]) -> Iterator[Contents]:
    """Join the contents of single events. What came before a fault that ends the file is still given."""
    batch, size = Contents(), 0
    try:
        for part in parts:
            batch.events += part.events
            batch.picks += part.picks
            batch.problems += part.problems
            size += 1 + len(part.picks) + sum(len(e.picks) + len(e.origins[0].arrivals) for e in part.events)
            if size >= _RECORDS_PER_BATCH:
                yield batch
                batch, size = Contents(), 0
    except BadInput:
        if size:
            yield batch
        raise
    if size:
        yield batch


@contextmanager
def noting(problems: list[str], line_number: int | None) -> Iterator[None]:
    """Turn bad input into a problem with its place, and carry on."""
    try:
        yield
    except BadInput as error:
        problems.append(f"line {line_number}: {error}")


def unlocated(line_number: int | None, picks: list[PickRecord], problems: list[str]) -> Contents:
    """An event that has no usable origin. Its picks may still be associated here."""
    kept = f"; its picks ({len(picks)}) come in without it" if picks else ""
    problem = f"line {line_number}: the event has no origin with a time and an epicentre{kept}"
    return Contents(picks=picks, problems=[*problems, problem])


def number(text: str | None, name: str) -> float | None:
    """None for a blank, for NaN or infinity, and for the asterisks of a Fortran field that overflowed."""
    if not text or not (text := text.strip()).strip("*"):
        return None
    try:
        value = float(text)
    except ValueError:
        raise BadInput(f"the {name} {text[:40]!r} is not a number") from None
    return value if math.isfinite(value) and abs(value) < _LARGEST_NUMBER else None


def whole_number(text: str | None, name: str) -> int | None:
    value = number(text, name)
    return None if value is None else round(value)


def required(value: float | None, name: str) -> float:
    if value is None:
        raise BadInput(f"the {name} is missing")
    return value


def divided(value: float | None, divisor: float) -> float | None:
    return None if value is None else value / divisor


def hypocentre(latitude: float, longitude: float, depth_km: float | None) -> dict[str, Any]:
    """An origin's three fields, checked, with the longitude in -180..180."""
    if abs(latitude) > 90:
        raise BadInput(f"latitude {latitude:g} is outside -90..90. Are latitude and longitude swapped?")
    if abs(longitude) > 360:
        raise BadInput(f"longitude {longitude:g} is outside -180..360")
    if depth_km is not None and not -_HIGHEST_KM <= depth_km <= EARTH_RADIUS_KM:
        raise BadInput(f"a depth of {depth_km:g} km is not in the Earth or its atmosphere")
    if abs(longitude) > 180:
        longitude = round(longitude - math.copysign(360, longitude), 10)
    return {"latitude": latitude, "longitude": longitude, "depth_km": depth_km}


def codes(
    network: str | None, station: str | None, location: str | None, channel: str | None
) -> dict[str, Any]:
    """A reading's four codes, checked. A location or channel that the file does not give stays None."""
    checked = ChannelId.of(network, station, location, channel and channel.replace(" ", ""))
    return {
        "network": checked.network,
        "station": checked.station,
        "location": None if location is None else checked.location,
        "channel": checked.channel or None,
    }


def midnight_of(year: int, month: int, day: int) -> datetime:
    """The first and last years are left out, so that sums with the date cannot overflow."""
    try:
        if 1 < year < 9999:
            return datetime(year, month, day, tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise BadInput(f"there is no date {year:04}-{month:02}-{day:02}")


def clock(hour: int, minute: int, second: float, *, most_hours: int = 24, most_s: float = 61) -> timedelta:
    """The time since midnight. Second 60 is allowed, for leap seconds and for programs that round up."""
    if not (0 <= hour <= most_hours and 0 <= minute < 60 and 0 <= second < most_s):
        raise BadInput(f"there is no time {hour:02}:{minute:02}:{second:g}")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def dated(since_midnight: timedelta, origin_time: datetime) -> datetime:
    """Give a pick its date, which may be the day after the origin's."""
    moment = origin_time.replace(hour=0, minute=0, second=0, microsecond=0) + since_midnight
    earliest = origin_time - _EARLIEST_PICK
    return earliest + (moment - earliest) % DAY
