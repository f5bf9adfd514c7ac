"""The tables that one centre exports can be imported by another."""

import pytest
from sqlalchemy import select

from tests.support.api_rows import NOON, add_channel, add_detection, add_event
from tests.support.waveform_files import saved
from vestnik.jobs.intake.importer import import_paths
from vestnik.store.tables.bulletin import Event
from vestnik.store.tables.detections import Detection
from vestnik.store.tables.inventory import Station
from vestnik.web.api.downloads import writers_of
from vestnik.web.api.kinds import KINDS


@pytest.fixture
def passed_on(db, open_centre, tmp_path):
    """The one row that a new centre has after importing what `db` exports."""
    with open_centre() as other, other.transaction() as other_db:

        def through_csv(kind, table):
            listing = KINDS[kind].listing(KINDS[kind].filter())
            summary = import_paths(other, [saved(tmp_path, b"".join(writers_of(kind)["csv"](db, listing)))])
            assert (summary.refused, summary.problems) == ([], [])
            return other_db.scalars(select(table)).one()

        yield through_csv


def test_a_station_keeps_its_place_and_a_name_that_looks_like_a_formula(db, passed_on):
    add_channel(db, "KZ.KKAR..BHZ", -43.1, -70.5, site="=Каратау")
    station = passed_on("stations", Station)
    assert (station.network, station.code, station.name) == ("KZ", "KKAR", "=Каратау")
    assert (station.latitude, station.longitude) == (-43.1, -70.5)


def test_a_detection_keeps_its_channel_and_measurements(db, passed_on):
    add_channel(db, "KZ.KKAR.00.BHZ")
    add_detection(db, "KZ.KKAR.00.BHZ", back_azimuth_deg=61.5, slowness_s_km=0.125, time_error_s=0.05)
    pick = passed_on("detections", Detection)
    assert (pick.station.code, pick.location, pick.channel, pick.time) == ("KKAR", "00", "BHZ", NOON)
    assert (pick.back_azimuth_deg, pick.slowness_s_km, pick.time_error_s) == (61.5, 0.125, 0.05)


@pytest.mark.parametrize("simulated", [False, True])
def test_an_event_stays_simulated_or_real(db, passed_on, simulated):
    add_event(db, simulated=simulated)
    event = passed_on("events", Event)
    assert (event.time, event.simulated) == (NOON, simulated)
