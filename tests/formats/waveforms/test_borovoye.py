from datetime import UTC, datetime

import pytest

from tests.support.waveform_files import borovoye, read_whole, saved


def test_a_record_from_before_1970_keeps_its_time_and_its_decimals(tmp_path):
    start = datetime(1967, 9, 22, 5, 4, tzinfo=UTC)
    [trace] = read_whole(saved(tmp_path, borovoye([70.25, -0.405301, 3.0], start=start))).traces
    assert (trace.span.start, trace.rate_hz) == (start, 1 / 0.03)
    assert trace.samples.tolist() == [70.25, -0.405301, 3.0]


@pytest.mark.parametrize(
    ("name", "channel"),
    [("BRVK_SHZ", "XX.BRVK..SHZ"), ("BRVK_SLZb", "XX.BRVK.b.SLZ"), ("BRV_sN08", "XX.BRV.08.sN")],
)
def test_a_channel_ends_with_its_component(tmp_path, name, channel):
    assert str(read_whole(saved(tmp_path, borovoye([1.0], name=name))).traces[0].channel) == channel


def test_clipped_samples_are_kept_and_counted(tmp_path):
    contents = read_whole(saved(tmp_path, borovoye([5.0, 951.0, 951.0, -1096.0], [0, 1, 1, -1])))
    assert contents.traces[0].samples.tolist() == [5, 951, 951, -1096]
    assert "clip flags (3 set) are not kept" in contents.problems[0]


def test_a_damaged_line_leaves_a_gap_and_shifts_nothing(tmp_path):
    text = borovoye([10.0, 11.0, 12.0, 13.0]).replace("11.000000", "11.0#0000")
    contents = read_whole(saved(tmp_path, text))
    before, after = contents.traces
    assert (after.start_ns - before.start_ns, after.samples.tolist()) == (60_000_000, [12, 13])
    assert contents.problems[0].startswith("line 3: ")
    assert contents.problems[1] == "it holds 3 of its 4 samples"
