from dataclasses import replace
from datetime import UTC, datetime

import pytest

from tests.support.tables import csv_file, format_of, read
from vestnik.errors import BadInput
from vestnik.formats.bulletins.writers.lists import write_csv
from vestnik.records.bulletin import EventRecord, MagnitudeRecord, OriginRecord
from vestnik.records.inventory import Position, StationRecord

ALTAI = OriginRecord(
    time=datetime(2003, 9, 27, 11, 33, 24, 500000, UTC), latitude=50.25, longitude=87.75, depth_km=16
)
MAKANCHI = StationRecord(
    network="XX", code="MKAR", name="Маканчи", position=Position(46.75, 82.25, 1615), format="table"
)
CLEAN = "station,name,latitude,longitude,elevation_m\nMKAR,Маканчи,46.75,82.25,1615\n"


@pytest.fixture
def table(tmp_path):
    return lambda *text: read(csv_file(tmp_path, *text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings_do_not_matter(table, encoding, ending):
    assert table(CLEAN.replace("\n", ending), encoding).stations == [MAKANCHI]


def test_the_encoding_is_found_even_if_the_first_names_are_latin(table):
    heading, row = CLEAN.splitlines(keepends=True)
    assert table(heading + f"A,{'x' * 900},1,2,3\n" * 80 + row, "cp1251").stations[-1] == MAKANCHI


@pytest.mark.parametrize(
    "text",
    [
        "Список станций, 2024\n\n№;Станция;Код;Широта, °с.ш.;Долгота;Высота, м\n;;;\n"
        "1;Маканчи;MKAR;46,75;82,25;1 615",
        "Станция коды;Атауы;Ендік;Бойлық;Биіктік (км)\nMKAR;Маканчи;46,75;82,25;1,615\n",
        "sep=|\nSta|Site|lat|Lon|Elev\nMKAR|Маканчи|46°45'N|82°15'E|1,615.0\n",
        "STA\tNAME\tLAT\tLONG\tALT\n\t\tdeg\tdeg\tkm\nMKAR\tМаканчи\t46.75\t82.25\t1.615\n",
        '# station, name, lat, lon, elevation\n# remark\nMKAR, "Маканчи", 46.75, 82.25, "1,615"\n',
        "code,name,lat_deg,lat_min,lon_deg,lon_min,ElevationM\nMKAR,Маканчи,46,45,82,15,1615\n",
    ],
)
def test_a_station_list_as_people_keep_it_equals_the_clean_one(table, text):
    contents = table(text)
    assert (contents.stations, contents.problems) == ([MAKANCHI], [])


def test_the_iscs_list_needs_no_heading(table):
    assert table("MKAR, MKAR, 46.75, 82.25, 1615.0\n").stations == [replace(MAKANCHI, name=None)]


def test_a_heading_may_name_the_hemisphere(table):
    (station,) = table("sta,Lat (°S),Lon (°W)\nLPAZ,16.29,68.13\n").stations
    assert station.position == Position(-16.29, -68.13)


@pytest.mark.parametrize(
    "text",
    [
        "time,latitude,longitude,depth_km\n2003-09-27T11:33:24.5Z,50.25,87.75,16",
        "Дата;Время в очаге;φ, N;λ, E;h, км\n27.09.2003;11:33:24,5;50,25;87,75;16",
        "yyyy,mm,dd,hh,mm,ss,lat,lon,depth (m)\n2003,9,27,11,33,24.5,50.25,87.75,16000",
        "year,doy,hour,min,sec,lat,lon,dep\n2003,270,11,33,24.5,50.25,87.75,16",
        "Date,Time (UTC+6),Lat,Lon,Depth\n2003/09/27,17:33:24.5,50.25,87.75,16",
        "time,tz,lat,lon,depth\n2003-09-27 20:33:24.5,Asia/Tokyo,50.25,87.75,16",
        "Local time,Time UTC,lat,lon,depth\n2003-09-27 18:33:24.5,2003-09-27 11:33:24.5,50.25,87.75,16",
    ],
)
def test_origins_as_people_keep_them_equal_the_clean_ones(table, text):
    contents = table(text)
    assert ([event.origins for event in contents.events], contents.problems) == ([(ALTAI,)], [])


def test_magnitudes_energy_class_type_and_author_are_kept(table):
    text = (
        "Время;Широта;Долгота;mb;MPV;Кр;Тип;Автор\n2003-09-27 11:33:24;50;87;6,5;;17,1;Карьерный взрыв;KNDC"
    )
    (event,) = table(text).events
    assert [(m.type, m.value) for m in event.origins[0].magnitudes] == [("mb", 6.5), ("K", 17.1)]
    assert (event.event_type, event.origins[0].author) == ("quarry blast", "KNDC")


@pytest.mark.parametrize(("other", "month"), [("27/09/2003", 4), ("09/27/2003", 3)])
def test_a_later_row_settles_the_order_of_day_and_month(table, other, month):
    events = table(f"time,lat,lon\n03/04/2005 10:00,1,2\n{other} 10:00,1,2\n").events
    assert events[0].origins[0].time.month == month


def test_a_date_that_nothing_settles_names_the_line_value_and_fix(table):
    assert table("time,lat,lon\n03/04/2005 10:00,1,2\n").problems == [
        "line 2: '03/04/2005 10:00' could be 3 April or 4 March, and no other date in the table settles it. "
        "Write dates as year-month-day."
    ]


def test_local_time_without_a_zone_is_not_taken_for_utc(table):
    contents = table("Время местное,Широта,Долгота\n2003-09-27 18:33:24,50,87\n")
    assert contents.events == []
    assert "which time zone" in contents.problems[0]


def test_arrivals_have_their_slowness_in_seconds_per_kilometre(table):
    text = "station,phase,time,back_azimuth_deg,slowness_s_deg\nKZ.MKAR,Pn,2003-09-27T11:34:39Z,-45,13.9\n"
    (pick,) = table(text).picks
    assert (pick.network, pick.station, pick.phase, pick.back_azimuth_deg) == ("KZ", "MKAR", "Pn", 315)
    assert pick.slowness_s_km == pytest.approx(13.9 / 111.195, rel=1e-5)
    assert table(text.replace("_s_deg", " (s/km)").replace("13.9", "0.125")).picks[0].slowness_s_km == 0.125


def test_a_slowness_without_a_unit_is_left_out_and_reported(table):
    contents = table("station,phase,time,slowness\nMKAR,Pn,2003-09-27T11:34:39Z,3\n")
    assert contents.picks[0].slowness_s_km is None
    assert "slowness_s_km or slowness_s_deg" in contents.problems[0]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (
            "YSS,,143.2,46.9,",
            "line 2: latitude 143.2 is outside -90..90. Are latitude and longitude swapped?",
        ),
        ("YSS,,46,9,143,2,150", "line 2: it has 7 cells but there are 5 headings."),
        ('YSS,"Yuzhno,46.9,143.2,150', "line 2: the latitude is missing"),
        ("../X,,46.9,143.2,150", "line 2: the station code '../X' cannot be used"),
    ],
)
def test_a_bad_row_is_a_problem_and_the_rest_is_read(table, row, problem):
    contents = table(CLEAN.replace("\n", f"\n{row}\n", 1))
    assert contents.stations == [MAKANCHI]
    assert [text[: len(problem)] for text in contents.problems] == [problem]


