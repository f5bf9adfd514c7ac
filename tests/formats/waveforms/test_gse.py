import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.waveform_files import (
    OBSPY_IO,
    gse_int_block,
    message,
    noise,
    obspy_trace,
    read_whole,
    saved,
)
from vestnik.formats.waveforms import cm6, gse
from vestnik.records.inventory import Position

RECORDS = OBSPY_IO / "gse2/tests/data"


def cm6_block(folder, samples):
    obspy_trace(samples).write(str(folder / "block"), "GSE2")
    return (folder / "block").read_text()


@pytest.mark.parametrize(
    "name", ["acc.gse", "boa___00_07a.gse", "twiceCHK2.gse2", "loc_RJOB20050831023349.z"]
)
def test_real_records_read_as_obspy_reads_them(name):
    [trace], [expected] = read_whole(RECORDS / name).traces, obspy.read(RECORDS / name)
    assert np.array_equal(trace.samples, expected.data)
    assert (trace.start_ns, trace.channel.station) == (expected.stats.starttime.ns, expected.stats.station)


@given(st.lists(st.integers(-(2**23), 2**23), min_size=40, max_size=200))
def test_cm6_gives_back_what_obspy_compressed(tmp_path_factory, values):
    folder = tmp_path_factory.getbasetemp()
    # ObsPy's compressor needs room to spare, which the zeros give it.
    samples = np.array([*values, *[0] * len(values)], np.int32)
    assert (
        read_whole(saved(folder, cm6_block(folder, samples))).traces[0].samples.tolist() == samples.tolist()
    )


@given(st.lists(st.integers(-(2**31), 2**31 - 1), min_size=1, max_size=50))
def test_the_checksum_holds_however_its_running_sum_wraps(values):
    samples = np.array(values, np.int32)
    checksum = int(gse_int_block(samples).split()[-1])
    assert cm6.checksum_holds(samples, checksum)


def test_an_autodrm_reply_with_blank_header_fields_is_read(tmp_path):
    wid2, _, *rest = cm6_block(tmp_path, noise()).splitlines(keepends=True)
    mail = "From: autodrm@example.org\nSubject: Your request\n" + message(
        wid2[:68].ljust(101) + " 0.0\n", *rest
    )
    contents = read_whole(saved(tmp_path, mail))
    assert np.array_equal(contents.traces[0].samples, noise())
    assert (str(contents.traces[0].channel), contents.problems) == ("XX.MK31..BHZ", [])


@pytest.mark.parametrize(
    "sta2",
    [
        "STA2 KZ         46.79370  -82.29040 WGS-84       0.615 0.030",
        "STA2 KZ          46.7937   -82.2904 WGS84         0.615  0.030",
    ],
)
def test_sta2_gives_the_network_and_the_position_in_metres(tmp_path, sta2):
    contents = read_whole(saved(tmp_path, gse_int_block(noise(), sta2=sta2, angles=" 90.0 90.0")))
    [channel] = contents.channels
    assert (str(channel.id), channel.position) == ("KZ.MK31..BHZ", Position(46.7937, -82.2904, 615))
    assert (channel.depth_m, channel.azimuth_deg, channel.dip_deg, channel.from_header) == (30, 90, 0, True)


def test_a_message_pasted_from_a_web_page_keeps_its_columns(tmp_path):
    text = message(gse_int_block(noise())).replace(" ", "\xa0")
    assert np.array_equal(read_whole(saved(tmp_path, text)).traces[0].samples, noise())


def test_the_marks_for_an_unknown_position_make_no_station():
    assert read_whole(RECORDS / "loc_RJOB20050831023349.z").stations == []


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda block: block.replace("\n1 2", "\n1 3"), "do not match their checksum"),
        (lambda block: block.replace("\n1 2", "\n1"), "has 2 of its 3 samples"),
        (lambda block: block.partition("CHK2")[0], "ends before its checksum"),
        (lambda block: block.replace(" INT ", " AU6 "), "'AU6' is not supported"),
        (lambda block: block.replace(" INT ", " CM6 "), "does not belong in CM6"),
        (lambda block: block.replace("/01/06", "/13/06"), "unreadable"),
    ],
)
def test_a_damaged_block_is_reported_and_its_neighbours_are_kept(tmp_path, damage, cause):
    first, second, third = (gse_int_block(np.array([1, 2, 3]), station) for station in "ABC")
    contents = read_whole(saved(tmp_path, message(first, damage(second), third)))
    assert [trace.channel.station for trace in contents.traces] == ["A", "C"]
    [problem] = contents.problems
    assert problem.startswith("line 10: ") and cause in problem


def test_a_block_past_the_limit_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(gse, "MAX_BLOCK_CHARACTERS", 100)
    assert "longer than 100 characters" in read_whole(saved(tmp_path, gse_int_block(noise()))).problems[0]


def test_other_sections_of_a_message_are_not_dropped_in_silence(tmp_path):
    text = message(gse_int_block(noise()), "DATA_TYPE RESPONSE IMS1.0\n", "DATA_TYPE LOG IMS1.0\n")
    [problem] = read_whole(saved(tmp_path, text)).problems
    assert "RESPONSE section is left out" in problem
