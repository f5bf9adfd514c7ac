from datetime import UTC, datetime

import pytest

from tests.support.bulletins import format_of, obspy_file, obspy_reads, read
from vestnik.errors import BadInput
from vestnik.formats.base import Source

BULLETIN = """\
From: autodrm@example.org

begin ims1.0
msg_type data
Data_Type Bulletin ims1.0:Short
A title
EVENT 123456789 Восточный Казахстан

   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
2003/12/31 23:59:50.50   0.20  1.10  49.9000   78.8000  12.0   6.0  45  10.0   3.3    4    3 210   0.50   4.00 m i km NNC              11
 (#PRIME)
2004/01/01 00:00:01.00               50.1000   79.0000                  33.0f                                      uk MOS              12

Magnitude  Err Nsta Author      OrigID
ML     2.9          KRNET
mb     4.1          MOS             12
mb     3.5 0.2    2 NNC             11

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual Magnitude    ArrID
KURK    0.50  10.0 Pg       23:59:59.250  -0.1                           T__                       mci                   1
MKAR    4.00 140.0 Pn       00:00:52.125   0.3 321.0         13.9        TAS  12.0       1.5  0.40 a_e mb     3.4        2
I31KZ  13.00 280.0 I        01:20:00.0                                   ___                                             3

stop
"""  # noqa: E501


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bulletin"


def test_the_marked_origin_is_prime_and_picks_after_midnight_get_the_next_date(path):
    contents = read(path, BULLETIN)
    [event] = contents.events
    assert contents.problems == []
    assert (event.source_id, event.description) == ("123456789", "Восточный Казахстан")
    assert ([origin.author for origin in event.origins], event.event_type) == (
        ["NNC", "MOS"],
        "mining explosion",
    )
    assert [arrival.pick.time for arrival in event.origins[0].arrivals] == [
        datetime(2003, 12, 31, 23, 59, 59, 250000, UTC),
        datetime(2004, 1, 1, 0, 0, 52, 125000, UTC),
        datetime(2004, 1, 1, 1, 20, tzinfo=UTC),
    ]


def test_without_a_mark_the_last_origin_is_prime_and_a_pick_may_be_on_the_day_before(path):
    prime = read(path, BULLETIN.replace(" (#PRIME)\n", "")).events[0].origins[0]
    assert (prime.author, prime.depth_fixed, prime.arrivals[0].pick.time.year) == ("MOS", True, 2003)


def test_a_magnitude_of_no_origin_goes_to_the_prime_one_after_its_own(path):
    origins = read(path, BULLETIN).events[0].origins
    assert [[magnitude.value for magnitude in origin.magnitudes] for origin in origins] == [[3.5, 2.9], [4.1]]
    assert [(each.station, each.value) for each in origins[0].magnitudes[0].stations] == [("MKAR", 3.4)]


def test_slowness_becomes_seconds_per_km_and_the_depth_error_one_standard_deviation(path):
    origin = read(path, BULLETIN).events[0].origins[0]
    assert origin.arrivals[1].pick.slowness_s_km == pytest.approx(13.9 / 111.195, rel=1e-4)
    assert origin.depth_error_km == pytest.approx(2.0, abs=0.01)


def test_a_bad_line_is_named_and_the_rest_comes_in(path):
    contents = read(path, BULLETIN.replace("23:59:59.250", "23:79:59.250").replace(" 50.1000", "150.1000"))
    assert [problem[:28] for problem in contents.problems] == [
        "line 12: latitude 150.1 is o",
        "line 20: there is no time 23",
    ]
    assert [len(origin.arrivals) for origin in contents.events[0].origins] == [2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", " \n\n"])
def test_the_way_it_was_saved_makes_no_difference(path, encoding, ending):
    assert read(path, BULLETIN.replace("\n", ending).encode(encoding)) == read(path, BULLETIN)


def test_the_long_form_is_refused_by_name(path):
    with pytest.raises(BadInput, match="long form"):
        read(path, BULLETIN.replace(":Short", ":LONG"))


def test_a_message_with_waveforms_is_left_to_their_reader(path):
    path.write_text(BULLETIN + "DATA_TYPE WAVEFORM IMS1.0\nWID2 2003/12/31 23:59:00.000 KURK  BHZ\n")
    assert format_of(Source.of(path)) is None


def test_the_isc_bulletin_reads_as_in_obspy():
    path = obspy_file("iaspei", "19670130012028.isf")
    [ours], [peer] = read(path).events, obspy_reads(path)
    prime = peer.preferred_origin()
    assert (ours.origins[0].author, ours.origins[0].latitude) == ("ISC", prime.latitude)
    assert (len(ours.origins), ours.magnitude.value) == (len(peer.origins), 5.0)
    assert sorted((p.station, p.time.timestamp()) for p in ours.all_picks()) == sorted(
        (p.waveform_id.station_code, p.time.timestamp) for p in peer.picks
    )


def test_an_event_without_an_epicentre_gives_its_picks_alone():
    contents = read(obspy_file("iaspei", "ipe202409sel_ims.txt"))
    assert (len(contents.events), len(contents.picks)) == (2, 6)
    assert contents.problems[0].startswith("line 7: the event has no origin")


def test_a_gse2_bulletin_is_read_unless_its_columns_are_its_own():
    [event] = read(obspy_file("gse2", "bulletin/gse_2.0_standard.txt")).events
    assert (event.origins[0].latitude, event.origins[0].depth_km, len(event.all_picks())) == (39.45, 66.8, 9)
    with pytest.raises(BadInput, match="layout"):
        read(obspy_file("gse2", "bulletin/gse_2.0_non_standard.txt"))
