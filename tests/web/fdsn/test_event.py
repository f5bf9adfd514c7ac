import io

import pytest
from obspy.io.quakeml.core import _validate


def rows(http, query):
    return [line.split("|") for line in http.get(f"event/1/query?format=text&{query}").text.splitlines()[1:]]


@pytest.mark.parametrize(
    ("query", "names"),
    {
        "": "tonga fiji andorra",
        "orderby=time-asc": "andorra fiji tonga",
        "orderby=magnitude": "fiji andorra tonga",
        "orderby=magnitude-asc&limit=1&offset=2": "fiji",
        "offset=4": "",
        "start=2022-02-01T13:00:00&end=2022-02-01T14:00:00": "tonga fiji",
        "minlon=175&maxlon=-175": "tonga fiji",
        "lat=-17&lon=-180&maxradius=0.5": "tonga fiji",
        "minmag=4&magtype=mb": "andorra",
        "maxmag=5&mindepth=7&maxdepth=8": "andorra",
        "eventtype=quarry*,unknown": "tonga fiji",
        "contributor=isc": "fiji",
        "contributor=Vestnik&catalog=Vestnik": "tonga andorra",
        "catalog=ISC": "",
        "updatedafter=2999-01-01": "",
        "eventid=2": "fiji",
        "eventid=no-such": "",
    }.items(),
)
def test_event_filters_select(http, query, names):
    assert [row[12].split()[-1] for row in rows(http, query)] == names.split()


def test_the_id_of_a_merged_event_gives_its_successor(http):
    listed = http.get(http.base_url.join("/api/v1/events?include=merged")).json()["items"]
    merged = next(event for event in listed if event["state"] == "merged")
    assert [int(row[0]) for row in rows(http, f"eventid={merged['id']}")] == [merged["merged_into_id"]]


def test_depth_is_in_metres_in_quakeml_and_in_kilometres_in_text(fdsn, http):
    assert fdsn.get_events(minmagnitude=6)[0].preferred_origin().depth == 550_000
    assert float(rows(http, "minmag=6")[0][4]) == 550


def test_an_event_is_found_again_by_its_public_id(fdsn):
    event = fdsn.get_events(minmagnitude=6)[0]
    assert [found.resource_id for found in fdsn.get_events(eventid=event.resource_id.id)] == [
        event.resource_id
    ]


def test_arrivals_and_further_magnitudes_come_only_when_asked_for(fdsn):
    (plain,) = fdsn.get_events(minlatitude=0)
    (full,) = fdsn.get_events(minlatitude=0, includearrivals=True, includeallmagnitudes=True)
    assert [(len(event.picks), len(event.magnitudes)) for event in (plain, full)] == [(0, 1), (1, 2)]


def test_quakeml_fits_its_schema(http):
    answer = http.get("event/1/query?includeallorigins=true&includeallmagnitudes=true&includearrivals=true")
    assert _validate(io.BytesIO(answer.content))


def test_obspy_discovers_the_catalogs_and_contributors(fdsn):
    assert fdsn.services["available_event_catalogs"] == {"Vestnik"}
    assert fdsn.services["available_event_contributors"] == {"ISC", "Vestnik"}
