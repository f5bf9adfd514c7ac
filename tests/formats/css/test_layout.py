import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.tables import CSS, css_line, css_table, format_of, read
from vestnik.formats.css.layout import RowReader
from vestnik.formats.css.schema import TABLES

names = st.lists(st.sampled_from(["Ala", "Archa,", "5", "12.5", "No.", "ss"]), min_size=1, max_size=6).map(
    " ".join
)


def row_of(table, line):
    return RowReader(TABLES[table]).read(line)


@pytest.mark.parametrize("table", CSS)
def test_a_row_of_standard_width_is_read(table):
    assert row_of(table, css_line(table))["lddate"] == "20210219 12:00:00"


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(names, st.integers(-899_999, 899_999)), min_size=1, max_size=4),
    st.dictionaries(st.sampled_from(["sta", "ondate", "lat", "lon", "elev", "staname"]), st.integers(1, 12)),
)
def test_columns_are_found_however_they_were_widened(sites, wider):
    reader = RowReader(TABLES["site"])
    for name, latitude in sites:
        row = reader.read(css_line("site", wider, staname=name, lat=latitude / 1e4, refsta="KKAR"))
        assert (row["staname"], row["lat"], row["refsta"]) == (name, latitude / 1e4, "KKAR")


def test_a_blank_column_does_not_take_its_neighbours_first_word():
    row = row_of("origin", css_line("origin", algorithm="", auth="orbassoc mag"))
    assert (row["algorithm"], row["auth"]) == ("", "orbassoc mag")


def test_numbers_that_ran_together_are_parted():
    line = css_line("assoc", delta=22.55).replace("1.00   22.550", "-1.0022.550  ")
    row = row_of("assoc", line)
    assert (row["belief"], row["delta"]) == (-1.0, 22.55)


@pytest.mark.parametrize("space", [" ", "\t"])
def test_a_table_that_lost_its_padding_is_read(tmp_path, space):
    path = tmp_path / "db.site"
    path.write_text(space.join(css_line("site", staname="Ala Archa", statype="ss", elev=1.645).split()))
    (station,) = read(path).stations
    assert (station.name, station.position.elevation_m) == ("Ala Archa", 1645)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_encodings_and_line_endings_do_not_matter(tmp_path, encoding):
    path = tmp_path / "site.dat"
    path.write_bytes(f"\r\n{css_line('site', staname='Боровое, Казахстан')}\r\n\r\n".encode(encoding))
    contents = read(path)
    assert ([s.name for s in contents.stations], contents.problems) == (["Боровое, Казахстан"], [])


def test_a_cut_row_is_a_problem_and_the_rest_is_read(tmp_path):
    path = tmp_path / "db.site"
    path.write_text(f"{css_line('site', sta='CUT')[:30]}\n{css_line('site')}\n")
    contents = read(path)
    assert [s.code for s in contents.stations] == ["AAK"]
    assert contents.problems[0].startswith("line 1: 'CUT")


@pytest.mark.parametrize("name", ["web.site", "event.txt", "my.affiliation", "home.network"])
def test_a_name_alone_does_not_make_a_table(tmp_path, name):
    (tmp_path / name).write_text("Some notes about nothing much\n")
    assert format_of(tmp_path / name) is None


@pytest.mark.parametrize("table", ["site", "sitechan", "wfdisc", "origin", "arrival", "sensor"])
def test_a_main_table_is_known_without_its_name(tmp_path, table):
    assert format_of(css_table(tmp_path, table, {}, name="data.txt")).name == f"CSS 3.0 {table}"


def test_a_known_table_that_is_not_used_is_no_error(tmp_path):
    (tmp_path / "db.lastid").write_text("arid                   7  1451351286.25800\n")
    assert "no use for" in format_of(tmp_path / "db.lastid").skipped_because
    assert read(tmp_path / "db.lastid").problems == []
