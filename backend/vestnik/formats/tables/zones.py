"""Time zones, as a cell or a heading names them."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vestnik.errors import BadInput
from vestnik.formats.tables.numbers import quoted

_OFFSET = re.compile(r"(?:utc|gmt|ut)? ?([-+−]) ?(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)
# Only abbreviations that have one meaning: CST, IST and BST each have several.
_HOURS = {"z": 0, "utc": 0, "gmt": 0, "ut": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_HOURS |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_PLACES = {"msk": "Europe/Moscow", "мск": "Europe/Moscow", "almt": "Asia/Almaty"}
_IN_HEADING = re.compile(
    r"(?:utc|gmt)[ _]?[-+−] ?\d{1,2}(?::?\d\d)?|(?<=[( ])[-+]\d\d:?\d\d"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+"
    rf"|(?<![^\W_])(?:{'|'.join([*_HOURS, *_PLACES])})(?![^\W_])",
    re.IGNORECASE,
)


def parse_zone(text: str) -> tzinfo:
    name = text.strip("()[] ")
    if name.casefold() in _HOURS:
        hours = _HOURS[name.casefold()]
        return timezone(timedelta(hours=hours)) if hours else UTC
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) <= 14:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    place = _PLACES.get(name.casefold(), name)
    try:
        if re.fullmatch(r"[A-Za-z]+(/[A-Za-z_-]{2,30}){1,2}", place):
            return ZoneInfo(place)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise BadInput(f"the time zone {quoted(name)} is not known. Write it as an offset, such as +05:00.")


def zone_in_heading(heading: str) -> tzinfo | None:
    match = _IN_HEADING.search(heading)
    return parse_zone(match[0].replace("_", "")) if match else None
