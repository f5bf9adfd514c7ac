import io
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.support.series import OBSPY_RECORDS, counts, trace_of
from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.waveforms import miniseed
from vestnik.records.codes import ChannelId
from vestnik.records.waveform import joined

RECORD = 512


def written_by_obspy(samples):
    header = {"network": "KZ", "station": "MKAR", "channel": "BHZ", "sampling_rate": 40}
    obspy.Trace(samples, header).write(buffer := io.BytesIO(), "MSEED", reclen=RECORD, encoding="STEIM2")
    return buffer.getvalue()


def read(tmp_path, data):
    (path := tmp_path / "record").write_bytes(data)
    batches = list(miniseed.read(Source.of(path)))
    return joined(t for b in batches for t in b.traces), [p for b in batches for p in b.problems]


@given(
    st.sampled_from(["i4", ">i2", "f4", "f8"]).flatmap(lambda kind: arrays(kind, st.integers(1, 600))),
    st.sampled_from([2, 3]),
)
def test_any_samples_come_back_exactly(samples, version):
    [trace] = miniseed.decode(miniseed.encode(trace_of(samples), version))
    np.testing.assert_array_equal(trace.samples, samples)


def test_obspy_reads_what_is_written_even_from_before_1970():
    start = datetime(1966, 3, 20, 5, 49, 57, 812345, tzinfo=UTC)
    [read_back] = obspy.read(io.BytesIO(miniseed.encode(trace_of(counts(9000), start=start))))
    assert (read_back.id, read_back.stats.starttime) == ("KZ.MKAR..BHZ", obspy.UTCDateTime(start))
    np.testing.assert_array_equal(read_back.data, counts(9000))


def test_a_real_day_reads_as_it_does_in_obspy(tmp_path):
    [expected] = obspy.read(OBSPY_RECORDS / "IUANMO.seed")
    [trace], problems = read(tmp_path, (OBSPY_RECORDS / "IUANMO.seed").read_bytes())
    assert (str(trace.channel), trace.start_ns, problems) == (expected.id, expected.stats.starttime.ns, [])
    np.testing.assert_array_equal(trace.samples, expected.data)


@pytest.mark.parametrize("name", ["XX.ABKAR1..SHZ", "XX.AS_1..sz", "KZNET.BRVK.m0.SHZm0", "XX.A.."])
def test_codes_that_do_not_fit_version_2_survive_in_version_3(name):
    data = miniseed.encode(trace_of(counts(50), channel=ChannelId.parse(name)))
    assert (data[:3], str(miniseed.decode(data)[0].channel)) == (b"MS\x03", name)


def test_timing_quality_survives():
    data = miniseed.encode(trace_of(counts(900), timing_quality_percent=35))
    assert obspy.read(io.BytesIO(data), details=True)[0].stats.mseed.blkt1001.timing_quality == 35
    assert miniseed.decode(data)[0].timing_quality_percent == 35


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda record: bytes(RECORD), "blank"),
        (lambda record: b"\xff" * RECORD, "not a valid miniSEED record"),
        (
            lambda record: record[:201] + b"\x55\x55" + record[203:],
            "the samples fail their Steim integrity check",
        ),
    ],
)
def test_a_damaged_record_costs_only_itself(tmp_path, damage, cause):
    data = written_by_obspy(counts(3000))
    before, third, after = data[: 2 * RECORD], data[2 * RECORD : 3 * RECORD], data[3 * RECORD :]
    traces, problems = read(tmp_path, before + damage(third) + after)
    assert [t.samples.tolist() for t in traces] == [
        t.data.tolist() for t in obspy.read(io.BytesIO(before + after))
    ]
    assert problems == [f"bytes 1024-1535: {cause}"]


def test_a_file_still_being_written_gives_its_whole_records(tmp_path):
    data = written_by_obspy(counts(3000))
    [trace], problems = read(tmp_path, data[: 2 * RECORD + 100])
    assert len(trace) == len(obspy.read(io.BytesIO(data[: 2 * RECORD]))[0])
    assert problems == ["bytes 1024-1123: the record is cut short"]


def test_a_file_with_no_whole_record_is_refused(tmp_path):
    with pytest.raises(BadInput, match="bytes 0-99: the record is cut short"):
        read(tmp_path, written_by_obspy(counts(3000))[:100])


def test_records_that_straddle_batches_are_all_read(tmp_path, monkeypatch):
    monkeypatch.setattr(miniseed, "BATCH_BYTES", 700)
    [trace], problems = read(tmp_path, miniseed.encode(trace_of(counts(5000)), 3))
    assert (trace.samples.tolist(), problems) == (counts(5000).tolist(), [])


@given(st.lists(st.tuples(st.integers(0, 70), st.integers(0, 255)), min_size=1, max_size=4))
def test_no_damage_to_one_header_spoils_the_other_records(tmp_path, changes):
    intact = written_by_obspy(counts(2000))
    data = bytearray(intact)
    for at, value in changes:
        data[len(data) - RECORD + at] = value
    (path := tmp_path / "record").write_bytes(data)
    traces = []
    with suppress(BadInput):
        traces = [trace for batch in miniseed.read(Source.of(path)) for trace in batch.traces]
    expected = obspy.read(io.BytesIO(intact[:-RECORD]))[0].data
    np.testing.assert_array_equal(traces[0].samples[: len(expected)], expected)


@pytest.mark.parametrize("second", [5, 59])
def test_a_start_whose_fraction_was_rounded_up_to_a_whole_second_is_in_the_next(tmp_path, second):
    record = bytearray(written_by_obspy(counts(50)))
    record[26], record[28:30] = second, (10_000).to_bytes(2)
    [trace], problems = read(tmp_path, record)
    assert (trace.start_ns, len(trace), problems) == ((second + 1) * 10**9, 50, [])
    assert miniseed.FORMATS[0].recognises(Source.of(tmp_path / "record"))
