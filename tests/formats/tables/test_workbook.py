import zipfile
from datetime import UTC, date, datetime, time

import openpyxl
import pytest

from tests.support.tables import format_of, read
from vestnik.errors import BadInput
from vestnik.formats.tables import workbook

STATIONS = [["Станции"], [], [None, "Код", "Широта", "Долгота"], [None, 109, 46.75, "82,25"]]


def book(folder, **sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_every_sheet_that_holds_a_table_is_read(tmp_path):
    origins = [["date", "time", "lat", "lon"], [date(2003, 9, 27), time(11, 33, 24, 500000), 50, 87]]
    arrivals = [["station", "phase", "time"], ["MKAR", "P", datetime(2003, 9, 28)]]  # noqa: DTZ001
    contents = read(book(tmp_path, notes=[["hello"]], s=STATIONS, o=origins, a=arrivals))
    assert [(s.code, s.position.longitude) for s in contents.stations] == [("109", 82.25)]
    assert contents.events[0].origins[0].time == datetime(2003, 9, 27, 11, 33, 24, 500000, UTC)
    assert (contents.picks[0].time, contents.problems) == (datetime(2003, 9, 28, tzinfo=UTC), [])


def test_a_problem_names_its_sheet_and_row(tmp_path):
    contents = read(book(tmp_path, near=[["station", "lat"]], list=[*STATIONS, [None, "A", 95, 100]]))
    assert len(contents.stations) == 1
    assert [p.partition(":")[0] for p in contents.problems] == ["sheet 'near', row 1", "sheet 'list', row 5"]


def test_an_unrelated_workbook_is_not_recognised(tmp_path):
    assert format_of(book(tmp_path, budget=[["item", "cost"], ["cable", 3]])) is None


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(BadInput, match="unpacks to over"):
        read(book(tmp_path, s=STATIONS))


def test_a_damaged_workbook_is_refused_in_words(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook")
    with pytest.raises(BadInput, match="damaged"):
        read(tmp_path / "book.xlsx")
