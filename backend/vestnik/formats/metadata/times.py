"""The times at which epochs start and end."""

import re
from datetime import UTC, datetime, timedelta

from vestnik.errors import BadInput

_TIME = re.compile(
    r"""(?P<year>\d{4}) (?: [-/](?P<month>\d\d?)[-/](?P<day>\d\d?) | [,.](?P<day_of_year>\d{1,3}) )
    (?: [T ,.] (?P<hour>\d\d?) (?: [:.](?P<minute>\d\d?) (?: [:.](?P<second>\d\d?(?:\.\d*)?) )? )? )?
    [\s,]* (?: Z | UTC | (?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_min>\d\d)? )?""",
    re.VERBOSE | re.ASCII,
)
_OPEN = ("", "none", "null", "(null)", "no ending time")


def parse_time(value: str | None) -> datetime | None:
    """ISO 8601 or SEED's day of year, in UTC unless it says otherwise. 24:00:00 is the next midnight."""
    if (value := (value or "").strip()).lower() in _OPEN:
        return None
    try:
        if match := _TIME.fullmatch(value):
            return _midnight(match) + _clock(match)
    except OverflowError:
        return None
    except ValueError:
        pass
    raise BadInput(f"{value[:40]!r} is not a time such as 2003-09-27T11:33:24")


def format_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")


def parse_epoch(start: str | None, end: str | None) -> tuple[datetime | None, datetime | None]:
    first, last = parse_time(start), parse_time(end)
    if first and last and last < first:
        raise BadInput(f"the epoch ends at {format_time(last)}, before it starts at {format_time(first)}")
    return first, last


def _midnight(match: re.Match[str]) -> datetime:
    if match["month"]:
        return datetime(int(match["year"]), int(match["month"]), int(match["day"]), tzinfo=UTC)
    if not 1 <= (day := int(match["day_of_year"])) <= 366:
        raise ValueError
    return datetime(int(match["year"]), 1, 1, tzinfo=UTC) + timedelta(days=day - 1)


def _clock(match: re.Match[str]) -> timedelta:
    hour, minute, second, zone_h, zone_min = (
        float(match[name] or 0) for name in ("hour", "minute", "second", "zone_h", "zone_min")
    )
    # rdseed ends an open epoch at 24:60:60.99999.
    if hour > 24 or minute > 60 or second >= 61:
        raise ValueError
    zone = timedelta(hours=zone_h, minutes=zone_min) * (-1 if match["sign"] == "-" else 1)
    return timedelta(hours=hour, minutes=minute, seconds=second) - zone
