import io
import warnings

import numpy as np
import obspy
import pytest
from obspy import UTCDateTime
from obspy.clients.fdsn import mass_downloader
from obspy.clients.fdsn.header import FDSNNoDataException
from pymseed import MS3Record

from tests.support.api_waveforms import BOUNDARY
from vestnik.web.fdsn import dataselect

MIDNIGHT = UTCDateTime(BOUNDARY)
BOTH_DAYS = "start=2020-01-01&end=2020-01-03"


def fetched(http, query):
    return obspy.read(io.BytesIO(http.get(f"dataselect/1/query?{query}").content))


def test_both_ends_of_the_range_are_served_and_midnight_is_no_gap(http):
    (trace,) = fetched(
        http, "sta=FUR&loc=--&cha=BHZ&start=2020-01-01T23:59:50&end=2020-01-02T00:00:10.000000"
    )
    assert (trace.id, trace.stats.starttime, trace.stats.endtime) == (
        "GR.FUR..BHZ",
        MIDNIGHT - 10,
        MIDNIGHT + 10,
    )
    assert np.array_equal(trace.data, np.arange(590 * 20, 610 * 20 + 1))


def test_obspy_gets_waveforms_by_lists_and_wildcards_with_their_gaps(fdsn):
    stream = fdsn.get_waveforms("GR,X?", "*", "--,10", "BH?", MIDNIGHT - 600, MIDNIGHT - 400)
    assert [trace.id for trace in stream] == ["GR.FUR..BHN", "GR.FUR..BHN", "GR.FUR..BHZ", "XY.TONGA.10.BHZ"]


def test_overlapping_lines_of_a_bulk_request_give_each_sample_once(fdsn):
    bulk = [
        ("GR", "FUR", "", "BHZ", MIDNIGHT, MIDNIGHT + 20),
        ("G?", "FUR", "*", "BHZ", MIDNIGHT + 10, MIDNIGHT + 30),
    ]
    (trace,) = fdsn.get_waveforms_bulk(bulk)
    assert np.array_equal(trace.data, np.arange(600 * 20, 630 * 20 + 1))


@pytest.mark.parametrize(
    ("option", "lengths_s"),
    [("quality=M", [100, 300, 50]), ("minimumlength=100", [100, 300]), ("longestonly=TRUE", [300])],
)
def test_short_stretches_can_be_left_out(http, option, lengths_s):
    stream = fetched(http, f"cha=BHN&{BOTH_DAYS}&{option}")
    assert [len(trace) / trace.stats.sampling_rate for trace in stream] == lengths_s


def test_a_time_without_data_is_no_data_to_obspy(fdsn):
    with pytest.raises(FDSNNoDataException):
        fdsn.get_waveforms("GR", "FUR", "", "BHZ", MIDNIGHT + 600, MIDNIGHT + 700)


def test_long_codes_come_under_an_alias_that_finds_their_response(fdsn):
    (trace,) = fdsn.get_waveforms("KZ", "MKAR31", "", "bz", MIDNIGHT, MIDNIGHT + 10)
    assert (len(trace.stats.station), len(trace.stats.channel), trace.stats.channel[-1]) == (5, 3, "Z")
    assert (
        fdsn.get_waveforms(*trace.id.split("."), MIDNIGHT, MIDNIGHT + 10)[0].data.tolist()
        == trace.data.tolist()
    )

    original = obspy.read_inventory().get_response("GR.FUR..BHZ", MIDNIGHT).instrument_sensitivity.value
    for name in ("MKAR31", trace.stats.station):
        inventory = fdsn.get_stations(station=name, level="response")
        assert inventory.get_response(trace.id, MIDNIGHT).instrument_sensitivity.value == original
        assert (inventory[0][0].alternate_code, inventory[0][0][0].alternate_code) == (
            "MKAR31",
            "KZ.MKAR31..bz",
        )


def test_version_3_keeps_the_codes_and_so_can_the_station_service(http, fdsn):
    records = MS3Record.from_buffer(
        http.get(f"dataselect/1/query?net=KZ&{BOTH_DAYS}&format=miniseed3").content
    )
    assert {(r.formatversion, r.sourceid.split("_")[1]) for r in records} == {(3, "MKAR31")}
    assert fdsn.get_stations(network="KZ", level="channel", aliases=False).get_contents()["channels"] == [
        "KZ.MKAR31..bz"
    ]


def test_too_many_samples_are_refused_before_any_is_read(http, monkeypatch):
    monkeypatch.setattr(dataselect, "MAX_SAMPLES", 23_999)
    answer = http.get(f"dataselect/1/query?sta=FUR&cha=BHZ&{BOTH_DAYS}")
    assert answer.status_code == 413
    assert "24,000 samples" in answer.text


def test_the_mass_downloader_gets_waveforms_and_their_responses(fdsn, tmp_path):
    restrictions = mass_downloader.Restrictions(
        MIDNIGHT - 300, MIDNIGHT + 300, channel="??Z", minimum_interstation_distance_in_m=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mass_downloader.MassDownloader([fdsn], configure_logging=False).download(
            mass_downloader.CircularDomain(48, 11, 0, 5),
            restrictions,
            str(tmp_path / "w"),
            str(tmp_path / "s"),
        )
    stream, inventory = obspy.read(tmp_path / "w" / "*"), obspy.read_inventory(tmp_path / "s" / "*")
    assert sorted((trace.stats.network, len(trace)) for trace in stream) == [("GR", 12001), ("KZ", 12001)]
    assert all(inventory.get_response(trace.id, MIDNIGHT).response_stages for trace in stream)
