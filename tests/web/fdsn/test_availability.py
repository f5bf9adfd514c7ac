import io

import obspy
import pytest


def lines(http, path):
    return [line.split() for line in http.get(f"availability/1/{path}").text.splitlines()]


def test_a_span_runs_across_midnight_from_its_first_sample_to_its_last(http):
    assert lines(http, "query?sta=FUR&cha=BHZ") == [
        ["#Network", "Station", "Location", "Channel", "Quality", "SampleRate", "Earliest", "Latest"],
        ["GR", "FUR", "--", "BHZ", "D", "20.0", "2020-01-01T23:50:00.000000Z", "2020-01-02T00:09:59.950000Z"],
    ]


def test_a_span_is_cut_to_the_time_asked_for(http):
    (_, line) = lines(http, "query?sta=FUR&cha=BHZ&start=2020-01-02T00:01:00&end=2020-01-02T00:02:00")
    assert line[-2:] == ["2020-01-02T00:01:00.000000Z", "2020-01-02T00:02:00.000000Z"]


@pytest.mark.parametrize(
    ("option", "spans"),
    {
        "merge=overlap,quality": 3,
        "mergegaps=9.9": 3,
        "mergegaps=10": 2,
        "merge=samplerate": 2,
        "merge=samplerate&mergegaps=10": 1,
        "limit=1&orderby=latestupdate_desc": 1,
        "quality=D,Q": 3,
        "quality=R": 0,
    }.items(),
)
def test_a_ten_second_gap_and_a_change_of_rate_split_spans_unless_merged(http, option, spans):
    assert len(lines(http, f"query?cha=BHN&{option}")[1:]) == spans


def test_an_extent_counts_the_spans_at_each_rate(http):
    sources = http.get("availability/1/extent?net=GR&format=json&orderby=timespancount_desc").json()[
        "datasources"
    ]
    assert [(s["channel"], s["samplerate"], s["timespanCount"]) for s in sources] == [
        ("BHN", 20, 2),
        ("BHN", 40, 1),
        ("BHZ", 20, 1),
    ]
    assert (sources[0]["latest"], sources[0]["restriction"]) == ("2020-01-01T23:56:49.950000Z", "OPEN")


def test_json_groups_spans_under_their_source(http):
    sources = http.get("availability/1/query?cha=BHN&format=json&show=latestupdate").json()["datasources"]
    assert [(s["location"], len(s["timespans"]), "updated" in s) for s in sources] == [
        ("", 2, True),
        ("", 1, True),
    ]


def test_geocsv_gives_every_column_a_unit_and_a_type(http):
    table = http.get("availability/1/extent?sta=TONGA&format=geocsv&merge=quality").text.splitlines()
    assert table[0] == "#dataset: GeoCSV 2.0"
    assert [line.count("|") for line in table[2:]] == [9, 9, 9, 9]


def test_the_request_format_fetches_every_sample_from_dataselect(http):
    request = http.post("availability/1/query", content="format=request\nGR,KZ * * *\n").text
    stream = obspy.read(io.BytesIO(http.post("dataselect/1/query", content=request).content))
    assert sum(map(len, stream)) == (1200 + 100 + 300 + 1200) * 20 + 50 * 40
    assert {".".join(line.split()[:4]).replace("--", "") for line in request.splitlines()} == {
        t.id for t in stream
    }
