"""Which table a file is, and which other files come in with it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.css import values
from vestnik.formats.css.channels import read_channels, response_files
from vestnik.formats.css.database import Database, data_lines, table_named
from vestnik.formats.css.events import JOINED_BY, read_events
from vestnik.formats.css.layout import Row, RowReader
from vestnik.formats.css.picks import read_picks
from vestnik.formats.css.schema import NAME, TABLES, UNUSED_TABLES
from vestnik.formats.css.stations import read_stations
from vestnik.formats.css.waveforms import data_files, read_waveforms
from vestnik.formats.text import head_text

_LINES_TRIED = 8
_NAMING_TABLES = ("affiliation", "snetsta", "schanloc")
_LOAD_DATE = re.compile(r"\s(-?\d{9,10}\.\d+|\d{8}|\d{1,4}[-/]\w{2,3}[-/]\w+)([ T][\d:.]+)?$")


@dataclass(frozen=True, slots=True)
class _Leader:
    """A table that can be imported for its own sake."""

    read: Callable[[Database], Iterator[Contents]]
    joins: tuple[str, ...] = ()
    files: Callable[[Database], set[Path]] = lambda database: set()


_LEADERS = {
    "wfdisc": _Leader(read_waveforms, files=data_files),
    "site": _Leader(read_stations),
    "sitechan": _Leader(read_channels, ("sensor", "instrument"), response_files),
    "sensor": _Leader(read_channels, ("sitechan", "instrument"), response_files),
    "origin": _Leader(read_events, tuple(JOINED_BY)),
    "arrival": _Leader(read_picks),
}
_READ_WITH = dict.fromkeys(JOINED_BY, "origin") | dict.fromkeys(_NAMING_TABLES, "site, wfdisc or arrival")
_READ_WITH["instrument"] = "sensor"


def _first_lines(source: Source) -> list[str]:
    return [line for _, line in islice(data_lines(head_text(source).split("\n")), _LINES_TRIED)]


def _is_named(table: str, source: Source) -> bool:
    if table_named(source.path) != table:
        return False
    if table in _NAMING_TABLES:
        # Two or three words would fit any text.
        return _has_load_dates(source)
    return any(map(RowReader(TABLES[table]).read, _first_lines(source)))


def _has_load_dates(source: Source) -> bool:
    lines = _first_lines(source)
    return 2 * sum(bool(_LOAD_DATE.search(line)) for line in lines) > len(lines)


def _is_unnamed(table: str, source: Source) -> bool:
    """Without its name to go by, every row tried must have the table's columns and a date that agrees."""
    if source.head[:2000].count(b" ") < len(TABLES[table][0]) or table_named(source.path) == table:
        return False
    lines = _first_lines(source)
    rows = map(RowReader(TABLES[table]).read, lines)
    try:
        return bool(lines) and all(row and _is_dated(row) for row in rows)
    except BadInput:
        return False


def _is_dated(row: Row) -> bool:
    if len(row["lddate"].split()) > 2:
        return False
    if "ondate" in row:
        values.day(row["offdate"])
        is_placed = "lat" not in row or values.coordinates(row)
        return bool(is_placed and (values.day(row["ondate"]) or row["ondate"] == -1))
    day = values.day(row["jdate"])
    return row["jdate"] == -1 or (day is not None and abs((values.time_of(row) - day).days) <= 1)


def _read(table: str, source: Source) -> Iterator[Contents]:
    if table in _LEADERS:
        return _LEADERS[table].read(Database(source, table))
    advice = (
        f"a CSS 3.0 {table} table comes in with its {_READ_WITH[table]} table; import that, or the folder"
    )
    return iter([Contents(problems=[advice])])


def _companions(table: str, source: Source) -> list[Path]:
    if (leader := _LEADERS.get(table)) is None:
        return []
    database = Database(source, table)
    return [*database.paths(*leader.joins, *_NAMING_TABLES), *leader.files(database)]


def _is_unused(source: Source) -> bool:
    return table_named(source.path) in UNUSED_TABLES and _has_load_dates(source)


def _format(table: str, test: Callable[[str, Source], bool], *, last_resort: bool = False) -> Format:
    read, companions = partial(_read, table), partial(_companions, table)
    return Format(f"CSS 3.0 {table}", partial(test, table), read, companions, last_resort, family=NAME)


FORMATS = (
    *(_format(table, _is_named) for table in TABLES),
    *(_format(table, _is_unnamed, last_resort=True) for table in _LEADERS),
    Format(
        NAME,
        _is_unused,
        lambda source: iter(()),
        last_resort=True,
        skipped_because="a CSS 3.0 table that Vestnik has no use for",
    ),
)
