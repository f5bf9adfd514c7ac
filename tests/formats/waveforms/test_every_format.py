"""What holds for every waveform format, from the file to the archive."""

import gzip
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import obspy
import pymseed
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import waveform_files as files
from vestnik.errors import BadInput
from vestnik.formats import registry
from vestnik.formats.base import Source
from vestnik.formats.waveforms import borovoye, gse, sac, through_obspy
from vestnik.jobs.intake.importer import import_paths
from vestnik.records.time import to_ns


@dataclass
class Example:
    format: str
    path: object
    truth: obspy.Trace


def written_by_obspy(obspy_name, suffix=""):
    def write(trace, path):
        trace.copy().write(str(path), obspy_name)
        return path.with_name(path.name + suffix)

    return write


def version_3(trace, path):
    record = pymseed.MS3Record(reclen=512)
    record.sourceid = f"FDSN:XX_{trace.stats.station}__B_H_Z"
    record.starttime, record.samprate = to_ns(files.START), 40.0
    path.write_bytes(b"".join(record.generate(trace.data, "i")))
    return path


def built(content):
    return lambda trace, path: files.saved(path.parent, content(trace.data, trace.stats.station), path.name)


def as_sac(**options):
    return built(lambda samples, station: files.sac(samples, knetwk="XX", kstnm=station, **options))


WRITTEN = {
    "miniSEED 2": ("miniSEED", written_by_obspy("MSEED")),
    "miniSEED 3": ("miniSEED", version_3),
    "little-endian SAC": ("SAC", as_sac()),
    "big-endian SAC": ("SAC", as_sac(byteorder="big")),
    "alphanumeric SAC": ("alphanumeric SAC", as_sac(ascii=True)),
    "GSE2 CM6": ("GSE", written_by_obspy("GSE2")),
    "IMS1.0 INT": (
        "GSE",
        built(lambda samples, station: files.message(files.gse_int_block(samples, station))),
    ),
    "Borovoye": (
        "Borovoye text",
        built(lambda samples, station: files.borovoye(samples, name=f"{station}_BHZ", interval_s=0.025)),
    ),
    "Q": ("Seismic Handler Q", written_by_obspy("Q", ".QHD")),
    "SH_ASC": ("Seismic Handler ASCII", written_by_obspy("SH_ASC")),
    "SLIST": ("SLIST", written_by_obspy("SLIST")),
    "TSPAIR": ("TSPAIR", written_by_obspy("TSPAIR")),
}
RECORDED = {
    "GSE1": ("GSE", "gse2/tests/data/loc_STAU20031119011659.z"),
    "SEISAN": ("SEISAN", "seisan/tests/data/2011-09-06-1311-36S.A1032_001BH_Z"),
    "K-NET": ("K-NET ASCII", "nied/tests/data/test.knet"),
    "PDAS": ("PDAS", "pdas/tests/data/p1246001.108"),
    "Y": ("Nanometrics Y", "y/tests/data/YAYT_BHZ_20021223.124800"),
    "SEG-2": ("SEG-2", "seg2/tests/data/20180307_031245000.0.seg2"),
    "EVT": ("Kinemetrics EVT", "kinemetrics/tests/data/BI008_MEMA-04823.evt"),
    "REF TEK": ("REF TEK 130", "reftek/tests/data/065520000_013EE8A0.rt130"),
    "AH": ("AH", "ah/tests/data/hrv.lh.zne"),
    "SEG-Y": ("SEG-Y", "segy/tests/data/00001034.sgy_first_trace"),
    "SU": ("Seismic Unix", "segy/tests/data/1.su_first_trace"),
    "GCF": ("Güralp GCF", "gcf/tests/data/20160603_1955n.gcf"),
    "WIN": ("WIN", "win/tests/data/10030302.00"),
}

OUR_TEXT_FORMATS = ["alphanumeric SAC", "GSE2 CM6", "IMS1.0 INT", "Borovoye"]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def make_example(kind, folder):
    if kind in RECORDED:
        format, path = RECORDED[kind]
        return Example(format, files.OBSPY_IO / path, obspy.read(files.OBSPY_IO / path)[0])
    format, write = WRITTEN[kind]
    truth = files.obspy_trace(channel=f"XX.S{list(WRITTEN).index(kind)}..BHZ")
    return Example(format, write(truth, folder / "record"), truth)


