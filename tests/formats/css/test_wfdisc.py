import gzip
import io
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.tables import batches, companions, css_table, e1_block, read
from vestnik.errors import BadInput
from vestnik.formats.css import waveforms
from vestnik.formats.css.e1 import read_e1
from vestnik.records.inventory import Detail

SIGNAL = np.array([0, 1, -1, 300, -32768, 32767, -11129, 5] * 100)
START_NS = 1_064_662_404_250_000_000
OBSPY_DATA = Path(obspy.__file__).parent / "io/css/tests/data"


def by_obspy(format, **options):
    file = io.BytesIO()
    obspy.Trace(SIGNAL.astype(np.int32), {"sampling_rate": 40}).write(file, format=format, **options)
    return file.getvalue()


def payload(datatype):
    match datatype:
        case "s3" | "i3":
            order = "big" if datatype == "s3" else "little"
            return b"".join(int(v).to_bytes(3, order, signed=True) for v in SIGNAL)
        case "e1":
            return e1_block(SIGNAL[:500].tolist(), 2) + e1_block(SIGNAL[500:].tolist(), None)
        case "sc":
            return by_obspy("SAC", byteorder=">")
        case "sd":
            return by_obspy("MSEED", reclen=256)
        case "c0":
            return "".join(f"{v:12d}" for v in SIGNAL).encode()
    order = {"s": ">i", "i": "<i", "t": ">f", "f": "<f"}[datatype[0]]
    return SIGNAL.astype(order + datatype[1]).tobytes()


def wfdisc(folder, data, **row):
    (folder / row.get("dfile", "a.w")).write_bytes(data)
    return css_table(folder, "wfdisc", {"nsamp": len(SIGNAL), **row})


@pytest.mark.parametrize(
    "datatype", ["s4", "i4", "s2", "i2", "t4", "f4", "t8", "f8", "s3", "i3", "e1", "sc", "sd", "c0"]
)
def test_each_datatype_gives_the_samples_written(tmp_path, datatype):
    data = b"before" + payload(datatype) * 2
    contents = read(wfdisc(tmp_path, data, datatype=datatype, foff=6, dfile="AAK.2003:270:11:33:24"))
    (trace,) = contents.traces
    assert (str(trace.channel), trace.start_ns, trace.rate_hz) == ("XX.AAK..BHZ", START_NS, 40)
    assert np.array_equal(trace.samples, SIGNAL)
    assert contents.problems == []


@pytest.mark.parametrize("name", ["test_css.wfdisc", "test_nnsa.wfdisc", "test_css_2.wfdisc"])
def test_obspys_databases_give_what_obspy_reads(name):
    ours, theirs = read(OBSPY_DATA / name).traces, obspy.read(OBSPY_DATA / name)
    assert [(t.start_ns, t.samples.tolist()) for t in ours] == [
        (t.stats.starttime.ns, t.data.tolist()) for t in theirs
    ]


amplitudes = st.sampled_from([3, 30, 200, 1000, 9000, 2**22])
runs = amplitudes.flatmap(lambda most: st.lists(st.integers(-most, most), min_size=1, max_size=20))
blocks = st.tuples(st.lists(runs, min_size=1, max_size=4), st.sampled_from([None, 0, 1, 2, 3, 4]))


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(blocks, min_size=1, max_size=4))
def test_e1_undoes_a_plain_encoder(blocks):
    pieces = [([value for run in runs for value in run], differences) for runs, differences in blocks]
    expected = [value for samples, _ in pieces for value in samples]
    file = io.BytesIO(b"".join(e1_block(*piece) for piece in pieces))
    assert np.concatenate(list(read_e1(file, len(expected)))).tolist() == expected


def test_an_e1_block_with_a_flipped_bit_fails_its_check():
    block = bytearray(e1_block(list(range(28)), 1))
    block[11] ^= 1
    with pytest.raises(BadInput, match="check"):
        list(read_e1(io.BytesIO(block), 28))


def test_a_gzipped_copy_stands_in_for_the_data_file(tmp_path):
    (tmp_path / "a.w.gz").write_bytes(gzip.compress(payload("s4")))
    path = css_table(tmp_path, "wfdisc", {"nsamp": 4, "foff": 16}, {"nsamp": 4, "chan": "BHN"})
    assert [t.samples.tolist() for t in read(path).traces] == [SIGNAL[4:8].tolist(), SIGNAL[:4].tolist()]
    assert companions(path) == {"a.w.gz"}


def test_what_is_present_is_read_and_the_rest_is_reported(tmp_path):
    (tmp_path / "a.w").write_bytes(payload("s4")[:42])
    rows = {"nsamp": 5, "dfile": "gone.w"}, {"nsamp": 800}, {"nsamp": 5, "datatype": "ca"}
    contents = read(css_table(tmp_path, "wfdisc", *rows))
    assert [len(t) for t in contents.traces] == [10]
    assert contents.problems[:2] == [
        "line 1: the file gone.w is missing",
        "line 2: a.w gave 10 of 800 samples: it ends too soon",
    ]
    assert contents.problems[2].startswith("line 3: the datatype 'ca'")


def test_a_long_row_comes_in_batches_that_follow_on(tmp_path, monkeypatch):
    monkeypatch.setattr(waveforms, "BATCH_SAMPLES", 200)
    traces = [b.traces for b in batches(wfdisc(tmp_path, payload("e1"), datatype="e1")) if b.traces]
    assert [(t.start_ns - START_NS, len(t)) for (t,) in traces] == [(0, 500), (12_500_000_000, 300)]


def test_antelopes_fill_value_is_a_gap(tmp_path):
    data = np.array([1, 2, 2**31 - 1, 2**31 - 1, 5], ">i4").tobytes()
    traces = read(wfdisc(tmp_path, data, nsamp=5)).traces
    assert [(t.start_ns - START_NS, t.samples.tolist()) for t in traces] == [(0, [1, 2]), (100_000_000, [5])]


@pytest.mark.parametrize("way", ["parent", "absolute", "link"])
def test_only_a_wfdisc_named_in_person_may_point_elsewhere(tmp_path, way):
    inside = tmp_path / "inside"
    inside.mkdir()
    (tmp_path / "a.w").write_bytes(payload("s4"))
    (inside / "link").symlink_to(tmp_path)
    path = css_table(
        inside, "wfdisc", {"nsamp": 8, "dir": {"parent": "..", "absolute": str(tmp_path)}.get(way, way)}
    )
    assert len(read(path).traces) == 1
    fenced = read(path, fence=inside)
    assert (fenced.traces, companions(path, fence=inside)) == ([], set())
    assert "outside the folder" in fenced.problems[0]


def test_calib_alone_is_kept_as_a_sensitivity_but_not_taken_for_a_response(tmp_path):
    (channel,) = read(wfdisc(tmp_path, payload("s4"), calib=0.5, calper=1.0)).channels
    assert (channel.from_header, channel.response.detail) == (True, Detail.SENSITIVITY)
    assert channel.response.curve is None
