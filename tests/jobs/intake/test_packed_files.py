import bz2
import gzip
import io
import lzma
import tempfile
import zipfile

import numpy as np
import openpyxl
import pytest

from tests.support.waveform_files import archived, miniseed, noise, sac, saved, tarred, zipped
from vestnik.formats import containers
from vestnik.formats.base import Source
from vestnik.jobs.intake.importer import import_paths

RECORD = miniseed()


@pytest.fixture
def imported(centre, tmp_path, monkeypatch):
    """Imports bytes as the file `a`, and checks that nothing is left behind or put anywhere else."""
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.chdir(tmp_path)
    yield lambda content: import_paths(centre, [saved(tmp_path, content, "a").name])
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a", "temporary"]


def reasons(remarks):
    return {remark.subject: remark.reason for remark in remarks}


def test_every_kind_of_packing_is_undone_when_nested(centre, imported):
    content = zipped({"x/b.tgz": tarred({"c.xz": lzma.compress(bz2.compress(RECORD)), "notes": b"hi"}, "gz")})
    summary = imported(content)
    assert np.array_equal(archived(centre)[0].samples, noise())
    assert (list(reasons(summary.skipped)), summary.refused) == (["a/x/b.tgz/notes"], [])


def test_a_refused_member_is_named_and_the_others_are_imported(imported):
    summary = imported(zipped({"b.sac": sac(kstnm=None), "c.mseed": RECORD}))
    assert (list(reasons(summary.refused)), summary.new_s) == (["a/b.sac"], 25)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_no_member_name_reaches_outside_the_folder(imported, pack, tmp_path):
    summary = imported(pack({"../../up": RECORD, "x/../../up": RECORD, f"{tmp_path}/absolute": RECORD}))
    assert set(reasons(summary.refused)) == {"a/../../up", "a/x/../../up"}
    assert summary.files_read == 1


def test_links_in_a_tar_are_not_followed(imported, tmp_path, tmp_path_factory):
    elsewhere = saved(tmp_path_factory.mktemp("elsewhere"), miniseed(channel="XX.OTHER..BHZ"))
    summary = imported(tarred({"file": str(elsewhere), "folder": str(tmp_path), "folder/through": RECORD}))
    assert set(reasons(summary.skipped)) == {"a/file", "a/folder"}
    assert summary.channels == {"KZ.MK31..BHZ"}


def test_both_members_of_one_name_are_imported(imported):
    summary = imported(tarred([("b", RECORD), ("b", miniseed(channel="KZ.MK31..BHN"))]))
    assert summary.channels == {"KZ.MK31..BHZ", "KZ.MK31..BHN"}


def test_a_gzip_cut_short_keeps_its_whole_records(centre, imported):
    summary = imported(gzip.compress(miniseed(noise(20_000)))[:20_000])
    [trace] = archived(centre)
    assert len(trace) > 5000 and np.array_equal(trace.samples, noise(20_000)[: len(trace)])
    assert "ends too soon" in reasons(summary.problems)["a"]


def test_a_tar_cut_short_keeps_its_whole_members(imported):
    summary = imported(tarred({"b": RECORD, "c": sac(noise(5000), kcmpnm="BHN")})[:12_000])
    assert (summary.channels, list(reasons(summary.refused))) == ({"KZ.MK31..BHZ"}, ["a/c"])


def test_a_damaged_header_is_not_taken_for_the_end_of_a_tar(imported):
    content = bytearray(tarred({"b": RECORD, "c": RECORD}))
    content[512 + len(RECORD) + 150] ^= 1
    assert "damaged header" in reasons(imported(content).problems)["a"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(RECORD)[:-8] + bytes(8), "CRC check failed"),
        (zipped({"b": RECORD})[:-30], "Was it copied in full?"),
        (zipped({"notes": b"hello"}), "nothing in it"),
        (zipped({}), "nothing in it"),
    ],
    ids=["checksum", "cut zip", "unrelated", "empty"],
)
def test_a_container_that_gives_nothing_is_refused(centre, imported, content, cause):
    assert cause in reasons(imported(content).refused)["a"]
    assert archived(centre) == []


def test_a_member_with_a_password_is_refused(imported):
    content = bytearray(zipped({"b": RECORD}))
    content[content.rindex(b"PK\x01\x02") + 8] |= 1
    assert "password" in reasons(imported(content).refused)["a/b"]


def test_nesting_stops_at_its_limit(imported):
    content = RECORD
    for _ in range(containers.MAX_NESTING):
        content = gzip.compress(content)
    assert imported(content).files_read == 1
    assert "levels deep" in imported(gzip.compress(content)).refused[0].reason


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_too_many_members_are_refused(imported, monkeypatch, pack):
    monkeypatch.setattr(containers, "MAX_MEMBERS", 3)
    summary = imported(pack(dict.fromkeys("bcde", RECORD)))
    assert "more than 3 members" in reasons(summary.refused)["a"]
    assert not summary.changed


@pytest.mark.parametrize(
    "pack",
    [bz2.compress, lambda zeros: zipped({"b": zeros}), lambda zeros: zipped({"b": gzip.compress(zeros)})],
    ids=["bzip2", "zip", "nested"],
)
def test_a_file_that_unpacks_past_its_limit_is_refused(imported, monkeypatch, pack):
    monkeypatch.setattr(containers, "FREE_GROWTH_BYTES", 2**19)
    [refusal] = imported(pack(bytes(2**22))).refused
    assert "it unpacks to more than" in refusal.reason


def test_containers_inside_a_file_share_its_allowance(imported, monkeypatch):
    monkeypatch.setattr(containers, "FREE_GROWTH_BYTES", 2**21)
    summary = imported(zipped({name: bz2.compress(bytes(2**20)) for name in "bcdef"}))
    assert list(reasons(summary.refused)) == ["a/d", "a/e", "a/f"]


def test_a_spreadsheet_is_not_unpacked(tmp_path):
    openpyxl.Workbook().save(file := io.BytesIO())
    assert zipfile.is_zipfile(file)
    assert not containers.is_container(Source.of(saved(tmp_path, file.getvalue())))
