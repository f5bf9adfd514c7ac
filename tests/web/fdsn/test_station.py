import io

import obspy
import pytest
from obspy import UTCDateTime
from obspy.io.stationxml.core import validate_stationxml

from tests.support.api_waveforms import BOUNDARY

MIDNIGHT = UTCDateTime(BOUNDARY)


def column(http, query, name):
    lines = http.get(f"station/1/query?format=text&{query}").text.splitlines()
    return [line.split("|")[lines[0].lstrip("#").split("|").index(name)] for line in lines[1:]]


@pytest.mark.parametrize("level", ["network", "station", "channel", "response"])
def test_stationxml_fits_its_schema(http, level):
    answer = http.get(f"station/1/query?level={level}&includeavailability=true")
    assert answer.headers["content-type"] == "application/xml"
    assert validate_stationxml(io.BytesIO(answer.content)) == (True, ())


def test_a_response_is_served_as_it_was_imported(fdsn):
    served = fdsn.get_stations(network="GR", station="FUR", channel="BHZ", level="response")
    assert served[0][0][0].response == obspy.read_inventory().get_response("GR.FUR..BHZ", MIDNIGHT)


@pytest.mark.parametrize(("level", "listed"), [("network", "networks"), ("channel", "channels")])
def test_obspy_reads_the_same_things_from_text_as_from_xml(fdsn, level, listed):
    text, xml = (fdsn.get_stations(level=level, format=format) for format in ("text", "xml"))
    assert text.get_contents()[listed] == xml.get_contents()[listed]


def test_the_text_gives_a_channel_s_place_and_sensitivity(fdsn):
    served = fdsn.get_stations(station="WET", channel="HHE", level="channel", format="text")[0][0][0]
    original = obspy.read_inventory().select(station="WET", channel="HHE")[0][0][0]
    for name in (
        "latitude",
        "longitude",
        "elevation",
        "depth",
        "azimuth",
        "dip",
        "sample_rate",
        "start_date",
    ):
        assert getattr(served, name) == getattr(original, name)
    assert served.response.instrument_sensitivity.value == original.response.instrument_sensitivity.value


def test_a_name_cannot_break_the_table_or_the_xml(fdsn):
    assert fdsn.get_stations(station="TONGA")[0][0].site.name == 'A|B "<script>'
    assert fdsn.get_stations(station="TONGA", format="text")[0][0].site.name == "A¦B '<script>"


@pytest.mark.parametrize(
    ("query", "stations"),
    {
        "net=GR": "FUR WET",
        "net=gr,CA&sta=?E?,AR*": "ARBS WET",
        "cha=?DF": "I31KZ",
        "loc=00,10": "FIJI TONGA",
        "net=CA,SY&loc=--": "ARBS",
        "net=CA,SY&loc=%20%20": "ARBS",
        "minlon=175&maxlon=-175": "FIJI TONGA",
        "lat=-17&lon=180&maxradius=1": "FIJI TONGA",
        "lat=-17&lon=179&minradius=1&maxradius=2": "TONGA",
        "net=GR,XY&matchtimeseries=true": "FUR TONGA",
        "net=GR,XY&matchtimeseries=true&start=2020-01-02": "FUR",
        # ObsPy's example has three epochs of RJOB, from 2001, 2006 and December 2007.
        "sta=RJOB": "RJOB RJOB RJOB",
        "sta=RJOB&endbefore=2007-01-01": "RJOB",
        "sta=RJOB&startafter=2002-01-01": "RJOB RJOB",
        "sta=RJOB&start=2010-01-01": "RJOB",
        "sta=MKAR": "",
    }.items(),
)
def test_station_filters_select(http, query, stations):
    assert column(http, query, "Station") == stations.split()


@pytest.mark.parametrize(
    ("query", "sensors"),
    {
        "start=2020-01-02&end=2020-01-02": "new",
        "end=2020-01-01T23:59:59.999999": "old",
        "startbefore=2020-01-02": "old",
        "endafter=2020-01-02": "new",
        "matchtimeseries=true": "old",
    }.items(),
)
def test_at_an_epoch_boundary_the_new_epoch_applies(http, query, sensors):
    assert column(http, f"sta=TONGA&level=channel&{query}", "SensorDescription") == sensors.split()


def test_each_line_of_a_bulk_request_has_its_own_time(fdsn):
    bulk = [
        ("XY", "TONGA", "10", "BHZ", MIDNIGHT + 1, MIDNIGHT + 2),
        ("BW", "RJOB", "", "EHZ", "2002-01-01", "2002-01-02"),
    ]
    inventory = fdsn.get_stations_bulk(bulk, level="channel")
    assert [c.start_date.year for network in inventory for station in network for c in station] == [
        2001,
        2020,
    ]


def test_availability_gives_the_extent_of_the_waveforms(fdsn):
    channel = fdsn.get_stations(station="FUR", channel="BHZ", level="channel", includeavailability=True)[0][
        0
    ][0]
    assert (channel.data_availability.start, channel.data_availability.end) == (
        MIDNIGHT - 600,
        MIDNIGHT + 600,
    )
