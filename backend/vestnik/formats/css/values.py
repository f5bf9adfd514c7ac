"""What the numbers in a row mean. A value outside its column's range is CSS's way of saying "unknown"."""

from datetime import UTC, datetime, timedelta

from vestnik.errors import BadInput
from vestnik.formats.css.layout import Row
from vestnik.records.time import from_seconds

_NULL_TIME_S = 9_999_999_999
_OPEN_YEAR = 2200
"""The IDC ends open epochs on 2286324, the day of the null time; others choose later days."""


def within(value: float, low: float, high: float) -> float | None:
    return value if low <= value <= high else None


def positive(value: float) -> float | None:
    return value if value > 0 else None


def count(value: int) -> int | None:
    return value if 0 <= value < 1_000_000 else None


def identifier(value: int) -> str | None:
    return str(value) if value >= 0 else None


def moment(seconds: float) -> datetime | None:
    return from_seconds(seconds) if abs(seconds) < _NULL_TIME_S else None


def time_of(row: Row) -> datetime:
    if (time := moment(row["time"])) is None:
        raise BadInput(f"the time {row['time']} is null or out of range")
    return time


def day(year_and_day: int) -> datetime | None:
    year, number = divmod(year_and_day, 1000)
    if year_and_day <= 0 or (_OPEN_YEAR <= year <= 9999):
        return None
    if not 1000 <= year < _OPEN_YEAR or number > 366:
        raise BadInput(f"{year_and_day} is not a year followed by a day of the year, such as 2003270")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=max(number - 1, 0))


def coordinates(row: Row) -> tuple[float, float]:
    latitude, longitude = row["lat"], row["lon"]
    if -999 in (latitude, longitude):
        raise BadInput("the latitude or longitude is null")
    if not -90 <= latitude <= 90:
        raise BadInput(f"latitude {latitude} is outside -90..90. Are latitude and longitude swapped?")
    if not -180 <= longitude <= 360:
        raise BadInput(f"longitude {longitude} is outside -180..360")
    return latitude, round(longitude - 360, 9) if longitude > 180 else longitude
