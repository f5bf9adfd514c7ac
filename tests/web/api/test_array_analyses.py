"""On-request analyses, against the truth of simulated plane waves."""

from datetime import timedelta

import numpy as np
import pytest
from fastapi.testclient import TestClient

from tests.support.array_pages import LG, RECORDED, SOUND, START, P, add_array, fill_arrays, wave
from vestnik.pipeline import array_recordings
from vestnik.pipeline.array_recordings import Recent
from vestnik.simulate.arrays import spiral_km
from vestnik.web.app import create_app

BRIEF_P = wave(300, 310, 0.08, duration_s=3)


@pytest.fixture(scope="module")
def ask(open_centre):
    with open_centre() as centre, TestClient(create_app(centre)) as client:
        fill_arrays(centre)
        with centre.transaction() as db:
            add_array(db, centre, "WIDE", spiral_km(14, 90), [BRIEF_P])
            add_array(db, centre, "LINE", [[0, 0], [1, 0], [2.5, 0], [4, 0]], [P])

        def get(path, status=200, **query):
            response = client.get(f"/api/v1/arrays/{path}", params=query)
            assert response.status_code == status, response.text
            return response.json()

        yield get


def at(seconds):
    return (START + timedelta(seconds=seconds)).isoformat()


def assert_is(found, truth):
    assert abs(found["back_azimuth_deg"] - truth.back_azimuth_deg) < 3 * found["back_azimuth_error_deg"] < 15
    assert abs(found["slowness_s_km"] - truth.slowness_s_km) < 3 * found["slowness_error_s_km"]
    assert found["velocity_km_s"] == pytest.approx(1 / truth.slowness_s_km, rel=0.05)


@pytest.mark.parametrize(("array", "truth"), [("SEIS", P), ("SEIS", LG), ("AIR", SOUND)])
def test_fk_finds_a_plane_wave_within_its_errors(ask, array, truth):
    found = ask(f"{array}/fk", time=truth.time.isoformat())

    assert_is(found, truth)
    assert found["f_statistic"] > 20
    assert found["simulated"]


def test_the_power_grid_peaks_towards_the_source(ask):
    found = ask("SEIS/fk", time=LG.time.isoformat())
    north, east = (found["grid_s_km"][n] for n in np.unravel_index(np.argmax(found["power"]), (101, 101)))

    heading = np.radians(LG.back_azimuth_deg)
    assert (east, north) == pytest.approx((0.28 * np.sin(heading), 0.28 * np.cos(heading)), abs=0.01)


def test_a_wave_is_found_in_a_window_shorter_than_its_crossing(ask):
    assert_is(ask("WIDE/fk", time=BRIEF_P.time.isoformat(), window_s=3), BRIEF_P)


def test_a_line_gives_only_the_slowness_along_it(ask):
    found = ask("LINE/fk", time=P.time.isoformat())

    assert (found["back_azimuth_deg"], found["velocity_km_s"]) == (None, None)
    assert "line" in found["no_direction_because"]
    assert found["slowness_along_line_s_km"] == pytest.approx(0.07 * np.sin(np.radians(70)), abs=0.004)
    assert ask("LINE/track", start=at(290), end=at(320))["points"] == []
    assert ask("LINE/pmcc", start=at(290), end=at(320))["pixels"] == []


def test_the_track_follows_each_wave_in_turn(ask):
    points = ask("SEIS/track", start=at(280), end=at(360))["points"]

    for truth in (P, LG):
        middle = truth.time + timedelta(seconds=4)
        point = next(point for point in points if point["time"] >= f"{middle:%Y-%m-%dT%H:%M:%S}")
        assert point["back_azimuth_deg"] == pytest.approx(truth.back_azimuth_deg, abs=3)
        assert point["slowness_s_km"] == pytest.approx(truth.slowness_s_km, abs=0.005)
    assert points[0]["relative_power"] < 0.6


