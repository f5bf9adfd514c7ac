import pytest

from tests.support.bulletins import obspy_file, obspy_reads, read

FILES = [
    *("01-0411-15L.S201309", "03-0345-23L.S202101", "Sfile_extra_header", "collect.out", "dos-file.sfile"),
    *("sfile_highaccuracy", "sfile_high_precision_picks", "sfile_long_phase", "sfile_over_day"),
    *("sfile_over_day_zeros", "sfile_seconds_overflow"),
]
VERSION_2 = obspy_file("nordic", "03-0345-23L.S202101")


@pytest.mark.parametrize("name", FILES)
def test_origins_and_picks_read_as_in_obspy(name):
    contents = read(path := obspy_file("nordic", name))
    assert contents.problems == []
    for ours, peer in zip(contents.events, obspy_reads(path, format="NORDIC"), strict=True):
        origin, theirs = ours.origins[0], peer.origins[0]
        assert origin.time.timestamp() == pytest.approx(theirs.time.timestamp, abs=1e-5)
        assert (origin.latitude, origin.longitude) == (theirs.latitude, theirs.longitude)
        assert origin.depth_km == pytest.approx(theirs.depth / 1000)
        assert sorted(m.value for o in ours.origins for m in o.magnitudes) == sorted(
            m.mag for m in peer.magnitudes
        )
        assert sorted(
            (p.station, p.phase or "", round(p.time.timestamp(), 3)) for p in ours.all_picks()
        ) == sorted(
            (p.waveform_id.station_code, p.phase_hint, round(p.time.timestamp, 3)) for p in peer.picks
        )


def test_the_ellipse_is_obspys():
    ours, peer = (
        read(VERSION_2).events[0].origins[0].ellipse,
        obspy_reads(VERSION_2)[0].origins[0].origin_uncertainty,
    )
    assert ours.major_km * 1000 == pytest.approx(peer.max_horizontal_uncertainty)
    assert ours.minor_km * 1000 == pytest.approx(peer.min_horizontal_uncertainty)
    assert ours.azimuth_deg == pytest.approx(peer.azimuth_max_horizontal_uncertainty % 180)


def test_version_2_gives_codes_and_puts_a_direction_on_its_onset():
    [event] = read(VERSION_2).events
    onset = next(a.pick for a in event.origins[0].arrivals if a.pick.station == "BER")
    assert (onset.network, onset.location, onset.channel, onset.polarity) == ("NS", "00", "HHZ", "positive")
    assert (onset.back_azimuth_deg, onset.slowness_s_km) == (172.5, pytest.approx(1 / 7))
    assert (event.picks[0].phase, event.picks[0].amplitude_nm, event.picks[0].period_s) == (
        "IAML",
        27.7,
        0.09,
    )
    assert (event.event_type, event.description) == ("earthquake", "Bjornafjorden, Vestland")


@pytest.mark.parametrize(
    ("ending", "encoding"), [("\r\n", "utf-8-sig"), ("\r\r\n", "ascii"), ("\n", "utf-16")]
)
def test_the_way_it_was_saved_makes_no_difference(tmp_path, ending, encoding):
    clean = obspy_file("nordic", "01-0411-15L.S201309")
    text = "".join(line.rstrip() + ending for line in clean.read_text().splitlines())
    assert read(tmp_path / "sfile", text.encode(encoding)) == read(clean)


def test_each_line_of_a_compact_file_is_an_event(tmp_path):
    line = " 2013  9 1 04{} 15.7 L -43.340 170.376  8.5  VUW  8 0.2 0.6LVUW                1\n"
    events = read(tmp_path / "compact.out", "".join(line.format(minute) for minute in (11, 12, 13))).events
    assert [event.origins[0].time.minute for event in events] == [11, 12, 13]


def test_a_bad_phase_line_is_named_and_the_rest_comes_in(tmp_path):
    text = obspy_file("nordic", "sfile_over_day").read_text().replace("  6.73", "  6,7x")
    contents = read(tmp_path / "sfile", text)
    assert contents.problems == ["line 7: the second '6,7x' is not a number"]
    assert len(contents.events[0].all_picks()) == 2
