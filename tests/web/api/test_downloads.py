import csv
import io
import json
from typing import get_args

import obspy
import pytest
from obspy.io.stationxml.core import validate_stationxml

from vestnik.formats.bulletins.writers import WRITERS
from vestnik.web.api.downloads import writers_of
from vestnik.web.api.kinds import KINDS
from vestnik.web.api.routes import EventFormat


def written(centre, kind, format):
    with centre.transaction() as db:
        return b"".join(writers_of(kind)[format](db, KINDS[kind].listing(KINDS[kind].filter())))


def table(centre, kind):
    return list(csv.DictReader(io.StringIO(written(centre, kind, "csv").decode())))


@pytest.mark.parametrize("kind", KINDS)
def test_the_json_list_has_the_items_of_the_api(filled, client, kind):
    assert json.loads(written(filled, kind, "json")) == client.get(f"/api/v1/{kind}").json()["items"]


@pytest.mark.parametrize("kind", ["stations", "health", "detections", "events", "jobs"])
def test_csv_has_a_row_for_each_item(filled, client, kind):
    assert len(table(filled, kind)) == len(client.get(f"/api/v1/{kind}").json()["items"])


def test_a_name_that_looks_like_a_formula_stays_text_and_a_number_a_number(filled):
    stations = {row["station"]: row for row in table(filled, "stations")}
    assert (stations["I31KZ"]["name"], stations["FIJI"]["latitude"]) == ("'=Aktyubinsk", "-17.0")


def test_noise_takes_a_row_for_each_period(filled):
    levels = [(row["period_s"], row["median_db"]) for row in table(filled, "noise")[:3]]
    assert levels == [("0.1", "-140.25"), ("1.0", ""), ("10.0", "-160.1")]


def test_stationxml_is_valid_and_leaves_out_stations_known_only_by_code(filled):
    xml = written(filled, "stations", "stationxml")
    assert validate_stationxml(io.BytesIO(xml)) == (True, ())
    assert [s.code for network in obspy.read_inventory(io.BytesIO(xml)) for s in network] == [
        "ARBS",
        "I31KZ",
        "FIJI",
    ]


def test_the_api_offers_every_bulletin_format():
    assert set(get_args(EventFormat)) == {"json", *WRITERS}


@pytest.mark.parametrize("format", WRITERS)
def test_a_download_holds_just_the_selection(client, format):
    answer = client.get(f"/api/v1/events?format={format}&max_latitude=0")
    assert answer.headers["content-disposition"].endswith(f'bulletin.{WRITERS[format].extension}"')
    assert [name in answer.text for name in ("fiji", "tonga", "andorra")] == [True, True, False]


def test_a_download_honours_order_and_limit(client):
    catalogue = obspy.read_events(
        io.BytesIO(client.get("/api/v1/events?format=quakeml&order=largest&limit=2").content)
    )
    assert [event.preferred_magnitude().mag for event in catalogue] == [6.5, 3.9]


def test_one_event_downloads_with_its_picks(client):
    (event,) = obspy.read_events(io.BytesIO(client.get("/api/v1/events/1?format=quakeml").content))
    assert [pick.waveform_id.id for pick in event.picks] == ["CA.ARBS..HHZ"]
    assert client.get("/api/v1/events/999?format=quakeml").status_code == 404


def test_an_empty_selection_is_an_empty_bulletin(client):
    assert client.get("/api/v1/events?format=geojson&min_magnitude=9").json()["features"] == []
