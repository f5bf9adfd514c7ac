"""Standing sources, from stored detections to commands and the API."""

from datetime import timedelta

import numpy as np
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import delete, select

from tests.support import metadata_files as files
from tests.support.alerts import command
from tests.support.array_rows import NEW_YEAR, add_array, add_sounds, drawn
from tests.support.series import run_due_jobs, trace_of
from vestnik.errors import VestnikError
from vestnik.formats.metadata.anemometer import speed_polynomial
from vestnik.jobs import table
from vestnik.jobs.intake.importer import import_paths
from vestnik.pipeline import work
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, HOUR
from vestnik.store.tables.arrays import ArrayHour, StandingSource
from vestnik.store.tables.detections import Detection
from vestnik.web.app import create_app

MONTH = np.arange(30)


@pytest.fixture
def hear(centre):
    """Store detections, and run the stage as an array's job would have it run."""
    with centre.transaction() as db:
        array, channel = add_array(db)

    def hear(rows, **fields):
        with centre.transaction() as db:
            add_sounds(db, array, channel, rows, **fields)
        rerun(centre)

    hear.array = array
    return hear


@pytest.fixture
def get(centre):
    with TestClient(create_app(centre)) as client:
        yield lambda path: client.get(f"/api/v1/{path}").raise_for_status().json()


def rerun(centre):
    with centre.transaction() as db:
        table.request(db, [work.sources("TEST", NEW_YEAR)])
    run_due_jobs(centre)


def flare(towards_deg, days=MONTH, seed=0, **more):
    return drawn(np.random.default_rng(seed), days, a_day=4, towards_deg=towards_deg, **more)


def source(centre, words):
    return command(centre, "array", "source", *words.split()).output


def tags(centre):
    with centre.transaction() as db:
        sector = (StandingSource.back_azimuth_deg, StandingSource.half_width_deg)
        return db.execute(select(Detection.time, *sector).outerjoin(StandingSource).order_by("time")).all()


def test_only_sound_from_a_sources_direction_is_tagged(hear, get):
    hear(north := flare(0))
    hear([(3.5, 90)])
    hear(flare(0, seed=1), phase=None, slowness_s_km=0.12)
    [found] = get("sources")["items"]
    assert (found["array"], found["simulated"]) == ("TEST", True)
    assert 0.95 * len(north) < found["detections"] <= len(north)
    tagged = get(f"detections?source={found['id']}&limit=1000")["items"]
    assert (len(tagged), {item["phase"] for item in tagged}) == (found["detections"], {"I"})


def test_sources_and_tags_do_not_depend_on_the_order_of_the_data(centre, hear):
    rows = np.concatenate([flare(188), flare(310, seed=1), flare(None, seed=2)])
    hear(rows)
    at_once = tags(centre)
    with centre.transaction() as db:
        db.execute(delete(Detection))
    rerun(centre)
    for part in np.array_split(rows[np.argsort(-rows[:, 0])], 6):
        hear(part)
    assert tags(centre) == at_once
    assert len({row[1:] for row in at_once}) == 3


def test_a_source_keeps_its_id_and_name_as_it_drifts_and_when_it_falls_quiet(centre, hear, get):
    hear(np.concatenate([flare(100), flare(188)]))
    other, first = get("sources")["items"]
    source(centre, f"name {first['id']} Жанажол")
    hear(flare(194, MONTH + 30))
    same, drifted = get("sources")["items"]
    assert (same["id"], drifted["id"], drifted["name"]) == (other["id"], first["id"], "Жанажол")
    assert drifted["back_azimuth_deg"] == pytest.approx(191, abs=1.5)
    assert get("detections?limit=1")["items"][0]["source_name"] == "Жанажол"

    with centre.transaction() as db:
        db.execute(delete(Detection))
    rerun(centre)
    assert [item["id"] for item in get("sources")["items"]] == [first["id"]]
    assert "Removed" in source(centre, f"remove {first['id']}")
    assert "no standing sources" in source(centre, "list")


