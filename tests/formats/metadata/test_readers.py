from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import metadata_files as files
from tests.support.metadata_files import OBSPY, channel, geophone, read, station, stationxml
from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.metadata import resp, sacpz, seiscomp
from vestnik.formats.metadata import stationxml as stationxml_reader
from vestnik.formats.metadata.times import parse_time
from vestnik.formats.registry import all_formats
from vestnik.records.inventory import Position
from vestnik.records.response import Quantity

F = np.geomspace(1e-2, 40, 50)
CODES = {"network": "KZ", "station": "KKAR", "location": "00", "channel": "SHZ"}
END = "2021-06-30T24:00:00"
TEXTS = {
    stationxml_reader: stationxml(station(channel(end=END))),
    resp: files.resp(end="2021,181,24:00:00.0000"),
    sacpz: files.sacpz(**CODES, start="2020-01-01T00:00:00", end=END, description="Каратау"),
    seiscomp: files.seiscomp(),
}
every_reader = pytest.mark.parametrize("reader", TEXTS, ids=lambda reader: reader.NAME)


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@every_reader
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_every_format_gives_the_same_epoch_however_it_was_saved(tmp_path, reader, encoding):
    contents = read(tmp_path, ("\n" + TEXTS[reader]).replace("\n", "\r\n").encode(encoding))
    (record,) = contents.channels
    assert (str(record.id), record.start, record.end) == ("KZ.KKAR.00.SHZ", utc(2020, 1, 1), utc(2021, 7, 1))
    assert record.response.curve.at(F, Quantity.VELOCITY) == pytest.approx(geophone(F), rel=2e-3)
    assert (contents.problems, record.response.warnings) == ([], ())
    assert {each.name for each in contents.stations} <= {"Каратау"}


@every_reader
@given(data=st.data())
def test_damage_gives_records_or_bad_input(tmp_path, reader, data):
    text = TEXTS[reader]
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.sampled_from(["", "0", "-", "e999", "nan", "\n", "x", "<", " ", "1e-320"]))
    (path := tmp_path / "damaged").write_text(
        text[:start] + patch + text[start + data.draw(st.integers(0, 9)) :]
    )
    try:
        responses = [c.response for batch in reader.read(Source.of(path)) for c in batch.channels]
    except BadInput:
        return
    assert all((each.curve is None) != (each.unusable_because is None) for each in responses)
    assert all(np.isfinite(each.curve.amplitude).all() for each in responses if each.curve)


@pytest.mark.parametrize(
    "text",
    ["2003-09-27T11:33:24Z", "2003/09/27 11:33:24.0", "2003,270,11:33:24", "2003-09-27T17:03:24+05:30"],
)
def test_times_are_read_as_each_format_spells_them(text):
    assert parse_time(text) == utc(2003, 9, 27, 11, 33, 24)


def test_unusual_codes_all_work(tmp_path):
    channels = [channel(location="--", code="SH1"), channel(location="  ", code="SH2")]
    channels += [channel(location=f"0{n}", latitude=43 + n / 100) for n in (1, 2)]
    contents = read(tmp_path, stationxml(station(*channels, code="KURBB1"), network=""))
    assert [(str(record.id), record.position.latitude) for record in contents.channels] == [
        ("XX.KURBB1..SH1", 43.1),
        ("XX.KURBB1..SH2", 43.1),
        ("XX.KURBB1.01.SHZ", 43.01),
        ("XX.KURBB1.02.SHZ", 43.02),
    ]


def test_a_bad_channel_is_named_and_the_others_are_kept(tmp_path):
    contents = read(tmp_path, stationxml(station(channel(latitude=143.2), channel(code="SHN"))))
    assert [record.id.channel for record in contents.channels] == ["SHN"]
    assert contents.problems == [
        "line 5, channel KZ.KKAR.SHZ: latitude 143.2 is outside -90..90. Are latitude and longitude swapped?"
    ]


