"""From files to results, through the importer, the job table and every stage."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import func, select

from tests.support.series import NOON, OBSPY_RECORDS, counts, run_due_jobs, trace_of
from vestnik.jobs import planner
from vestnik.jobs.intake.importer import import_paths
from vestnik.records.time import Span
from vestnik.science.geodesy import KM_PER_DEG, distance_deg
from vestnik.settings.file import Detection as DetectionSettings
from vestnik.settings.file import Settings
from vestnik.simulate.files import write_records, write_scenario, write_stations
from vestnik.simulate.noise import DAYTIME_RISE_DB, site_level
from vestnik.simulate.scenario import Quake, regional_network
from vestnik.store.tables.bulletin import Event, EventState, Origin
from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.jobs import Job, JobState
from vestnik.store.tables.noise import NoiseModel, Part

SPAN = Span(NOON, NOON).widened(360, 360)
SCENARIO = replace(
    regional_network(SPAN, stations=6),
    quakes=(
        Quake(NOON - timedelta(seconds=200), 43.2, 77.5, 6.0, 2.4),
        Quake(NOON - timedelta(seconds=6), 43.5, 77.9, 14.0, 3.3),  # its waves arrive in the next hour
    ),
)


def process(centre, *paths):
    import_paths(centre, paths)
    with centre.transaction() as db:
        planner.plan_recipes(db, centre.settings)
    run_due_jobs(centre)
    with centre.transaction() as db:
        assert db.scalars(select(Job.error).where(Job.state != JobState.DONE)).all() == []


def bulletin(centre):
    with centre.transaction() as db:
        events = db.scalars(select(Event).filter_by(state=EventState.ACTIVE).order_by(Event.time))
        return {e.id: (e.time, e.latitude, e.longitude, e.depth_km, e.magnitude) for e in events}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_scenario(SCENARIO, tmp_path_factory.mktemp("records"))


@pytest.fixture(scope="module")
def processed(open_centre, folder):
    with open_centre() as centre:
        process(centre, folder)
        yield centre


def test_simulated_events_are_found_located_measured_and_labelled(processed):
    with processed.transaction() as db:
        events = db.scalars(select(Event).order_by(Event.time)).all()
    assert len(events) == len(SCENARIO.quakes)
    for event, quake in zip(events, SCENARIO.quakes, strict=True):
        assert abs((event.time - quake.time).total_seconds()) < 0.7
        assert KM_PER_DEG * distance_deg(event.latitude, event.longitude, quake.latitude, quake.longitude) < 3
        assert (event.magnitude_type, event.magnitude) == ("ML", pytest.approx(quake.ml, abs=0.12))
        assert (event.status, event.simulated) == ("automatic", True)


def test_running_everything_again_adds_no_origin_and_changes_no_id(processed):
    before = bulletin(processed)
    with processed.transaction() as db:
        planner.plan_metadata(db, range(100))
    run_due_jobs(processed)
    assert bulletin(processed) == before
    with processed.transaction() as db:
        assert db.scalar(select(func.count(Origin.id))) == len(before)


def test_the_bulletin_is_the_same_when_data_come_late_in_pieces_and_before_their_metadata(
    processed, centre, tmp_path
):
    cut = NOON + timedelta(seconds=4.3)
    process(centre, *write_records(SCENARIO, tmp_path, Span(cut, SPAN.end)))
    earlier = list(write_records(SCENARIO, tmp_path, Span(SPAN.start, cut)))
    process(centre, *earlier[:4])
    assert bulletin(centre) == {}
    process(centre, write_stations(SCENARIO, tmp_path))
    first_ids = set(bulletin(centre))
    process(centre, *earlier[4:])

    assert list(bulletin(centre).values()) == list(bulletin(processed).values())
    assert first_ids and first_ids <= set(bulletin(centre))


def test_a_changed_setting_dissolves_events_and_changing_it_back_restores_their_ids(centre, folder):
    process(centre, folder)
    before = bulletin(centre)
    process(replace(centre, settings=Settings(detection=DetectionSettings(threshold=1e6))))
    assert bulletin(centre) == {}
    process(centre)
    assert bulletin(centre) == before


def test_anmo_noise_is_within_3_db_of_the_iris_data_centres(centre):
    process(centre, OBSPY_RECORDS / "IUANMO.seed", OBSPY_RECORDS / "IUANMO.xml")
    with centre.transaction() as db:
        noise = db.scalars(select(NoiseModel).filter_by(part=Part.ALL)).one()
        day = db.scalars(select(ChannelDay)).one()
    frequency_hz, power_db, hits = np.loadtxt(OBSPY_RECORDS / "IRISpdfExample", delimiter=",", comments="#").T
    for period_s in (6, 20, 100):
        nearest_hz = frequency_hz[np.abs(np.log(frequency_hz * period_s)).argmin()]
        theirs_db = np.median(np.repeat(power_db, hits.astype(int) * (frequency_hz == nearest_hz)))
        assert np.interp(1 / nearest_hz, noise.period_s, noise.median_db) == pytest.approx(theirs_db, abs=3)
    assert (noise.segments, round(day.availability_percent, 2), day.status) == (47, 100, Status.GOOD)


def test_the_noise_model_recovers_the_simulated_spectrum_by_day_and_by_night(centre, tmp_path):
    scenario = replace(regional_network(Span.of_day(NOON.date()), stations=1, quakes=0), rate_hz=8.0)
    process(centre, write_scenario(scenario, tmp_path))
    with centre.transaction() as db:
        models = db.scalars(select(NoiseModel).where(NoiseModel.channel.has(code="BHZ"))).all()
    level_db = {m.part: np.interp(0.4, m.period_s, m.median_db) for m in models}
    midnight_s = NOON.timestamp() + 7 * 3600
    octave_s = 1 / np.linspace(2.5 / 2**0.5, 2.5 * 2**0.5, 50)
    true_night_db = site_level(scenario.sites[0], octave_s, horizontal=False)(midnight_s).mean()
    assert level_db[Part.NIGHT] == pytest.approx(true_night_db, abs=1)
    assert level_db[Part.DAY] - level_db[Part.NIGHT] == pytest.approx(DAYTIME_RISE_DB, abs=1)


def test_a_channel_without_a_response_has_its_availability_and_the_reason_for_no_spectra(centre):
    with centre.transaction() as db:
        planner.plan_waveforms(db, centre.archive.add(db, [trace_of(counts(21_600), rate_hz=1.0)]))
    process(centre)
    with centre.transaction() as db:
        day = db.scalars(select(ChannelDay)).one()
    assert (day.availability_percent, day.status, day.segments) == (25, Status.BAD, 0)
    assert "no response" in day.no_spectra_because
