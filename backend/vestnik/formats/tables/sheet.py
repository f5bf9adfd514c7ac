"""A grid of text cells, wherever it came from, and the heading row that makes it one of our tables."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice, zip_longest
from unicodedata import normalize

from vestnik.formats.tables.columns import Column, columns_of, is_unit
from vestnik.formats.tables.numbers import is_number

Cells = list[str]
Rows = Iterator[tuple[int, Cells]]
"""Each row with its number as the user's editor shows it."""

HEADING_WITHIN_ROWS = 100
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b\u200e\u200f\ufeff]")
_ISC_HEADINGS = ["station", "", "latitude", "longitude", "elevation_m"]


@dataclass(frozen=True, slots=True)
class Sheet:
    rows: Callable[[], Rows]
    """Starts from the top at each call."""
    row_name: str = "line"
    has_blank_cells: bool = True
    """False where a blank leaves no trace, so that the cells after it slip."""

    def place(self, number: int) -> str:
        return f"{self.row_name} {number}"


class Kind(StrEnum):
    STATIONS = "a station list"
    ORIGINS = "a table of origins"
    ARRIVALS = "a table of arrivals"


@dataclass(frozen=True, slots=True)
class Heading:
    kind: Kind
    missing: str | None
    """The column that it lacks to be a table of that kind."""
    columns: list[Column]
    cells: Cells
    first_row: int
    last_row: int
    """The data lie below this row."""


def tidy_cell(text: str) -> str:
    return normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").strip()


def filled(rows: Iterable[tuple[int, Cells]]) -> Rows:
    return ((number, cells) for number, cells in rows if any(cells))


def find_heading(rows: Rows) -> Heading | None:
    """The first row that heads a table of ours or, failing that, the first that nearly does."""
    top = list(islice(filled(rows), HEADING_WITHIN_ROWS))
    pairs = zip_longest(top, top[1:])
    found = [heading for row, below in pairs if (heading := _heading(row, below))]
    return min(found, key=lambda heading: heading.missing is not None, default=None) or _isc_list(top)


def _heading(row: tuple[int, Cells], below: tuple[int, Cells] | None) -> Heading | None:
    (number, cells), last_row = row, row[0]
    if sum(map(is_number, cells)) > len(cells) / 2:
        return None
    if below and all(map(is_unit, below[1])):
        pairs = zip_longest(cells, below[1], fillvalue="")
        cells, last_row = [f"{name} ({unit})" if unit else name for name, unit in pairs], below[0]
    columns = columns_of(cells)
    kind = _kind({column.role for column in columns}, others=sum(map(bool, cells)) - len(columns))
    return Heading(*kind, columns, cells, number, last_row) if kind else None


def _kind(roles: set[str], others: int) -> tuple[Kind, str | None] | None:
    """Each kind has the columns that it needs, and signs that tell it from a table about something else."""
    if roles & {"date", "year"}:
        roles = roles | {"time"}
    has_size = bool(roles & {"magnitude", "scale", "energy_class"})
    is_source = has_size or bool(roles & {"depth", "event_type"})
    is_reading = bool(roles & {"phase", "back_azimuth", "slowness"})
    is_site = "station" in roles and not (has_size and "time" in roles)
    coordinates = roles & {"latitude", "longitude"}

    if is_reading and len(lacking := _lacking(roles, "station", "time")) <= ("phase" in roles and others < 3):
        return Kind.ARRIVALS, next(iter(lacking), None)
    if is_site or (len(coordinates) == 2 and "time" not in roles and roles & {"network", "elevation"}):
        lacking = _lacking(roles, "station", "latitude", "longitude")
        if len(lacking) <= 1 and not (has_size and lacking):
            return Kind.STATIONS, next(iter(lacking), None)
        if roles <= {"station", "time", "date", "network", "channel"} and "time" in roles and not others:
            return Kind.ARRIVALS, "phase"
    lacking = _lacking(roles, "time", "latitude", "longitude")
    if len(lacking) <= 1 and (has_size or "depth" in roles) and (not lacking or has_size or others < 2):
        return Kind.ORIGINS, next(iter(lacking), None)
    if not lacking and (is_source or not others) and not roles & {"elevation", "velocity"}:
        return Kind.ORIGINS, None
    return None


def _lacking(roles: set[str], *needed: str) -> list[str]:
    return [role for role in needed if role not in roles]


def _isc_list(top: list[tuple[int, Cells]]) -> Heading | None:
    """The ISC's station list has no heading: code, primary code, latitude, longitude and elevation."""
    rows = [cells for _, cells in top[:10] if not cells[0].startswith("#")]
    if not rows or any(len(cells) != len(_ISC_HEADINGS) for cells in rows):
        return None
    has_codes = all(code.isalnum() and code.isupper() and len(code) <= 6 for row in rows for code in row[:2])
    has_numbers = all(is_number(cell) for row in rows for cell in row[2:])
    if has_codes and has_numbers and any(row[0] == row[1] for row in rows):
        return Heading(Kind.STATIONS, None, columns_of(_ISC_HEADINGS), _ISC_HEADINGS, 0, 0)
    return None