def test_a_quoted_cell_may_span_lines(table):
    assert table(CLEAN.replace("Маканчи", '"a ""b"",\nc"')).stations[0].name == 'a "b",\nc'


def test_an_exported_bulletin_reads_back_the_same(table):
    origin = replace(
        ALTAI, longitude=-87.75, author="@me", magnitudes=(MagnitudeRecord(type="ml", value=-0.5),)
    )
    event = EventRecord(origins=(origin,), event_type="rock burst", description="=1+1, <b>", simulated=True)
    assert table(b"".join(write_csv([event])).decode()).events == [event]


@pytest.mark.parametrize(
    ("heading", "missing"),
    [
        ("station,lat,elevation", "longitude"),
        ("name,lat,lon,elevation", "station"),
        ("lat,lon,depth,mag", "time"),
        ("phase,time", "station"),
        ("station,time", "phase"),
    ],
)
def test_a_table_that_is_nearly_ours_says_what_it_lacks(table, heading, missing):
    with pytest.raises(BadInput, match=f"line 1: .* no {missing} column"):
        table(f"{heading}\n1,2\n")


@pytest.mark.parametrize(
    "text",
    [
        "name,price,date\nbolt,2,2003-09-27\n",
        "city,lat,lon\nAlmaty,43.2,76.9\n",
        "time,lat,lon,elevation,speed\n2003-09-27T11:33:24Z,1,2,3,4\n",
        "Each station has a latitude, and a longitude too.\n",
        "1,2,3,4,5\n",
    ],
)
def test_an_unrelated_file_is_not_recognised(tmp_path, text):
    assert format_of(csv_file(tmp_path, text)) is None


def test_a_list_set_out_with_spaces_is_read_and_a_row_with_a_hole_is_not_guessed_at(tmp_path):
    text = '# sta  lat  lon  elev  name\nKKAR   43.1\t70.5  520  "Kara Tau"\nMKAR  82.3  615  Makanchi\n'
    contents = read(csv_file(tmp_path, text))
    (station,) = contents.stations
    assert (station.code, station.name, station.position.longitude) == ("KKAR", "Kara Tau", 70.5)
    assert contents.problems == ["line 3: it has 4 cells but there are 5 headings. Write - for a blank."]


def test_prose_that_names_the_columns_is_not_a_list(tmp_path):
    text = "Give station latitude longitude\nand then press enter\n"
    assert format_of(csv_file(tmp_path, text)) is None


def test_a_list_of_channels_says_that_it_gave_only_stations(tmp_path):
    contents = read(
        csv_file(tmp_path, "#Network|Station|Channel|Latitude|Longitude\nIU|COLA|BHZ|64.9|-147.9\n")
    )
    assert [station.code for station in contents.stations] == ["COLA"]
    assert contents.problems[0].startswith("line 1: only the stations are taken")


def test_the_usgs_catalogues_location_source_is_the_author(tmp_path):
    text = "time,latitude,longitude,mag,locationSource\n2017-09-03T03:30:01Z,41.3,129.0,6.3,us\n"
    assert read(csv_file(tmp_path, text)).events[0].origins[0].author == "us"