@pytest.fixture(scope="module", params=[*WRITTEN, *RECORDED])
def example(request, tmp_path_factory):
    return make_example(request.param, tmp_path_factory.mktemp("format"))


@pytest.fixture(scope="module")
def centre(open_centre):
    with open_centre() as centre:
        yield centre


def test_no_format_lacks_an_example():
    formats = (*sac.FORMATS, *gse.FORMATS, *borovoye.FORMATS, *through_obspy.FORMATS)
    assert {format.name for format in formats} <= {
        name for name, _ in (*WRITTEN.values(), *RECORDED.values())
    }


def test_samples_reach_the_archive_exactly_and_only_once(centre, example):
    summary = import_paths(centre, [example.path])

    assert (list(summary.formats), summary.refused) == ([example.format], [])
    truth = example.truth
    start = truth.stats.starttime.datetime.replace(tzinfo=files.UTC)
    held = (trace for channel in summary.channels for trace in files.archived(centre, channel, start))
    [found] = [trace for trace in held if np.array_equal(trace.samples[: len(truth)], truth.data)]
    assert found.start_ns == pytest.approx(truth.stats.starttime.ns, abs=1000)
    assert found.rate_hz == pytest.approx(truth.stats.sampling_rate, rel=1e-6)
    assert found.samples.dtype in (np.int32, np.float32, np.float64)

    before = files.everything_in(centre)
    again = import_paths(centre, [example.path])
    assert not again.changed
    assert again.unchanged_s == pytest.approx(summary.new_s, abs=1e-4)
    assert files.everything_in(centre) == before


def test_content_decides_whatever_the_name_and_the_packing(centre, example, tmp_path):
    if example.format == "Seismic Handler Q":
        members = {f"a[1]*{path.suffix}": path.read_bytes() for path in example.path.parent.iterdir()}
        content = files.zipped(members)
    else:
        content = gzip.compress(example.path.read_bytes())
    summary = import_paths(centre, [files.saved(tmp_path, content, "a[1]*.xml.csv")], dry_run=True)
    assert (list(summary.formats), summary.refused, summary.skipped) == ([example.format], [], [])


def test_a_file_cut_short_gives_no_sample_that_was_not_in_it(example, tmp_path):
    content = example.path.read_bytes()
    # At the end of a line, since nothing can tell that a number in a text file has lost its last digits.
    cut = content[: len(content) * 2 // 3]
    path = files.saved(tmp_path, cut.rpartition(b"\n")[0] if content.isascii() else cut, example.path.name)
    whole = files.read_whole(example.path).traces
    with suppress(BadInput):
        for trace in files.read_whole(path).traces if registry.recognise(Source.of(path)) else []:
            assert any(np.array_equal(trace.samples, other.samples[: len(trace)]) for other in whole)


@pytest.mark.parametrize("kind", ["big-endian SAC", *OUR_TEXT_FORMATS, "GSE1"])
def test_our_own_parsers_raise_nothing_but_bad_input(kind, tmp_path):
    example = make_example(kind, tmp_path)
    content = example.path.read_bytes()
    format = registry.recognise(Source.of(example.path))
    places = st.integers(0, 700) | st.integers(0, len(content) - 1)

    @settings(max_examples=40)
    @given(
        st.lists(st.tuples(places, st.binary(max_size=4) | st.sampled_from([b"9", b" ", b"-"])), max_size=6)
    )
    def check(edits):
        damaged = bytearray(content)
        for at, patch in edits:
            damaged[at : at + max(len(patch), 1)] = patch
        source = Source.of(files.saved(tmp_path, bytes(damaged), "damaged"))
        with suppress(BadInput):
            for batch in format.read(source) if format.recognises(source) else []:
                assert all(np.isfinite(trace.samples).all() and trace.span for trace in batch.traces)

    check()


@pytest.mark.parametrize("kind", OUR_TEXT_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_text_saved_on_windows_reads_the_same(kind, encoding, tmp_path):
    example = make_example(kind, tmp_path)
    text = "\r\n" + example.path.read_text().replace("\n", "\r\n") + "\r\n\r\n"
    contents = files.read_whole(files.saved(tmp_path, text.encode(encoding), "windows"))
    assert contents.problems == []
    assert np.array_equal(contents.traces[0].samples, example.truth.data)