def test_stationxml_without_its_namespace_is_read(tmp_path):
    contents = read(tmp_path, stationxml().replace(' xmlns="http://www.fdsn.org/xml/station/1"', ""))
    assert contents.stations[0].position == Position(43.1, 70.5, 520.0)
    assert contents.channels[0].response.curve is not None


def test_a_large_stationxml_comes_in_batches(tmp_path):
    (path := tmp_path / "large.xml").write_text(
        stationxml(*(station(channel(""), code=f"S{n}") for n in range(450)))
    )
    sizes = [len(batch.channels) for batch in stationxml_reader.read(Source.of(path))]
    assert sum(sizes) == 450
    assert max(sizes) <= 200


def test_resp_gives_no_position_and_keeps_a_rate_below_one_hertz(tmp_path):
    contents = read(tmp_path, files.resp(location="??").replace("1.000000E+02", "1.000000E-01"))
    (record,) = contents.channels
    assert (contents.stations, record.position, record.id.location, record.rate_hz) == ([], None, "", 0.1)


def test_one_damaged_resp_epoch_costs_only_its_own_response(tmp_path):
    damaged = files.resp("SHN").replace("B057F03     Stage sequence number: ", "B099F03 ")
    records = read(tmp_path, files.resp("SHZ") + damaged + files.resp("SHE")).channels
    assert [record.response.curve is not None for record in records] == [True, False, True]
    assert "cannot be read" in records[1].response.unusable_because


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("SAC_PZs_KZ_KKAR_SHZ_00", "KZ.KKAR.00.SHZ"),
        ("SAC_PZs_KZ_KKAR_SHZ__2020.001.00.00.00.0000_2599.365.23.59.59.99999", "KZ.KKAR..SHZ"),
        ("SAC_PZs_KZ_KKAR_SHZ_10_2020.001.00.00.00.0000_99999.9999.24.60.60.99999", "KZ.KKAR.10.SHZ"),
        ("SAC_PZs_KKAR_SHZ", "XX.KKAR..SHZ"),
        ("SACPZ.KZ.KKAR.--.SHZ", "KZ.KKAR..SHZ"),
        ("KZ.KKAR.00.SHZ.pz", "KZ.KKAR.00.SHZ"),
    ],
)
def test_bare_poles_and_zeros_take_their_codes_from_the_file_name(tmp_path, name, codes):
    (record,) = read(tmp_path, files.sacpz(), name).channels
    assert str(record.id) == codes
    assert record.start == (utc(2020, 1, 1) if "2020" in name else None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (files.sacpz(), "name the file as in SAC_PZs_IU_ANMO_BHZ_00"),
        (files.sacpz(**CODES).replace("POLES 2", "POLES 1"), "line 10: there are more poles"),
        (files.sacpz(**CODES).partition("CONSTANT")[0] + "CONSTANT big", "'big' is not a number"),
    ],
    ids=["no codes", "miscounted", "no number"],
)
def test_unusable_poles_and_zeros_say_why(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, text)


def test_poles_and_zeros_in_nanometres_are_scaled(tmp_path):
    (record,) = read(tmp_path, files.sacpz(files.GAIN * files.A0 / 1e9, **CODES, input_unit="NM")).channels
    assert record.response.curve.at(F, Quantity.VELOCITY) == pytest.approx(geophone(F), rel=2e-3)


def test_a_constant_that_contradicts_its_header_is_warned_of(tmp_path):
    (record,) = read(tmp_path, files.sacpz(**CODES, a0=files.A0, sensitivity=files.GAIN / 3)).channels
    assert "CONSTANT is 3 times" in record.response.warnings[0]


@pytest.mark.parametrize(
    ("comments", "dip_deg"), [({"dip": 0}, -90), ({"dip": -90}, -90), ({"dip": 180}, 90)]
)
def test_a_vertical_sensor_is_vertical_in_either_convention(tmp_path, comments, dip_deg):
    assert read(tmp_path, files.sacpz(**CODES, **comments)).channels[0].dip_deg == dip_deg


