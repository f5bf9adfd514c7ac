"""Dates and times as people and spreadsheets write them. Nothing ambiguous is guessed."""

import calendar
import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from vestnik.errors import BadInput
from vestnik.formats.tables.numbers import quoted
from vestnik.formats.tables.zones import parse_zone
from vestnik.records.time import EPOCH

YEARS = range(1000, 2200)
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 (a workbook's times have no zone)
_EXCEL_DAYS = (10_000, 80_000)
"""1927 to 2119. Smaller numbers could be years, and larger ones are seconds from 1970."""
_ISO_ADVICE = "Write it as 2003-09-27 11:33:24."

_MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "янв фев мар апр май июн июл авг сен окт ноя дек",
    "қаң ақп нау сәу мам мау шіл там қыр қаз қар жел",
)
_MONTHS = {name: n for names in _MONTH_NAMES for n, name in enumerate(names.split(), 1)}
_MONTHS["мая"] = 5
_NOISE = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b"
    r"|(?<=\d) ?(года?|г|жылғы|ж)\b\.?| (at|of|в)(?= )",
    re.IGNORECASE,
)
_DATES = tuple(
    re.compile(rf"{form}(?:(?:[Tt_:-]|,? |,)(?P<rest>.+)|[Zz.])?")
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/. ])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/. ])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})[-/.,: ]?(?P<day_of_year>\d{3})",
        r"(?P<day>\d\d?)\.?[-/ ]?(?P<name>[^\W\d_]{3,})\.?,?[-/ ]?(?P<year>\d{4}|\d\d)",
        r"(?P<name>[^\W\d_]{3,})\.?[-/ ](?P<day>\d\d?),?[-/ ](?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})[-/ ](?P<name>[^\W\d_]{3,})\.?[-/ ](?P<day>\d\d?)",
        r"(?P<year>\d{4}) (?P<day>\d\d?) (?P<name>[^\W\d_]{3,})",
    )
)
_CLOCKS = tuple(
    re.compile(rf"{form}(?: ?(?P<half>[ap])\.?m\b\.?)? ?(?P<zone>[-+−(\[a-zа-я].*)?", re.IGNORECASE)
    for form in (
        r"(?P<hour>\d\d?)(?P<mark>[-:. ])(?P<minute>\d\d?)(?P=mark)(?P<second>\d\d?(?:[.,]\d*)?)",
        r"(?P<hour>\d\d?):(?P<minute>\d\d)(?P<second>)",
        r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d*)?)",
    )
)
_NUMBER = re.compile(r"-?\d+([.,]\d*)?([eE]\+?\d\d?)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})(\d{6}(?:[.,]\d*)?)")
_CTIME = re.compile(r"([^\W\d_]{3} \d\d?) (\d\d:\d\d:[\d.]+(?: [A-Za-z]+)?) (\d{4})")
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)([-/. ])(\d\d?)\2\d\d")


def shows_day_first(text: str) -> bool | None:
    """What a date such as 27/09/2003 proves about the order of day and month, if anything."""
    match = _DAY_AND_MONTH.match(text)
    if match is None or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


