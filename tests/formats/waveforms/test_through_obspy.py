import pickle
import shutil

import numpy as np
import obspy
import pytest

from tests.support.waveform_files import OBSPY_IO, noise, obspy_trace, read_whole, saved
from vestnik.errors import BadInput
from vestnik.formats import registry
from vestnik.formats.base import Source
from vestnik.formats.waveforms import headers, through_obspy


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickled_stream_is_never_opened(tmp_path):
    content = pickle.dumps([obspy.Stream([obspy_trace()]), Touches(tmp_path / "touched")], protocol=2)
    assert registry.recognise(Source.of(saved(tmp_path, content))) is None
    assert not (tmp_path / "touched").exists()


def test_wildcards_in_a_name_are_not_expanded(tmp_path):
    obspy_trace(noise(seed=2)).write(str(tmp_path / "a1"), "SLIST")
    obspy_trace().write(str(tmp_path / "a*"), "SLIST")
    [trace] = read_whole(tmp_path / "a*").traces
    assert np.array_equal(trace.samples, noise())


def test_the_samples_of_a_q_file_may_not_lie_outside_the_fence(tmp_path):
    obspy_trace().write(str(tmp_path / "q"), "Q")
    (inside := tmp_path / "inside").mkdir()
    shutil.copy(tmp_path / "q.QHD", inside)
    with pytest.raises(BadInput, match=r"q\.QBN, which is not beside it"):
        read_whole(inside / "q.QHD")
    (inside / "q.QBN").symlink_to(tmp_path / "q.QBN")
    assert len(read_whole(inside / "q.QHD").traces) == 1
    with pytest.raises(BadInput, match="leads out of the folder"):
        read_whole(inside / "q.QHD", fence=inside)


def test_a_recorder_without_a_station_code_keeps_one_name_from_file_to_file():
    first, second = (read_whole(OBSPY_IO / f"win/tests/data/10030302.0{minute}") for minute in "01")
    assert [trace.channel for trace in first.traces] == [trace.channel for trace in second.traces]
    assert first.problems == ["it has no station code, so its samples are stored under a100, a101"]


def test_a_trace_without_a_start_time_is_not_put_in_1970():
    contents = read_whole(OBSPY_IO / "segy/tests/data/example.y_first_trace")
    assert (contents.traces, contents.problems) == ([], ["trace 1: the header gives no start time"])


def test_a_file_past_the_limit_is_refused_unread(monkeypatch):
    monkeypatch.setattr(through_obspy, "MAX_FILE_BYTES", 100)
    with pytest.raises(BadInput, match="Split it"):
        read_whole(OBSPY_IO / "nied/tests/data/test.knet")


def test_integers_too_wide_for_the_archive_are_never_wrapped():
    assert headers.exact(np.array([2**31, 1], np.uint32)).tolist() == [2**31, 1]
    with pytest.raises(BadInput, match="cannot be kept exactly"):
        headers.exact(np.array([2**53 + 1]))
