from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.clients.filesystem.sds import Client

from tests.support.series import BHZ, NOON, counts, trace_of
from vestnik.errors import BadInput
from vestnik.formats.waveforms import miniseed
from vestnik.records.time import Span
from vestnik.store import day_files, runs
from vestnik.store.channels import get_channel

DAY = Span.of_day(NOON.date())
WHOLE = trace_of(counts(4000))


def add(centre, *traces, **options):
    with centre.transaction() as db:
        return centre.archive.add(db, traces, **options)


def indexed(centre, channel=BHZ, day=NOON):
    with centre.transaction() as db:
        return [s.span for s in runs.of_day(db, get_channel(db, str(channel)), day.date())]


def test_another_tool_reads_the_archive_across_midnight(centre):
    start = datetime(2019, 12, 31, 23, 59, 10, 12500, tzinfo=UTC)
    add(centre, trace_of(counts(4000), start=start))
    begin = obspy.UTCDateTime(start)
    [read] = Client(str(centre.archive.root)).get_waveforms("KZ", "MKAR", "", "BHZ", begin, begin + 200)
    assert (read.stats.starttime, read.data.tolist()) == (begin, counts(4000).tolist())


@settings(max_examples=20)
@given(pieces=st.lists(st.tuples(st.integers(0, 3999), st.integers(1, 1500)), min_size=1, max_size=5))
def test_overlapping_pieces_in_any_order_are_stored_once(centre, pieces):
    channel = replace(BHZ, station=f"S{len(list(centre.archive.root.glob('*/*/*')))}")
    expected = np.zeros(len(WHOLE), bool)
    for first, count in pieces:
        [stored] = add(centre, replace(WHOLE, channel=channel).part(first, first + count))
        assert stored.added_s == pytest.approx((~expected[first : first + count]).sum() / 40)
        assert stored.conflicts == []
        expected[first : first + count] = True

    read = centre.archive.read(channel, DAY)
    assert np.concatenate([t.samples for t in read]).tolist() == WHOLE.samples[expected].tolist()
    assert indexed(centre, channel) == [t.span for t in read]
    starts = [start for start, _ in miniseed.split_records(centre.archive.path(channel, NOON).read_bytes())]
    assert starts == sorted(starts)


def test_adding_the_same_samples_again_leaves_the_file_alone(centre):
    add(centre, WHOLE)
    before = centre.archive.path(BHZ, NOON).stat().st_mtime_ns
    [again] = add(centre, replace(WHOLE, samples=WHOLE.samples.astype(np.float32)))
    assert (again.added, again.conflicts, again.duplicate_s) == ([], [], 100)
    assert centre.archive.path(BHZ, NOON).stat().st_mtime_ns == before


def test_an_overlap_that_disagrees_is_kept_aside_and_counted_once(centre):
    other = trace_of(counts(400, seed=1), start=NOON + timedelta(seconds=95))
    add(centre, WHOLE)
    [first], [second] = add(centre, other), add(centre, other)

    assert (first.conflicts, first.added_s) == ([Span(other.span.start, WHOLE.span.end)], 5)
    assert second.conflicts == []
    assert centre.archive.read(BHZ, DAY)[0].samples.tolist() == [*WHOLE.samples, *other.samples[200:]]
    [aside] = day_files.read(centre.archive.conflict_path(BHZ, NOON))
    assert aside.samples.tolist() == other.samples[:200].tolist()


def test_a_rate_of_40_000016_and_float_records_continue_a_series(centre):
    add(centre, WHOLE, trace_of(counts(400).astype("f4"), start=WHOLE.span.end, rate_hz=40.000016))
    assert [len(t) for t in centre.archive.read(BHZ, DAY)] == [4400]
    assert len(indexed(centre)) == 1


def test_one_missing_sample_is_a_gap(centre):
    add(centre, WHOLE.part(0, 1000), WHOLE.part(1001, 4000))
    assert [len(t) for t in centre.archive.read(BHZ, DAY)] == [1000, 2999]


def test_a_leap_second_makes_no_gap(centre):
    midnight = datetime(2017, 1, 1, tzinfo=UTC)
    with_leap = trace_of(counts(440), start=midnight - timedelta(seconds=10))  # 11 s until midnight
    add(centre, with_leap, trace_of(counts(400, seed=1), start=midnight))
    assert len(centre.archive.read(BHZ, Span(midnight, midnight).widened(60, 60))) == 1


def test_a_crash_between_file_and_index_heals_on_the_next_write(centre):
    add(centre, WHOLE.part(0, 1000))
    with centre.archive.path(BHZ, NOON).open("ab") as file:
        file.write(miniseed.encode(WHOLE.part(1000, 2000)) + miniseed.encode(WHOLE.part(2000, 4000))[:300])
    [stored] = add(centre, WHOLE.part(2000, 4000))

    assert stored.added_s == 75
    assert indexed(centre) == [WHOLE.span]
    assert obspy.read(centre.archive.path(BHZ, NOON))[0].data.tolist() == WHOLE.samples.tolist()


def test_writers_at_the_same_time_lose_and_double_nothing(centre):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: add(centre, WHOLE.part(500 * n, 500 * n + 800)), range(8)))
    assert [t.samples.tolist() for t in centre.archive.read(BHZ, DAY)] == [WHOLE.samples.tolist()]


def test_a_dry_run_counts_but_writes_no_file(centre):
    assert add(centre, WHOLE, dry_run=True)[0].added_s == 100
    assert list(centre.archive.root.iterdir()) == []


def test_an_impossible_date_is_refused(centre):
    with pytest.raises(BadInput, match=r"KZ\.MKAR\.\.BHZ: .* outside the years 1900-2100"):
        add(centre, trace_of(counts(10), start=datetime(2201, 1, 1, tzinfo=UTC)))
