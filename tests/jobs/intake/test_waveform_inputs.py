"""Ordinary waveform files that have broken other tools, from the file to the archive."""

import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sqlalchemy import select

from tests.support.waveform_files import CHANNEL, START, archived, everything_in, miniseed, noise, sac, saved
from vestnik.formats.waveforms.miniseed import decode
from vestnik.jobs.intake.importer import import_paths
from vestnik.records.codes import ChannelId
from vestnik.store.tables.waveforms import Run

LATER = START + timedelta(seconds=25)


@pytest.fixture
def imported(centre, tmp_path):
    return lambda *contents: import_paths(
        centre, [saved(tmp_path, c, str(n)) for n, c in enumerate(contents)]
    )


def count_in(record):
    return struct.unpack_from(">H", record, 30)[0]


def test_a_file_still_being_written_gives_its_whole_records_and_later_the_rest(centre, imported):
    content = miniseed()
    summary = imported(content[:1300])
    assert len(archived(centre)[0]) == count_in(content) + count_in(content[512:])
    assert "cut short" in summary.problems[0].reason and not summary.refused

    assert imported(content).new_s + summary.new_s == pytest.approx(25)
    assert np.array_equal(archived(centre)[0].samples, noise())


@pytest.mark.parametrize("filler", [b"\0", b" ", b"\xa5"])
def test_a_blank_or_damaged_record_costs_only_its_own_samples(centre, imported, filler):
    content = miniseed()
    summary = imported(content[:512] + filler * 512 + content[1024:])
    before, after = archived(centre)
    assert np.array_equal(before.samples, noise()[: count_in(content)])
    assert np.array_equal(after.samples, noise()[count_in(content) + count_in(content[512:]) :])
    assert summary.problems[0].reason.startswith("bytes 512-1023: ")


def test_data_channels_are_imported_from_among_log_channels(imported):
    log = miniseed(np.frombuffer(b"GPS lock lost", "S1"), channel="KZ.MK31..LOG", rate_hz=0)
    summary = imported(log + miniseed() + log + miniseed(channel="KZ.MK31..BHN"), log)
    assert (summary.channels, summary.refused) == ({CHANNEL, "KZ.MK31..BHN"}, [])
    assert "nothing in it" in summary.skipped[0].reason


@pytest.mark.parametrize(
    "second",
    [
        miniseed(start=LATER, rate_hz=40.000016),
        miniseed(noise().astype(np.float32), start=LATER),
        sac(b=25.0),
    ],
    ids=["rate", "float", "SAC"],
)
def test_a_slightly_other_rate_or_sample_type_continues_the_series(centre, imported, second):
    imported(second, miniseed())
    [trace] = archived(centre)
    assert np.array_equal(trace.samples, np.tile(noise(), 2))


def test_mixed_rates_and_offsets_within_a_sample_are_kept(centre, imported):
    imported(
        miniseed(), miniseed(channel="KZ.MK32..SHZ", start=START + timedelta(seconds=0.0037), rate_hz=50)
    )
    [first], [second] = archived(centre), archived(centre, "KZ.MK32..SHZ")
    assert (second.start_ns - first.start_ns, second.rate_hz) == (3_700_000, 50)


def test_duplicate_records_are_stored_once(centre, imported):
    summary = imported(miniseed() * 2, sac())
    assert (summary.new_s, summary.unchanged_s, summary.conflicts) == (25, 50, {})
    assert centre.archive.path(ChannelId.parse(CHANNEL), START.date()).stat().st_size <= len(miniseed()) + 512


def test_an_overlap_that_disagrees_is_counted_and_nothing_is_destroyed(centre, imported):
    other = noise(seed=2)
    summary = imported(miniseed(), miniseed(other, start=START + timedelta(seconds=15)))
    assert (summary.new_s, summary.conflict_s, summary.conflicts) == (40, 10, {CHANNEL: 1})
    assert np.array_equal(archived(centre)[0].samples, np.concatenate([noise(), other[400:]]))
    [aside] = decode(centre.archive.conflict_path(ChannelId.parse(CHANNEL), START.date()).read_bytes())
    assert np.array_equal(aside.samples, other[:400])


def test_a_file_that_disagrees_in_part_changes_nothing_the_second_time(centre, imported):
    files = miniseed(), miniseed(noise(seed=2), start=START + timedelta(seconds=15))
    imported(*files)
    before = everything_in(centre)
    assert not imported(*files).changed
    assert everything_in(centre) == before


@pytest.mark.parametrize("year", [2016, 1970, 1967])
def test_midnight_makes_no_gap_even_before_1970(centre, imported, year):
    start = datetime(year, 1, 1, tzinfo=UTC) - timedelta(seconds=10.0125)
    assert imported(miniseed(start=start)).new_s == pytest.approx(25)
    [trace] = archived(centre, around=start)
    assert trace.span.start == start and np.array_equal(trace.samples, noise())


def test_a_leap_second_makes_no_gap(centre, imported):
    # 25 s of samples from 23:59:50 end at 00:00:14 UTC, since that minute had 61 seconds.
    start = datetime(2016, 12, 31, 23, 59, 50, tzinfo=UTC)
    imported(miniseed(start=start) + miniseed(noise(seed=2), start=start + timedelta(seconds=24)))
    [trace] = archived(centre, around=start)
    assert trace.span.seconds == 49


def test_gaps_stay_gaps_and_zeros_spikes_and_clipping_stay_samples(centre, imported):
    samples = np.array([0] * 100 + [2**31 - 1, -(2**31)] + [2047] * 98, np.int32)
    content = sac(np.zeros(200), b=60.0)
    imported(miniseed(samples, encoding="INT32"), content)
    first, second = archived(centre)
    assert np.array_equal(first.samples, samples) and not second.samples.any()
    with centre.transaction() as db:
        assert [run.span.seconds for run in db.scalars(select(Run))] == [5, 5]


def test_a_record_dated_far_in_the_future_costs_no_other(imported):
    summary = imported(miniseed() + miniseed(start=datetime(2100, 6, 1, tzinfo=UTC)))
    assert (summary.new_s, summary.refused) == (25, [])
    assert "outside the years" in summary.problems[0].reason


@pytest.mark.parametrize(
    ("header", "channel"),
    [({"knetwk": None, "kstnm": "I31KZ1"}, "XX.I31KZ1..BHZ"), ({"kcmpnm": None}, "KZ.MK31..")],
)
def test_codes_that_miniseed_2_cannot_hold_are_stored(centre, imported, header, channel):
    imported(sac(**header))
    assert np.array_equal(archived(centre, channel)[0].samples, noise())
