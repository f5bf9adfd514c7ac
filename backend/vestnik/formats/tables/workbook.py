"""Excel workbooks (xlsx). Every sheet that holds a table of ours is read."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.tables.records import read_table
from vestnik.formats.tables.sheet import Rows, Sheet, find_heading, tidy_cell

MAX_UNPACKED_BYTES = 500 * 2**20
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 256
_ROWS_AT_ONCE = 1000


def _unpacked_bytes(source: Source) -> int | None:
    """None if it is no workbook. A zip's reader stops at the sizes that it declares, so they are a bound."""
    if not source.head.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(source.path) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
            return sum(member.file_size for member in archive.infolist()) if is_workbook else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """openpyxl warns of each feature that it lacks, and meets damage with whatever error comes first."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise BadInput(f"the workbook is damaged ({str(error)[:100]}). Save it again, or as CSV.") from error


@contextmanager
def _sheets(source: Source) -> Iterator[list[Sheet]]:
    from openpyxl import load_workbook

    if (_unpacked_bytes(source) or 0) > MAX_UNPACKED_BYTES:
        raise BadInput(f"the workbook unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB. Save it as CSV.")
    # Given a file, openpyxl does not mind what it is called.
    with source.path.open("rb") as file:
        with _as_bad_input():
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        yield [Sheet(partial(_rows, page), f"sheet {page.title!r}, row") for page in book.worksheets]


def _rows(page: Any) -> Rows:
    # The size that a sheet declares is often wrong.
    page.reset_dimensions()
    rows = enumerate(islice(page.iter_rows(max_col=_MOST_COLUMNS, values_only=True), _MOST_ROWS), 1)
    while True:
        with _as_bad_input():
            batch = list(islice(rows, _ROWS_AT_ONCE))
        if not batch:
            return
        for number, values in batch:
            if values.count(None) < len(values):
                yield number, ["" if value is None else _text(value) for value in values]


def _text(value: object) -> str:
    match value:
        case date() | time():
            return value.isoformat()
        case timedelta():
            return str(value)
        case float() if value.is_integer():
            return str(int(value))
    return tidy_cell(str(value))


def _holds_a_table(source: Source) -> bool:
    if _unpacked_bytes(source) is None:
        return False
    try:
        with _sheets(source) as sheets:
            return any(find_heading(sheet.rows()) for sheet in sheets)
    except BadInput:
        # Reading it will say what is wrong.
        return True


def _read(source: Source) -> Iterator[Contents]:
    with _sheets(source) as sheets:
        for sheet in sheets:
            try:
                if heading := find_heading(sheet.rows()):
                    yield from read_table(sheet, heading)
            except BadInput as error:
                yield Contents(problems=[str(error)])


FORMATS = (Format("xlsx", _holds_a_table, _read),)