def test_a_declared_source_takes_the_place_of_its_peak_until_it_is_removed(centre, hear, get):
    hear(rows := flare(188))
    source(centre, "add TEST Flare --back-azimuth 100")
    source(centre, "add test Flare --back-azimuth 187 --half-width 2")
    [declared] = get("sources")["items"]
    assert (declared["declared"], declared["detections"]) == (True, np.sum(abs(rows[:, 1] - 187) <= 2))
    source(centre, f"remove {declared['id']}")
    [found] = get("sources")["items"]
    assert (found["name"], found["detections"]) == (None, pytest.approx(len(rows), rel=0.05))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("add TEST A --back-azimuth nan", "from 0 to 360"),
        ("add TEST A --back-azimuth 10 --half-width 0", "half-width"),
        ("add NONE A --back-azimuth 10", "no array NONE"),
        ("name 99 A", "no source 99"),
    ],
)
def test_a_source_that_cannot_be_is_refused(centre, hear, words, cause):
    with pytest.raises(VestnikError, match=cause):
        source(centre, words)


def test_a_days_means_go_round_north_and_a_silent_day_is_listed(centre, hear, get):
    source(centre, "add TEST North --back-azimuth 0")
    hear([(0.1, 357)], slowness_s_km=1 / 0.34, amplitude_pa=0.01)
    hear([(0.9, 1)], slowness_s_km=1 / 0.36, amplitude_pa=0.03)
    with centre.transaction() as db:
        db.add(ArrayHour(array_id=hear.array.id, start=NEW_YEAR + DAY, infrasound=True, used=[], left_out={}))
    heard, silent = get("sources/1")["by_day"]
    means = [heard[name] for name in ("detections", "back_azimuth_deg", "velocity_km_s", "amplitude_pa")]
    assert means == pytest.approx([2, 359, 0.35, 0.02])
    assert heard["back_azimuth_spread_deg"] == pytest.approx(np.std([-3, 1], ddof=1), abs=0.01)
    assert (silent["day"], silent["detections"], silent["listening_hours"]) == ("2021-01-02", 0, 1)
    assert "wind speed channel" in silent["no_wind_because"]
    rose = get("sources/histogram?array=TEST&start=2021-01-01T12:00")
    assert [deg for deg, n in zip(rose["back_azimuth_deg"], rose["detections"], strict=True) if n] == [1]


def test_wind_is_in_metres_a_second_once_its_response_is_known(centre, hear, get, tmp_path):
    source(centre, "add TEST North --back-azimuth 0")
    hear([(0.5, 0), (1.5, 0)])
    counts = np.repeat([200, 400], HOUR // timedelta(seconds=1)).astype(np.int32)
    with centre.transaction() as db:
        anemometer = ChannelId.parse("SY.AR01..LWS")
        centre.archive.add(db, [trace_of(counts, start=NEW_YEAR, rate_hz=1.0, channel=anemometer)])
    assert "has no response" in get("sources/1")["by_day"][0]["no_wind_because"]

    described = files.channel(files.sensitivity(100.0), code="LWS", location="")
    (path := tmp_path / "wind.xml").write_text(
        files.stationxml(files.station(described, code="AR01"), network="SY")
    )
    import_paths(centre, [path])
    windy, unknown = get("sources/1")["by_day"]
    assert (windy["wind_m_s"], windy["windy_hours"], windy["wind_channel"]) == (3.0, 1, "SY.AR01..LWS")
    assert unknown["no_wind_because"] == "no wind speed was recorded"


def test_a_polynomial_response_in_knots_gives_metres_a_second():
    terms = '<Coefficient number="0">1</Coefficient><Coefficient number="1">0.5</Coefficient>'
    body = f"<InstrumentPolynomial><InputUnits><Name>knots</Name></InputUnits>{terms}</InstrumentPolynomial>"
    xml = f'<Response xmlns="http://www.fdsn.org/xml/station/1">{body}</Response>'
    assert speed_polynomial(xml) == pytest.approx((0.514444, 0.257222), abs=1e-6)
