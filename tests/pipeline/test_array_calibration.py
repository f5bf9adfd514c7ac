"""Residuals against ObsPy's geodesy and TauP, and element spectra against known filters."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from fastapi.testclient import TestClient
from obspy.geodetics import gps2dist_azimuth, kilometers2degrees
from obspy.taup import TauPyModel
from scipy import signal

from tests.support.api_rows import add_detection, add_event
from tests.support.array_rows import NEW_YEAR, add_array
from vestnik.records.time import DAY, Span
from vestnik.science.array.calibration import unwrapped_deg
from vestnik.simulate.arrays import Wave, array_traces, spiral_km
from vestnik.store.tables.bulletin import OriginKind
from vestnik.store.tables.detections import Method
from vestnik.web.app import create_app

KURCHATOV, ALTAI = (50.715, 78.62), (49.999, 87.852)


def get(centre, path):
    with TestClient(create_app(centre)) as client:
        return client.get(f"/api/v1/arrays/TEST/{path}").raise_for_status().json()


def detect(db, array, time, method, back_azimuth_deg, slowness_s_km, **more):
    direction = {"back_azimuth_deg": back_azimuth_deg % 360, "slowness_s_km": slowness_s_km}
    return add_detection(db, "SY.AR00..SHZ", time, method, array=array, **direction, **more)


def test_a_steady_turn_of_p_waves_is_measured_and_a_chance_detection_is_left_out(centre):
    earth = TauPyModel("ak135")
    turns_deg = {(80, 78.7): -4, (41.3, 129.1): -6, (0, 98): -5, (35, 25): -5, (28, 57): 120}
    with centre.transaction() as db:
        array, _ = add_array(db, code="SHZ", origin=KURCHATOV)
        for day, (place, turn_deg) in enumerate(turns_deg.items()):
            origin = add_event(db, NEW_YEAR + day * DAY, *place, 10, kind=OriginKind.IMPORTED)
            metres, towards_deg, _ = gps2dist_azimuth(*KURCHATOV, *place)
            [p] = earth.get_travel_times(10, kilometers2degrees(metres / 1000), ["P"])[:1]
            due, slowness_s_km = origin.time + timedelta(seconds=p.time), p.ray_param / 6371
            detect(
                db,
                array,
                due + timedelta(seconds=1),
                Method.BEAM,
                towards_deg + turn_deg,
                slowness_s_km + 0.005,
            )
            detect(db, array, due + timedelta(seconds=8), Method.BEAM, towards_deg, slowness_s_km)
            add_event(db, origin.time + timedelta(seconds=8), *place, 10, kind=OriginKind.AUTOMATIC)
    [found] = get(centre, "residuals")
    assert [each["outlier"] for each in found["residuals"]] == [False] * 4 + [True]
    turn = found["back_azimuth_deg"]
    assert (turn["count"], turn["mean"], turn["spread"]) == pytest.approx((4, -5, 0.82), abs=0.15)
    assert found["slowness_s_km"]["mean"] == pytest.approx(0.005, abs=0.0005)


def test_the_altai_earthquake_shows_kurchatovs_error_of_20_degrees(centre):
    """Smirnov gives 662 km, a true back azimuth of 93.3° and an observed one of 73.0°."""
    with centre.transaction() as db:
        array, _ = add_array(db, origin=KURCHATOV)
        add_event(db, NEW_YEAR, *ALTAI, 16, kind=OriginKind.REVIEWED)

        def hear(celerity_km_s, towards_deg, slowness_s_km=1 / 0.35, phase="I", f_statistic=50):
            time = NEW_YEAR + timedelta(seconds=662 / celerity_km_s)
            detect(
                db, array, time, Method.PMCC, towards_deg, slowness_s_km, phase=phase, f_statistic=f_statistic
            )

        hear(3.5, 73.0, 0.3, None)
        hear(0.30, 90.3, f_statistic=20)
        for celerity_km_s, towards_deg in ((0.45, 93), (0.18, 93), (0.29, 188)):
            hear(celerity_km_s, towards_deg)
    sound, shaking = get(centre, "residuals")
    assert sound["back_azimuth_deg"]["mean"] == pytest.approx(-3, abs=0.2)
    assert sound["slowness_s_km"]["mean"] == pytest.approx(1 / 0.35 - 1 / 0.34)
    assert (shaking["back_azimuth_deg"]["mean"], shaking["slowness_s_km"]) == (
        pytest.approx(-20.3, abs=0.2),
        None,
    )
    assert shaking["residuals"][0]["distance_km"] == pytest.approx(662, abs=3)


def test_what_cannot_be_calibrated_says_why(centre):
    with centre.transaction() as db:
        array, _ = add_array(db, code="SHZ")
    assert "detected nothing" in get(centre, "spectra")[0]["no_spectra_because"]
    with centre.transaction() as db:
        detect(db, array, NEW_YEAR, Method.BEAM, 10, 0.1)
    assert "no imported or reviewed origin" in get(centre, "residuals")[0]["no_residuals_because"]
    assert get(centre, "spectra")[0]["no_spectra_because"]


def test_residuals_either_side_of_a_half_turn_average_to_it():
    assert abs(unwrapped_deg(np.array([178.0, -178.0])).mean()) == pytest.approx(180)


@pytest.mark.parametrize("clogged", [True, False])
def test_an_element_behind_an_unequal_wind_filter_is_named(centre, clogged):
    time = NEW_YEAR + timedelta(seconds=300)
    boom = Wave(
        time=time, back_azimuth_deg=70, slowness_s_km=2.9, snr=40, low_hz=0.3, high_hz=6, duration_s=20
    )
    traces = array_traces(spiral_km(5, 1), Span(NEW_YEAR, time + (time - NEW_YEAR)), [boom], code="BDF")
    pipe = signal.butter(1, 1.5, fs=20)
    if clogged:
        traces[3] = replace(traces[3], samples=signal.lfilter(*pipe, traces[3].samples))
    with centre.transaction() as db:
        array, _ = add_array(db)
        centre.archive.add(db, traces)
        detect(db, array, time, Method.PMCC, 70, 2.9)
    [found] = get(centre, "spectra")
    odd = [element for element in found["elements"] if element["odd_because"]]
    assert [element["channel"] for element in odd] == ["SY.AR03..BDF"] * clogged
    if clogged:
        true_db = 20 * np.log10(abs(signal.freqz(*pipe, worN=found["frequency_hz"], fs=20)[1]))
        assert odd[0]["difference_db"] == pytest.approx(true_db, abs=1.5)
        assert "below the median" in odd[0]["odd_because"]