def test_a_beam_of_nine_gains_threefold_and_loses_the_wave_when_steered_away(ask):
    def rms(back_azimuth_deg):
        steering = {"back_azimuth_deg": back_azimuth_deg, "slowness_s_km": LG.slowness_s_km}
        samples = np.array(ask("SEIS/beam", start=at(130), end=at(338), **steering)["samples"])
        assert len(samples) == 208 * 20
        return samples[-7 * 20 :].std(), samples[: 160 * 20].std()

    (signal, noise), (missed, _) = rms(LG.back_azimuth_deg), rms(LG.back_azimuth_deg - 180)

    assert signal / noise == pytest.approx(LG.snr * 3, rel=0.25)
    assert missed < signal / 2


@pytest.mark.parametrize(("array", "truths"), [("AIR", [SOUND]), ("SEIS", [P, LG])])
def test_pmcc_gives_a_family_for_each_wave(ask, array, truths):
    found = ask(f"{array}/pmcc", start=at(200), end=at(380))

    assert len(found["families"]) == len(truths)
    for number, (family, truth) in enumerate(zip(found["families"], truths, strict=True)):
        assert family["back_azimuth_deg"] == pytest.approx(truth.back_azimuth_deg, abs=2)
        assert family["velocity_km_s"] == pytest.approx(1 / truth.slowness_s_km, rel=0.04)
        assert family["pixels"] == sum(pixel["family"] == number for pixel in found["pixels"])


@pytest.mark.parametrize(
    ("path", "query", "named"),
    [
        ("fk", {"time": "noon"}, "time"),
        ("fk", {"time": "0001-01-01"}, "time"),
        ("fk", {"time": at(300), "high_hz": 9}, "high_hz"),
        ("fk", {"time": at(300), "low_hz": 3, "high_hz": 2}, "high_hz"),
        ("fk", {"time": at(300), "low_hz": 0.01}, "low_hz"),
        ("fk", {"time": at(300), "low_hz": "nan"}, "low_hz"),
        ("fk", {"time": at(300), "window_s": 0.1}, "window_s"),
        ("fk", {"time": at(300), "window_s": 500}, "window_s"),
        ("fk", {"time": at(300), "colour": "red"}, "colour"),
        ("track", {"start": at(0), "end": at(3601)}, "end"),
        ("track", {"start": at(0), "end": at(0)}, "end"),
        ("pmcc", {"start": at(0), "end": at(601)}, "end"),
        ("beam", {"start": at(0), "end": at(9), "slowness_s_km": 0}, "back_azimuth_deg"),
    ],
)
def test_a_bad_choice_is_refused_by_name(ask, path, query, named):
    assert [error["loc"] for error in ask(f"SEIS/{path}", 422, **query)["detail"]] == [["query", named]]


def test_what_is_absent_is_said(ask):
    assert ask("NONE/fk", 404, time=at(0))["detail"] == "There is no array NONE."
    assert "no usable seismic data" in ask("SEIS/fk", 404, time=at(7200))["detail"]
    assert "no infrasound elements" in ask("SEIS/fk", 404, time=at(300), sensors="infrasound")["detail"]
    assert "Fewer than two" in ask("SEIS/fk", 404, time=at(599))["detail"]


def test_a_kept_record_gives_way_to_data_that_arrive_later(centre):
    with centre.transaction() as db:
        array = add_array(db, centre, "A", spiral_km(3, 5))
        asked = (db, centre.archive, array, RECORDED, array_recordings.Sensors.SEISMIC)
        first = array_recordings.recording(*asked)
        assert array_recordings.recording(*asked) is first

        add_array(db, centre, "AB", [[9, 9]])

        assert len(array_recordings.recording(*asked).channels) == 4


def test_only_the_values_last_asked_for_are_kept():
    recent = Recent(2)
    for key in "abac":
        recent.get(key, lambda: "old")

    assert [recent.get(key, lambda: "new") for key in "acb"] == ["old", "old", "new"]
