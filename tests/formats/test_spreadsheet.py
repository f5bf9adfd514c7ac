import csv
import io
from datetime import UTC, datetime

import pytest

from vestnik.formats.spreadsheet import csv_chunks


def table(*rows):
    return list(csv.reader(io.StringIO(b"".join(csv_chunks(["a"], rows)).decode(), newline="")))[1:]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+A1", "@SUM(A1)", "  =1", "\t=1", "\r=1"])
def test_text_that_looks_like_a_formula_gets_an_apostrophe(text):
    assert table([text]) == [["'" + text]]


def test_numbers_times_and_plain_text_are_left_alone():
    row = [-3.5, None, True, datetime(2003, 9, 27, tzinfo=UTC), 'Алтай, "Чуя"\nsecond line']
    assert table(row) == [["-3.5", "", "true", "2003-09-27T00:00:00.000000Z", row[4]]]


def test_a_long_table_comes_in_pieces_and_loses_no_row():
    rows = [[f"row {number}"] for number in range(20_000)]
    assert len(list(csv_chunks(["a"], rows))) > 1
    assert table(*rows) == rows
