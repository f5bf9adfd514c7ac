"""A table's rows as values, read by what its headings say and by what the whole table shows."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from vestnik.errors import BadInput
from vestnik.formats.tables.columns import Column
from vestnik.formats.tables.numbers import decimal_mark, parse_angle, parse_number, quoted, side_sign
from vestnik.formats.tables.sheet import Cells, Heading, Rows, Sheet, filled
from vestnik.formats.tables.times import TimeReader, shows_day_first
from vestnik.formats.tables.zones import parse_zone, zone_in_heading

_NULLS = {
    "",
    "-",
    "--",
    "–",
    "—",
    "?",
    "n/a",
    "na",
    "nan",
    "null",
    "none",
    "#n/a",
    "\\n",
    "н/д",
    "#н/д",
    "нет",
}
_GUARDED_FORMULA = re.compile(r"'(?=\s*[=+\-@＝＋－＠])")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_TIME_ROLES = ("time", "date", "start", "end")
_CLOCK_ROLES = ("time", "hour", "date")
_METRES = {"m": 1.0, "м": 1.0, "masl": 1.0, "km": 1000.0, "км": 1000.0, "ft": 0.3048, "feet": 0.3048}
_METRES |= {"mi": 1609.344, "mil": 1609.344, "met": 1.0, "мет": 1.0, "kil": 1000.0, "кил": 1000.0}


class Table:
    def __init__(self, sheet: Sheet, heading: Heading) -> None:
        self.sheet, self.heading = sheet, heading
        # Of two columns with one role the first counts, unless only the second is in UTC.
        ranked = sorted(heading.columns, key=lambda column: (_zone_rank(column), column.index))
        self.columns: Mapping[str, Column] = {column.role: column for column in reversed(ranked)}
        self.zone = self._zone()
        self.decimal, self.times = self._survey()

    def rows(self) -> Iterator[tuple[str, "Row"]]:
        return ((self.sheet.place(number), Row(self, cells)) for number, cells in self._data())

    def metres_per_unit(self, role: str, default: float) -> float:
        words = self.columns[role].unit if role in self.columns else ()
        sizes = (_METRES.get(word) or _METRES.get(word[:3]) for word in words)
        return next(filter(None, sizes), default)

    def _data(self) -> Rows:
        """Less comments, and headings repeated where tables were joined."""
        heading = self.heading
        for number, cells in filled(self.sheet.rows()):
            is_comment = cells[0].startswith("#") and cells[0].casefold() not in _NULLS
            if number > heading.last_row and not is_comment and cells != heading.cells:
                yield number, cells

    def _zone(self) -> tzinfo:
        columns = [self.columns[role] for role in _CLOCK_ROLES if role in self.columns]
        zone = next(filter(None, (zone_in_heading(column.heading) for column in columns)), None)
        local = next((column for column in columns if column.is_local_time), None)
        if local and not zone and "zone" not in self.columns:
            return _UnnamedZone(local.heading)
        return zone or UTC

    def _survey(self) -> tuple[str | None, TimeReader]:
        """One row may settle the decimal mark, or the order of day and month, for all the others."""
        marks: set[str | None] = set()
        orders: set[bool | None] = set()
        dated = [self.columns[role].index for role in _TIME_ROLES if role in self.columns]
        measured = [
            self.columns[r].index for r in ("latitude", "longitude", "snr", "period") if r in self.columns
        ]
        for _, cells in self._data():
            orders.update(shows_day_first(cells[index]) for index in dated if index < len(cells))
            marks.update(decimal_mark(cells[index]) for index in measured if index < len(cells))
        marks.discard(None)
        day_first = frozenset(order for order in orders if order is not None)
        return marks.pop() if len(marks) == 1 else None, TimeReader(day_first)


def _zone_rank(column: Column) -> int:
    if column.role not in _CLOCK_ROLES:
        return 0
    return 2 if column.is_local_time else 0 if {"utc", "gmt"} & set(column.unit) else 1


class _UnnamedZone(tzinfo):
    """Stands for "local time", and objects when a time that names no zone of its own is placed in it."""

    def __init__(self, heading: str) -> None:
        self._heading = heading

    def utcoffset(self, dt: datetime | None) -> None:
        raise BadInput(f"{quoted(self._heading)} does not say which time zone. Head it as in 'time (UTC+5)'.")

    dst = tzname = utcoffset


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    cells: Cells

    def check_width(self) -> None:
        """Spare cells mean that the ones before them may have slipped too."""
        headings = self.table.heading.cells
        if any(self.cells[len(headings) :]):
            raise BadInput(
                f"it has {len(self.cells)} cells but there are {len(headings)} headings. "
                "Put quotes round any value that holds the separator."
            )
        if len(self.cells) < len(headings) and not self.table.sheet.has_blank_cells:
            raise BadInput(
                f"it has {len(self.cells)} cells but there are {len(headings)} headings. Write - for a blank."
            )

    def cell(self, column: Column | None) -> str:
        text = self.cells[column.index] if column and column.index < len(self.cells) else ""
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            return kept[1]
        return text[1:] if _GUARDED_FORMULA.match(text) else text

    def raw(self, role: str) -> str:
        """For codes, where `NA` is a network and `--` a location."""
        return self.cell(self.table.columns.get(role))

    def text(self, role: str) -> str | None:
        text = self.raw(role)
        return None if text.casefold() in _NULLS else text

    def needed(self, role: str) -> str:
        if (text := self.text(role)) is None:
            raise BadInput(f"the {role} is missing")
        return text

    def number_in(self, column: Column | None, *, may_be_large: bool = False) -> float | None:
        if column is None or (text := self.cell(column)).casefold() in _NULLS:
            return None
        # A unit may be repeated in every cell.
        unit = next((word for word in column.unit if text.endswith(word)), "")
        digits = text.removesuffix(unit).rstrip("° ")
        return parse_number(digits, column.heading, decimal=self.table.decimal, may_be_large=may_be_large)

    def number(self, role: str, *, may_be_large: bool = False) -> float | None:
        return self.number_in(self.table.columns.get(role), may_be_large=may_be_large)

    def coordinates(self) -> tuple[float, float]:
        latitude, longitude = self._angle("latitude"), self._angle("longitude")
        if not -90 <= latitude <= 90:
            hint = (
                " Are latitude and longitude swapped?"
                if abs(latitude) <= 360 and abs(longitude) <= 90
                else ""
            )
            raise BadInput(f"latitude {latitude:.10g} is outside -90..90.{hint}")
        if not -180 <= longitude <= 360:
            raise BadInput(f"longitude {longitude:.10g} is outside -180..360")
        return latitude, round(longitude - 360, 9) if longitude > 180 else longitude

    def _angle(self, axis: str) -> float:
        parts = [self.needed(axis), *(self.text(f"{axis}_{part}") for part in ("minutes", "seconds", "side"))]
        unit = self.table.columns[axis].unit
        sign = next(filter(None, (side_sign(axis, word) for word in ("".join(unit), *unit[-1:]))), 1)
        return parse_angle(" ".join(filter(None, parts)), axis, heading_sign=sign)

    def time(self) -> datetime:
        columns, date, clock = self.table.columns, self.text("date"), self.text("time")
        if "hour" in columns and "minute" in columns:
            clock = f"{self._whole('hour')}:{self._whole('minute'):0>2}:{self.text('second') or 0}"
        if "year" in columns and columns.keys() & {"day", "day_of_year"} and not date:
            date = self._date_in_parts()
        if date is None and "date" in columns and len(clock or "") < 16:
            raise BadInput("the date is missing")
        if not (date or clock):
            raise BadInput("the time is missing")
        zone = parse_zone(name) if (name := self.text("zone")) else self.table.zone
        if date and clock and not re.match(r"\d{4}[-/.]\d\d?[-/.]|\d\d?[-/.]\d\d?[-/.]\d{4}[ T]", clock):
            return self.table.times.read(date, clock, zone)
        return self.table.times.read(clock or date or "", zone=zone)

    def day(self, role: str) -> datetime | None:
        text = self.text(role)
        if text is None or re.match(r"2[2-9]\d\d[-/]", text):
            return None
        return self.table.times.read(text, needs_clock=False)

    def _date_in_parts(self) -> str:
        year = self._whole("year")
        if len(year) < 4:
            raise BadInput(f"the year {quoted(year)} does not say its century. Write it with four digits.")
        if "month" in self.table.columns and "day" in self.table.columns:
            return f"{year}-{self._whole('month')}-{self._whole('day')}"
        return f"{year}-{self._whole('day_of_year' if 'day_of_year' in self.table.columns else 'day'):0>3}"

    def _whole(self, role: str) -> str:
        return re.sub(r"[.,]0*$", "", self.needed(role))