@dataclass(frozen=True, slots=True)
class TimeReader:
    """Reads the times of one table."""

    day_first: frozenset[bool] = frozenset()
    """What the table's dates prove: nothing, one order, or both."""

    def read(self, date: str, clock: str = "", zone: tzinfo = UTC, *, needs_clock: bool = True) -> datetime:
        """`date` may hold the time of day too. A zone in the text overrides the one given."""
        text = f"{date} {clock}".strip()
        try:
            if not clock and (counted := _counted(_tidy(date), zone)):
                return _in_range(counted, text)
            day, rest = self._day(_tidy(date))
            if not (clock or rest) and needs_clock:
                raise BadInput(f"{quoted(text)} has no time of day. {_ISO_ADVICE}")
            since_midnight, stated = _clock(_tidy(clock) or rest or "00:00")
            return _in_range(_placed(day + since_midnight, stated or zone, text), text)
        except (ValueError, OverflowError):
            raise BadInput(f"{quoted(text)} is not a date and time. {_ISO_ADVICE}") from None

    def _day(self, text: str) -> tuple[datetime, str]:
        """Midnight, and the text that follows the date."""
        if re.fullmatch(r"\d{5}([.,]0*)?", text):
            return _EXCEL_EPOCH + timedelta(days=int(text[:5])), ""
        if (match := next(filter(None, (form.fullmatch(text) for form in _DATES)), None)) is None:
            raise ValueError(text)
        parts = match.groupdict("")
        if len(parts["year"]) == 2:
            raise BadInput(f"{quoted(text)} does not say its century. Write the year with four digits.")
        new_year = datetime(int(parts["year"]), 1, 1)  # noqa: DTZ001 (the zone comes with the clock)
        if "day_of_year" not in parts:
            month, day = self._month_and_day(parts, text)
            return new_year.replace(month=month, day=day), parts["rest"]
        if not 1 <= int(parts["day_of_year"]) <= 365 + calendar.isleap(new_year.year):
            raise ValueError(text)
        return new_year + timedelta(days=int(parts["day_of_year"]) - 1), parts["rest"]

    def _month_and_day(self, parts: dict[str, str], text: str) -> tuple[int, int]:
        if "name" in parts:
            return _MONTHS.get(parts["name"][:3].casefold(), 0), int(parts["day"])
        if "month" in parts:
            return int(parts["month"]), int(parts["day"])
        first, second = int(parts["first"]), int(parts["second"])
        if first == second or max(first, second) > 12:
            return min(first, second), max(first, second)
        # Nobody who writes dates with full stops puts the month first, unless the table shows it.
        orders = self.day_first or ({True} if parts["mark"] == "." else set())
        if len(orders) == 1:
            return (second, first) if True in orders else (first, second)
        cause = "the table has dates in both orders" if orders else "no other date in the table settles it"
        raise BadInput(
            f"{quoted(text)} could be {first} {calendar.month_name[second]} or {second} "
            f"{calendar.month_name[first]}, and {cause}. Write dates as year-month-day."
        )


def _tidy(text: str) -> str:
    plain = _NOISE.sub("", " ".join(unicodedata.normalize("NFKC", text[:100]).split()))
    if compact := _COMPACT.fullmatch(plain):
        return f"{compact[1]}T{compact[2]}"
    return f"{ctime[1]} {ctime[3]} {ctime[2]}" if (ctime := _CTIME.fullmatch(plain)) else plain


def _counted(text: str, zone: tzinfo) -> datetime | None:
    """A plain number: Excel's days, or seconds or milliseconds from 1970. None if it may be a date."""
    if not _NUMBER.fullmatch(text) or re.fullmatch(r"(19|20)\d\d([.,]?[0-3]\d\d|[01]\d[0-3]\d)", text):
        return None
    if "e" in text.lower() and len(text) < 14:
        raise BadInput(f"the time {quoted(text)} has been rounded by a spreadsheet. Save it with all digits.")
    value = float(text.replace(",", "."))
    if _EXCEL_DAYS[0] <= value < _EXCEL_DAYS[1]:
        return _placed(_EXCEL_EPOCH + timedelta(milliseconds=round(value * 86_400_000)), zone, text)
    if abs(value) < _EXCEL_DAYS[1] or re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d\d{4}", text):
        raise ValueError(text)
    return EPOCH + timedelta(seconds=value if abs(value) < 1e10 else value / 1000)


def _clock(text: str) -> tuple[timedelta, tzinfo | None]:
    if re.fullmatch(r"0([.,]\d+)?", text):
        return timedelta(milliseconds=round(float(text.replace(",", ".")) * 86_400_000)), None
    if (match := next(filter(None, (form.fullmatch(text) for form in _CLOCKS)), None)) is None:
        raise ValueError(text)
    hour, minute = int(match["hour"]), int(match["minute"])
    second = float(match["second"].replace(",", ".") or 0)
    if match["half"]:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    # 24:00:00 ends a day, and a 60th second is a leap second or a rounded 59.996.
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(text)
    zone = parse_zone(re.sub(r"(?<=\d) ?([\[(].*|[A-Z]{3,4})$", "", match["zone"])) if match["zone"] else None
    return timedelta(hours=hour, minutes=minute, seconds=second), zone


def _placed(wall: datetime, zone: tzinfo, text: str) -> datetime:
    if zone.utcoffset(wall) != zone.utcoffset(wall.replace(fold=1)):
        raise BadInput(f"{quoted(text)} falls in the hour when the clocks changed in {zone}. Give it in UTC.")
    return wall.replace(tzinfo=zone).astimezone(UTC)


def _in_range(moment: datetime, text: str) -> datetime:
    if moment.year not in YEARS:
        raise BadInput(f"the time {quoted(text)} is outside the years {YEARS.start} to {YEARS.stop - 1}")
    return moment
