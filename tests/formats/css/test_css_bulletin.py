from datetime import UTC, datetime

import pytest

from tests.support.tables import LOAD_DATE, companions, css_line, css_table, read
from vestnik.records.bulletin import Ellipse, OriginRecord

WIDER_IDS = dict.fromkeys(["orid", "evid", "arid", "magid", "commid", "prefor", "mbid"], 2)


@pytest.fixture(params=[None, WIDER_IDS], ids=["standard", "wider ids"])
def database(tmp_path, request):
    def table(name, *rows):
        css_table(tmp_path, name, *rows, wider=request.param)

    first = {"orid": 1, "evid": 7, "depth": 16.0, "dtype": "g", "etype": "eq y", "mb": 6.5, "mbid": 4}
    table("origin", first | {"auth": "KNDC"}, {"orid": 2, "evid": 7, "lat": 50.5})
    table("event", {"evid": 7, "prefor": 1, "evname": "Chuya valley"})
    table("origerr", {"smajax": 9.0, "sminax": 4.0, "strike": 30.0, "stime": 3.29, "conf": 0.9, "sdobs": 0.8})
    table(
        "arrival",
        {"arid": 1, "iphase": "P", "chan": "BHZ_00", "slow": 13.9, "azimuth": 47.5, "fm": "c."},
        {"arid": 2, "sta": "KKAR", "iphase": "Lg"},
        {"arid": 3, "iphase": "del"},
    )
    table(
        "assoc", {"phase": "Pn", "timeres": -0.4, "timedef": "d", "delta": 11.8}, {"orid": 2, "timedef": "n"}
    )
    table(
        "netmag",
        {"magid": 3, "magtype": "ml", "magnitude": 6.9},
        {"magid": 4, "magtype": "mb_ave", "magnitude": 6.5, "nsta": 12, "uncertainty": 0.2},
    )
    table("stamag", {"magid": 4, "magtype": "mb", "magnitude": 6.4})
    return tmp_path


def test_an_event_has_its_origins_with_prefor_first(database):
    contents = read(database / "db.origin")
    (event,) = contents.events
    assert (event.event_type, event.description, contents.problems) == ("earthquake", "Chuya valley", [])
    assert [(o.latitude, o.depth_km, o.depth_fixed, o.author) for o in event.origins] == [
        (50.038, 16, True, "KNDC"),
        (50.5, None, False, None),
    ]


def test_errors_at_90_percent_become_one_standard_deviation(database):
    origin = read(database / "db.origin").events[0].origins[0]
    assert (origin.ellipse, origin.rms_s, origin.depth_error_km) == (Ellipse(9, 4, 30, 90), 0.8, None)
    assert origin.time_error_s == pytest.approx(3.29 / 1.645, rel=1e-3)


def test_origins_share_a_pick_and_weigh_it_their_own_way(database):
    (first,), (second,) = (o.arrivals for o in read(database / "db.origin").events[0].origins)
    pick = first.pick
    assert pick == second.pick
    assert (first.phase, first.residual_s, first.weight, second.phase, second.weight) == (
        "Pn",
        -0.4,
        1,
        "P",
        0,
    )
    assert (pick.location, pick.channel, pick.back_azimuth_deg, pick.polarity) == (
        "00",
        "BHZ",
        47.5,
        "positive",
    )
    assert pick.slowness_s_km == pytest.approx(13.9 / 111.195, rel=1e-5)


def test_the_magnitude_that_the_origin_names_comes_first(database):
    mb, ml = read(database / "db.origin").events[0].origins[0].magnitudes
    assert (mb.type, mb.value, mb.uncertainty, mb.station_count, ml.type) == ("mb", 6.5, 0.2, 12, "ML")
    assert [(s.station, s.value) for s in mb.stations] == [("AAK", 6.4)]


def test_the_idcs_stamag_brings_its_amplitude(database):
    (database / "db.stamag").write_text(f"4 90 AAK 1 1 7 P 11.8 mb_ave 6.4 -1.00 .1 d qfvc - -1 {LOAD_DATE}")
    amplitude = f"90 1 -1 mb_beam 35.5 .8 9.0 1064662585.0 1064662584.0 6.00 -1.00 A5/2 nm n n - {LOAD_DATE}"
    (database / "db.amplitude").write_text(amplitude)
    (reading,) = read(database / "db.origin").events[0].magnitude.stations
    assert (reading.value, reading.amplitude_nm, reading.period_s) == (6.4, 35.5, 0.8)


def test_origin_takes_in_the_arrivals_and_gives_the_unused_ones_loose(database):
    assert [pick.station for pick in read(database / "db.origin").picks] == ["KKAR"]
    joined = ("event", "origerr", "arrival", "assoc", "netmag", "stamag")
    assert companions(database / "db.origin") == {f"db.{table}" for table in joined}


def test_arrival_alone_gives_loose_picks_and_no_events(database):
    contents = read(database / "db.arrival")
    assert ([pick.phase for pick in contents.picks], contents.events) == (["P", "Lg"], [])
    assert companions(database / "db.arrival") == set()


def test_assoc_alone_says_which_table_to_import(database):
    assert "comes in with its origin table" in read(database / "db.assoc").problems[0]


def test_null_values_are_absent_and_null_evids_are_separate_events(tmp_path):
    events = read(css_table(tmp_path, "origin", {}, {"orid": 2, "lon": 200.0})).events
    time = datetime(2003, 9, 27, 11, 33, 24, 250000, UTC)
    assert events[0].origins == (OriginRecord(time=time, latitude=50.038, longitude=87.813, source_id="1"),)
    assert events[1].origins[0].longitude == -160


@pytest.mark.parametrize(
    ("etype", "word"),
    [
        ("qa", "earthquake"),
        ("qb", "quarry blast"),
        ("ex", "explosion"),
        ("kn", "nuclear explosion"),
        ("L  y", None),
    ],
)
def test_etype_becomes_quakemls_word(tmp_path, etype, word):
    assert read(css_table(tmp_path, "origin", {"etype": etype})).events[0].event_type == word


def test_a_row_that_antelope_deleted_is_no_problem(tmp_path):
    deleted = css_line("origin", lat=-999.0, lon=-999.0, time=-9999999999.999, orid=-1)
    (tmp_path / "db.origin").write_text(
        f"{deleted.replace(LOAD_DATE, '-9999999999.99900')}\n{css_line('origin')}"
    )
    contents = read(tmp_path / "db.origin")
    assert (len(contents.events), contents.problems) == (1, [])


def test_a_missing_arrival_is_reported_with_its_place(database):
    css_table(database, "assoc", {"arid": 99})
    assert read(database / "db.origin").problems == [
        "db.assoc, line 1: arrival 99 is not in the arrival table"
    ]


def test_a_table_linked_from_outside_the_fence_is_not_joined(database):
    inside = database / "inside"
    inside.mkdir()
    (inside / "db.arrival").symlink_to(database / "db.arrival")
    assert read(css_table(inside, "origin", {}), fence=inside).picks == []