def test_poles_and_zeros_match_the_resp_that_they_came_from():
    folder = OBSPY / "io/sac/tests/data"
    short, full = (
        files.read_path(folder / name).channels[0] for name in ("SAC_PZs_NZ_CRLZ_HHZ", "RESP.NZ.CRLZ.10.HHZ")
    )
    gains = [abs(record.response.curve.at(F[:35], Quantity.VELOCITY)) for record in (short, full)]
    assert gains[0] == pytest.approx(gains[1], rel=0.02)
    assert short.response.detail < full.response.detail


def test_a_file_of_many_pole_zero_blocks_gives_each_channel():
    path = OBSPY / "io/sac/tests/data/IU_ANMO_BH.sacpz"
    records = files.read_path(path).channels
    assert len({(record.id, record.start) for record in records}) == path.read_text().count("CONSTANT") > 1
    assert all(record.position.latitude == pytest.approx(34.946, abs=1e-3) for record in records)


@pytest.mark.parametrize("name", ["mseed/tests/data/fullseed.mseed", "xseed/tests/data/arclink_full.seed"])
def test_a_full_seed_volume_gives_its_responses_and_its_samples(name):
    contents = files.read_path(path := OBSPY / "io" / name)
    assert [each.name for each in all_formats() if each.recognises(Source.of(path))][:1] == ["SEED"]
    assert not any(each.recognises(Source.of(path)) for each in all_formats() if each.name == "miniSEED")
    assert sum(map(len, contents.traces)) == sum(map(len, obspy.read(path, "MSEED")))
    described = {record.id for record in contents.channels if record.response.curve}
    assert {trace.channel for trace in contents.traces} <= described
    assert contents.problems == []


def test_a_field_volume_with_no_stations_gives_its_samples_without_complaint():
    contents = files.read_path(OBSPY / "io/mseed/tests/data/blockette008.mseed")
    assert (len(contents.traces), contents.problems) == (1, [])


def test_a_dataless_volume_with_ruined_headers_is_refused(tmp_path):
    whole = (OBSPY / "io/xseed/tests/data/dataless.seed.BW_FURT").read_bytes()
    with pytest.raises(BadInput, match="control headers"):
        read(tmp_path, whole.replace(b"S 050", b"S 0x0"))


def test_a_seiscomp_inventory_matches_its_stationxml():
    folder = OBSPY / "io/seiscomp/tests/data"
    ours = files.read_path(folder / "EB_response_sc3ml").channels[0].response.curve
    theirs = obspy.read_inventory(folder / "EB_response_stationXML")[0][0][0].response
    expected = theirs.get_evalresp_response_for_frequencies(F[:40], "VEL")
    assert ours.at(F[:40], Quantity.VELOCITY) == pytest.approx(expected, rel=0.01)


def test_a_missing_seiscomp_response_is_named(tmp_path):
    (record,) = read(tmp_path, files.seiscomp().replace('response="P"', 'response="Q"')).channels
    assert "'Q', which is not in the file" in record.response.unusable_because


@pytest.mark.parametrize("version", ["0.6", "0.11", "0.15"])
def test_one_seiscomp_document_gives_both_stations_and_events(tmp_path, version):
    events = """<EventParameters><origin publicID="O"><time><value>2003-09-27T11:33:24Z</value></time>
    <latitude><value>50.0</value></latitude><longitude><value>87.8</value></longitude>
    <depth><value>16</value></depth></origin><event publicID="E"><preferredOriginID>O</preferredOriginID>
    <originReference>O</originReference></event></EventParameters>"""
    contents = read(tmp_path, files.seiscomp(events, version))
    (origin,) = contents.events[0].origins
    assert (origin.time, origin.latitude, origin.depth_km) == (utc(2003, 9, 27, 11, 33, 24), 50.0, 16)
    assert len(contents.channels) == 1
