from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vestnik.errors import BadInput
from vestnik.formats.tables.numbers import parse_angle, parse_number
from vestnik.formats.tables.times import TimeReader

ALTAI = datetime(2003, 9, 27, 11, 33, 24, tzinfo=UTC)
quick = settings(max_examples=150, derandomize=True, deadline=None)


@pytest.mark.parametrize(
    "text",
    [
        *("2003-09-27T11:33:24Z", "2003-09-27 11:33:24,0", "2003/09/27 11:33:24", "2003.09.27 11:33:24"),
        *("27.09.2003 11:33:24", "27/09/2003 11:33:24", "9/27/2003 11:33:24 AM", "27-Sep-2003 11:33:24"),
        *("20030927T113324Z", "20030927113324", "2003 09 27 11 33 24.0", "2003-270T11:33:24"),
        *("2003270 11:33:24", "2003:270:11:33:24", "2003,270,11:33:24", "1064662404", "1064662404000"),
        *("37891.48152777778", "Sep 27, 2003 11:33:24", "September 27th, 2003 at 11:33:24 a.m."),
        *("Sat, 27 Sep 2003 11:33:24 GMT", "Sat Sep 27 11:33:24 UTC 2003", "27 сентября 2003 г. 11:33:24"),
        *("2003 ж. 27 қыркүйек 11:33:24", "2003-09-27T17:33:24+06:00", "2003-09-27 06:33:24 -0500"),
        *("2003-09-27 17:33:24 UTC+6", "2003-09-27 15:33:24 МСК", "2003-09-27 8:33:24 PM Asia/Tokyo"),
    ],
)
def test_every_spelling_gives_the_same_time(text):
    assert TimeReader().read(text) == ALTAI


@pytest.mark.parametrize(
    ("date", "clock"),
    [
        ("27.09.2003", "11-33-24,0"),
        ("20030927", "113324"),
        ("37891", "0.48152777778"),
        ("2003270", "11:33:24Z"),
    ],
)
def test_date_and_clock_may_be_apart(date, clock):
    assert TimeReader().read(date, clock) == ALTAI


@pytest.mark.parametrize("text", ["2016-12-31 24:00:00", "2016-12-31T23:59:60Z"])
def test_the_end_of_a_day_is_the_start_of_the_next(text):
    assert TimeReader().read(text) == datetime(2017, 1, 1, tzinfo=UTC)


def test_seconds_before_1970_are_negative():
    assert TimeReader().read("-641948400") == datetime(1949, 8, 29, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2005 10:00:00", "could be 3 April or 4 March"),
        ("27.09.03 11:33:24", "century"),
        ("2003-09-27", "no time of day"),
        ("2003-02-30 10:00:00", "not a date"),
        ("2003-366 10:00:00", "not a date"),
        ("2003.74", "not a date"),
        ("1.06466E+09", "rounded by a spreadsheet"),
        ("2003-09-27 11:33:24 CST", "time zone"),
        ("2003-10-26 02:30:00 Europe/Berlin", "clocks changed"),
    ],
)
def test_a_doubtful_time_is_refused_with_its_cause(text, cause):
    with pytest.raises(BadInput, match=cause):
        TimeReader().read(text)


@quick
@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(["%Y-%m-%dT%H", "%d.%m.%Y %H", "%Y/%m/%d %H", "%Y-%j %H", "%d %b %Y %H", "%Y%m%d %H"]),
)
def test_a_time_survives_being_written(time, form):
    assert TimeReader().read(time.strftime(f"{form}:%M:%S.%f")) == time


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("43,25", "latitude", 43.25),
        ("43.25°N", "latitude", 43.25),
        ("S 43.25", "latitude", -43.25),
        ("43°15′ с.ш.", "latitude", 43.25),
        ("43 15 36 S", "latitude", -43.26),
        ("−0°30'", "latitude", -0.5),
        ("76°54'36\"W", "longitude", -76.91),
        ("76:54.6E", "longitude", 76.91),
        ("76,91 в. д.", "longitude", 76.91),
    ],
)
def test_angles_are_read_in_any_usual_form(text, axis, degrees):
    assert parse_angle(text, axis) == pytest.approx(degrees, abs=1e-9)


@pytest.mark.parametrize("text", ["76.9E", "43°75'", "-43.2N", "about 43", "43.5 30"])
def test_a_doubtful_latitude_is_refused(text):
    with pytest.raises(BadInput):
        parse_angle(text, "latitude")


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [("1,520", ".", 1520), ("1,520", ",", 1.52), ("1.520", ",", 1520), ("1 520,5", None, 1520.5)],
)
def test_the_tables_decimal_mark_tells_thousands_from_fractions(text, decimal, value):
    assert parse_number(text, "elevation", decimal=decimal, may_be_large=True) == value


@quick
@given(st.text("0123456789 .,:-/+TZeENS°'", max_size=28))
def test_no_cell_raises_anything_but_bad_input(text):
    with suppress(BadInput):
        assert TimeReader().read(text).tzinfo is UTC
    with suppress(BadInput):
        assert isinstance(parse_angle(text, "latitude"), float)
