import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vestnik.web.api.kinds import KINDS


def items(client, path):
    answer = client.get(f"/api/v1/{path}")
    assert answer.status_code == 200, answer.text
    return answer.json()["items"]


def event_named(client, name):
    listed = items(client, "events?include=rejected,merged,dissolved")
    return next(event for event in listed if event["description"] == name)


@pytest.mark.parametrize(
    ("kind", "fields"),
    {
        "stations": "network station name latitude longitude elevation_m",
        "health": "channel day availability_percent status reasons",
        "noise": "channel part segments period_s median_db p15_db p85_db",
        "detections": "station method time end_time back_azimuth_deg slowness_s_km velocity_km_s "
        "template correlation",
        "events": "id time latitude longitude depth_km magnitudes event_type status",
    }.items(),
)
def test_items_have_the_promised_fields_and_say_if_simulated(client, kind, fields):
    assert {*fields.split(), "simulated"} <= set(items(client, kind)[0])


def test_every_address_in_the_index_answers(client):
    index = client.get("/api/v1/").json()
    assert set(KINDS) < set(index)
    assert {client.get(url).status_code for url in index.values()} == {200}


@pytest.mark.parametrize(
    ("query", "names"),
    {
        "": "tonga fiji andorra",
        "start=&min_magnitude=&status=": "tonga fiji andorra",
        "order=oldest": "andorra fiji tonga",
        "order=largest": "fiji andorra tonga",
        "order=smallest": "andorra fiji tonga",
        "start=2022-02-01T13:00:00&end=2022-02-01T14:00:00Z": "fiji",
        "start=2022-02-01T19:00:00+06:00": "tonga fiji",
        "min_longitude=175&max_longitude=-175": "tonga fiji",
        "min_longitude=179.6&max_longitude=185": "tonga",
        "min_longitude=-175&max_longitude=175": "andorra",
        "max_latitude=0&min_longitude=0": "fiji",
        # One degree of longitude at 17° S is 111.195 km × cos 17° = 106.3 km.
        "latitude=-17&longitude=179.5&max_radius_km=106.4": "tonga fiji",
        "latitude=-17&longitude=179.5&max_radius_km=106.2": "fiji",
        "latitude=-17&longitude=179.5&max_radius_km=0": "fiji",
        "latitude=-17&longitude=179.5&min_radius_km=1&max_radius_km=1e9": "tonga andorra",
        "min_magnitude=4": "fiji",
        "min_magnitude=4&magnitude_type=MB": "andorra",
        "min_depth_km=7.5&max_depth_km=549": "andorra",
        "event_type=quarry blast,explosion": "fiji",
        "status=imported": "fiji",
        "status=rejected&status=imported": "rejected fiji",
        "status=automatic&include=merged": "merged tonga andorra",
        "include=dissolved": "dissolved tonga fiji andorra",
        "simulated=false": "fiji andorra",
    }.items(),
)
def test_event_filters_select(client, query, names):
    assert [event["description"] for event in items(client, f"events?{query}")] == names.split()


@pytest.mark.parametrize(
    ("path", "field", "values"),
    [
        ("stations", "station", ["ARBS", "I31KZ", "FIJI", "MKAR"]),
        ("stations?network=c?,SY", "station", ["ARBS", "FIJI"]),
        ("stations?channel=*.*.*.?DF", "station", ["I31KZ"]),
        ("stations?station=AR_S,%25", "station", []),
        ("stations?search=arbú", "station", ["ARBS"]),
        ("stations?min_longitude=170&max_longitude=-170", "station", ["FIJI"]),
        ("health?channel=CA", "day", ["2022-02-02", "2022-02-01"]),
        ("health?channel=*.*.--.HH?&status=bad", "reasons", [["mostly missing", "spiky"]]),
        ("health?end=2022-02-02", "channel", ["CA.ARBS..HHZ", "SY.FIJI.00.BHZ"]),
        ("health?start=2022-02-02T05:00&end=2022-02-02T06:00", "day", ["2022-02-02"]),
        ("noise?station=ARBS", "learning", [False, True]),
        ("noise?part=all", "unit", ["dB re 1 (m/s^2)^2/Hz", "dB re 1 Pa^2/Hz"]),
        ("noise?part=night", "median_db", [[-140.25, None, -160.1]]),
        ("detections", "channel", [None, "CA.ARBS..HHZ"]),
        ("detections?include=superseded&order=oldest", "simulated", [False, False, True]),
        ("detections?method=imported", "velocity_km_s", [8.0]),
        ("detections?min_snr=10&channel=CA.ARBS..HHZ", "time", ["2022-02-01T12:00:05Z"]),
        ("detections?event=1", "station", ["ARBS"]),
        ("jobs?state=failed", "error", ["the disk is full"]),
        ("jobs?subject=CA.*", "stage", ["health"]),
    ],
)
def test_lists_answer_their_filters(client, path, field, values):
    assert [item[field] for item in items(client, path)] == values


