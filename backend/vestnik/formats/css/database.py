"""The tables that lie side by side and make one database, and the files that they name."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.css.layout import Row, RowReader
from vestnik.formats.css.schema import TABLES, UNUSED_TABLES
from vestnik.formats.lines import read_lines

T = TypeVar("T")

_NAMES = "|".join(sorted([*TABLES, *UNUSED_TABLES], key=len, reverse=True))
# The greedy start finds the last name: origin.site is the site table of a database called origin.
_FILE_NAME = re.compile(rf"(.*[._ -]|)({_NAMES})([._ -].*|)", re.IGNORECASE | re.ASCII | re.DOTALL)


def table_named(path: Path) -> str | None:
    """The table that a name such as `db.site` or `site.dat` promises."""
    match = _FILE_NAME.fullmatch(path.name)
    return match[2].lower() if match else None


def data_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, less the blank ones and comments."""
    for number, line in enumerate(lines, 1):
        if (text := line.rstrip()) and not text.startswith("#"):
            yield number, text.replace("\t", " ").replace("\xa0", " ")


@dataclass(slots=True)
class Database:
    """Seen from one of its tables. Rows that cannot be used are noted in `problems`."""

    source: Source
    table: str
    problems: list[str] = field(default_factory=list)

    def path(self, table: str) -> Path | None:
        if table == self.table:
            return self.source.path
        match = _FILE_NAME.fullmatch(self.source.path.name)
        if match is None or match[2].lower() != self.table:
            return None
        for spelling in (table, table.upper(), table.title()):
            path = self.source.path.with_name(f"{match[1]}{spelling}{match[3]}")
            if self._is_inside_fence(path) and os.path.isfile(path):  # noqa: PTH113 (Path's can raise)
                return path
        return None

    def paths(self, *tables: str) -> list[Path]:
        return [path for table in tables if table != self.table and (path := self.path(table))]

    def quietly(self) -> "Database":
        """For looking something up in a table whose faults are reported when it is itself imported."""
        return Database(self.source, self.table)

    def rows(self, table: str) -> Iterator[Row]:
        """Each row, with its `place` for messages. A table that is not there has none."""
        if (path := self.path(table)) is None:
            return
        prefix = "" if table == self.table else f"{path.name}, "
        reader = RowReader(TABLES[table])
        try:
            for number, line in data_lines(read_lines(path)):
                if (row := reader.read(line)) is None:
                    self.problems.append(f"{prefix}line {number}: {_misfit(table, line)}")
                elif not _is_deleted(row):
                    row["place"] = f"{prefix}line {number}"
                    yield row
        except BadInput as error:
            self.problems.append(f"{prefix}{error}")
        except OSError as error:
            self.problems.append(f"{path.name}: it cannot be read ({error.strerror})")

    def each(self, rows: Iterable[Row], convert: Callable[[Row], T]) -> Iterator[T]:
        for row in rows:
            try:
                yield convert(row)
            except BadInput as error:
                self.note(row, error.cause)

    def note(self, row: Row, cause: str) -> None:
        self.problems.append(f"{row['place']}: {cause}")

    def take_problems(self) -> list[str]:
        taken = list(dict.fromkeys(self.problems))
        self.problems.clear()
        return taken

    def file_of(self, row: Row) -> Path:
        """The file that a row's `dir` and `dfile` name, or its gzipped copy."""
        name = Path(row["dir"], row["dfile"])
        for path in (self.source.path.parent / name, self.source.path.parent / f"{name}.gz"):
            if "\0" in str(name):
                break
            if not self._is_inside_fence(path):
                raise BadInput(
                    f"{name} lies outside the folder being imported. "
                    "Move it inside, or name the table on the command line."
                )
            if os.path.isfile(path):  # noqa: PTH113
                return path
        raise BadInput(f"the file {name} is missing")

    def files_of(self, rows: Iterable[Row]) -> set[Path]:
        named = {(row["dir"], row["dfile"]): row["place"] for row in rows}
        once = ({"dir": dir, "dfile": dfile, "place": place} for (dir, dfile), place in named.items())
        return set(self.each(once, self.file_of))

    def _is_inside_fence(self, path: Path) -> bool:
        fence = self.source.fence
        return fence is None or Path(os.path.realpath(path)).is_relative_to(os.path.realpath(fence))


def _is_deleted(row: Row) -> bool:
    """Antelope deletes a row by making every value null."""
    return row["lddate"].startswith("-9999999999") and not any(
        value.strip("- ") if isinstance(value, str) else value > 0
        for name, value in row.items()
        if name not in ("lddate", "endtime", "calratio")
    )


def _misfit(table: str, line: str) -> str:
    names = " ".join(column.name for column in TABLES[table][0])
    return f"{line[:30].strip()!r}... is not a whole row of a {table} table, whose columns are: {names}"