@pytest.mark.parametrize(
    "path", [*(f"{kind}?" for kind in KINDS), "events?order=largest&", "events?order=smallest&"]
)
def test_following_next_gives_the_whole_list_once(client, path):
    seen, url = [], f"/api/v1/{path}limit=1"
    while url:
        page = client.get(url).json()
        seen, url = seen + page["items"], page["next"]
    assert seen == items(client, path)
    assert len(seen) > 1


def test_an_event_shows_its_origins_arrivals_and_station_magnitudes(client):
    listed = event_named(client, "andorra")
    event = client.get(f"/api/v1/events/{listed['id']}").json()
    assert event.items() >= listed.items()
    assert [(m["type"], m["value"]) for m in event["magnitudes"]] == [("ML", 3.9), ("mb", 4.4)]
    assert (event["time_error_s"], event["ellipse_major_km"]) == (0.3, 4.0)
    (origin,) = event["origins"]
    assert origin["recipe"] == {"method": "grid"}
    assert [(a["phase"], a["detection"]["channel"]) for a in origin["arrivals"]] == [("Pg", "CA.ARBS..HHZ")]
    assert origin["magnitudes"][0]["stations"][0]["unused_because"] == "clipped"


def test_a_merged_event_still_answers_and_names_its_successor(client):
    event = client.get(f"/api/v1/events/{event_named(client, 'merged')['id']}").json()
    assert (event["state"], event["merged_into_id"]) == ("merged", event_named(client, "andorra")["id"])


def test_a_station_shows_its_channels_epochs_and_warnings(client):
    (channel,) = client.get("/api/v1/stations/CA/ARBS").json()["channels"]
    assert (channel["channel"], channel["epochs"][0]["rate_hz"]) == ("CA.ARBS..HHZ", 40)
    assert any("the gain is absurd" in warning for warning in channel["warnings"])


def test_a_job_answers_by_its_id(client):
    job = items(client, "jobs")[0]
    assert client.get(f"/api/v1/jobs/{job['id']}").json() == job


@pytest.mark.parametrize("path", ["events/999", "jobs/999", "stations/CA/NONE", "nothing"])
def test_what_is_absent_is_a_json_404(client, path):
    answer = client.get(f"/api/v1/{path}")
    assert (answer.status_code, list(answer.json())) == (404, ["detail"])


@pytest.mark.parametrize(
    "path",
    [
        "events?min_magnitude=nan",
        "events?max_depth_km=inf",
        "events?minmag=3",
        "events?start=yesterday",
        "events?start=0001-01-01T00:00:00%2B10:00",
        "events?start=2023-01-01&end=2022-01-01",
        "events?latitude=10&max_radius_km=5",
        "events?limit=0",
        "events?cursor=nonsense",
        "events?event_type=%00",
        f"events/{2**63}",
        f"detections?event={10**30}",
        "stations/%00/A",
        "health?channel=a.b.c.d.e",
    ],
)
def test_a_bad_parameter_is_refused_with_its_cause(client, path):
    answer = client.get(f"/api/v1/{path}")
    assert answer.status_code == 422
    assert answer.json()["detail"][0]["msg"]


def test_a_cursor_fits_only_the_order_that_gave_it(client):
    following = client.get("/api/v1/events?limit=1").json()["next"]
    assert client.get(f"{following}&order=oldest").status_code == 422


AWKWARD = [
    "nan",
    "-inf",
    "1e308",
    "5e-324",
    "-0",
    "9" * 30,
    "\0",
    "\\",
    "%",
    "0001-01-01",
    "9999-12-31T23:59:59",
]


@given(st.data())
def test_no_parameter_causes_a_server_error(client, data):
    kind = data.draw(st.sampled_from(sorted(KINDS)))
    names = st.sampled_from([*KINDS[kind].filter.model_fields, "limit", "cursor"])
    values = st.sampled_from(AWKWARD) | st.text(max_size=8) | st.floats().map(str)
    query = data.draw(st.dictionaries(names, values, max_size=2))
    assert client.get(f"/api/v1/{kind}", params=query).status_code in (200, 422)


def test_a_circle_round_a_denormal_centre_is_answered(client):
    assert items(client, "events?latitude=5e-324&longitude=5e-324&max_radius_km=5e-324") == []


def test_openapi_describes_every_filter(client):
    paths = client.get("/openapi.json").json()["paths"]
    for name, kind in KINDS.items():
        described = {p["name"] for p in paths[f"/api/v1/{name}"]["get"]["parameters"] if p["description"]}
        assert described > set(kind.filter.model_fields)


def test_swagger_ui_loads_only_from_this_server(client):
    page = client.get("/api/docs").text
    sources = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "://" not in page
    assert [client.get(source).status_code for source in sources] == [200, 200, 200]
