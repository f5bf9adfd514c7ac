import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import obspy
import pytest
from sqlalchemy import func, select, update

from tests.support.waveform_files import CHANNEL, START, archived, everything_in, miniseed, noise, sac, saved
from vestnik.errors import BadInput, VestnikError
from vestnik.formats import registry
from vestnik.formats.base import Contents, Format
from vestnik.jobs.intake import batch, tally
from vestnik.jobs.intake.importer import import_paths
from vestnik.jobs.intake.summary import Count, Remark
from vestnik.records.bulletin import PickRecord
from vestnik.records.codes import ChannelId
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace
from vestnik.store.tables.inventory import Station
from vestnik.store.tables.jobs import Job, JobState

OBSPY = Path(obspy.__file__).parent
ANMO_METADATA = OBSPY / "signal/tests/data/IUANMO.xml"
ANMO = "IU.ANMO.00.LHZ"
ANMO_TIME = START.replace(year=2010)
TRACE = Trace(ChannelId.parse(CHANNEL), to_ns(START), 40.0, noise())


@pytest.fixture
def add_format(monkeypatch):
    """Adds a format for files that begin with `TEST`."""

    def add(read, **more):
        format = Format("test", lambda source: source.head.startswith(b"TEST"), read, **more)
        formats = (format, *registry.all_formats())
        monkeypatch.setattr(registry, "all_formats", lambda: formats)

    return add


def by_name(remarks):
    return {Path(remark.subject).name: remark.reason for remark in remarks}


def finish_jobs(centre):
    with centre.transaction() as db:
        db.execute(update(Job).values(state=JobState.DONE))


def pending_days(centre):
    with centre.transaction() as db:
        return {start.date() for start in db.scalars(select(Job.start).filter_by(state=JobState.PENDING))}


@pytest.fixture
def clutter(tmp_path):
    saved(tmp_path, miniseed(), "2016/KZ/MK31/BHZ.D/KZ.MK31..BHZ.D.2016.006")
    saved(tmp_path, "Field notes\n", "notes.txt")
    saved(tmp_path, b"", "empty")
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "dangling").symlink_to("nowhere")
    (tmp_path / "circular").symlink_to("circular")
    (tmp_path / "2016/KZ/top").symlink_to(tmp_path)
    return tmp_path


def test_unrelated_files_in_a_folder_are_skipped_and_links_are_followed_once(centre, clutter):
    summary = import_paths(centre, [clutter, clutter / "2016"])
    assert (summary.formats, summary.unchanged_s, summary.refused) == ({"miniSEED": 1}, 0, [])
    assert set(by_name(summary.skipped)) == {"notes.txt", "empty", "pipe", "dangling", "circular"}


def test_the_same_files_are_refused_when_named_and_the_others_are_imported(centre, clutter):
    names = ["notes.txt", "empty", "pipe", "dangling", "absent"]
    summary = import_paths(centre, [clutter, *(clutter / name for name in names)])
    assert list(by_name(summary.refused)) == names
    assert by_name(summary.refused)["absent"] == "there is no such file or folder"
    assert summary.new_s == 25


@pytest.mark.parametrize("method", ["open", "iterdir"])
def test_what_cannot_be_read_is_refused_even_inside_a_folder(centre, tmp_path, monkeypatch, method):
    saved(tmp_path, miniseed(), "locked" if method == "open" else "locked/record")
    saved(tmp_path, miniseed(), "open")
    allowed = getattr(Path, method)

    def guarded(path, *arguments, **options):  # Permissions do not bind root, which may run the tests.
        if path.name == "locked":
            raise PermissionError(13, "Permission denied")
        return allowed(path, *arguments, **options)

    monkeypatch.setattr(Path, method, guarded)
    summary = import_paths(centre, [tmp_path])
    assert (by_name(summary.refused), summary.new_s) == (
        {"locked": "it cannot be read (Permission denied)"},
        25,
    )


def test_a_name_that_is_not_utf8_is_read_and_spelt_out(centre, tmp_path):
    try:
        saved(tmp_path, sac()[:-4], os.fsdecode(b"caf\xe9"))
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    assert list(by_name(import_paths(centre, [tmp_path]).problems)) == ["caf\\xe9"]


def test_no_link_leads_out_of_a_fence(centre, tmp_path):
    saved(tmp_path, miniseed(), "private/record")
    (upload := tmp_path / "upload").mkdir()
    (upload / "file").symlink_to("../private/record")
    (upload / "folder").symlink_to("../private")
    summary = import_paths(centre, [upload], fence=upload)
    assert (summary.files_read, set(by_name(summary.skipped))) == (0, {"file", "folder"})


def test_companions_are_neither_read_again_nor_skipped_in_any_order(centre, tmp_path, add_format):
    read = []
    paths = [
        saved(tmp_path, c, n) for n, c in {"a": miniseed(), "b": "raw", "c": "TEST", "d": "TEST"}.items()
    ]
    add_format(lambda source: read.append(source) or iter([Contents([TRACE])]), companions=lambda _: paths)
    for order in (paths, paths[::-1], [tmp_path]):
        summary = import_paths(centre, order)
        assert (summary.formats, summary.skipped, summary.refused) == ({"test": 4}, [], [])
    assert len(read) == 3


@pytest.mark.parametrize(
    ("error", "reason"),
    [(BadInput("no date", place="line 9"), "line 9: no date"), (KeyError("x"), "unexpected error (KeyError")],
)
def test_an_error_in_a_reader_refuses_that_file_alone_and_keeps_its_earlier_batches(
    centre, tmp_path, add_format, error, reason
):
    def read(source):
        yield Contents([TRACE])
        raise error

    add_format(read)
    paths = [saved(tmp_path, "TEST", "a"), saved(tmp_path, miniseed(channel="KZ.MK31..BHN"), "b")]
    summary = import_paths(centre, paths)
    [refusal] = summary.refused
    assert reason in refusal.reason and "what came before this was taken" in refusal.reason
    assert len(archived(centre)) == len(archived(centre, "KZ.MK31..BHN")) == 1


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_batch_that_the_database_rejects_leaves_nothing_behind(centre, tmp_path, add_format, dry_run):
    pick = PickRecord(network="KZ", station="MK31", time=START, phase="P\0")
    add_format(lambda source: iter([Contents(picks=[pick])]))
    before = everything_in(centre)
    assert len(import_paths(centre, [saved(tmp_path, "TEST")], dry_run=dry_run).refused) == 1
    assert everything_in(centre) == before


def test_an_archive_that_cannot_be_written_stops_the_import(centre, tmp_path):
    (centre.archive.root / "2016").touch()
    with pytest.raises(VestnikError, match="Cannot write to the archive"):
        import_paths(centre, [saved(tmp_path, miniseed())])


def test_a_file_with_nothing_but_damage_is_refused_and_its_problems_are_capped(centre, tmp_path, add_format):
    add_format(lambda source: iter([Contents(problems=[f"line {n}: bad" for n in range(1, 5001)])]))
    summary = import_paths(centre, [saved(tmp_path, "TEST")])
    assert summary.refused[0].reason == "line 1: bad"
    assert len(summary.problems) == tally.MAX_PROBLEMS_PER_FILE
    assert summary.problems[-1].reason == "and 4,900 more parts"


@pytest.fixture
def mixture(tmp_path):
    saved(tmp_path, miniseed(channel=ANMO, start=ANMO_TIME, rate_hz=1), "a")
    saved(tmp_path, sac(stla=46.8, stlo=82.3), "b")
    saved(tmp_path, sac(stla=46.9, stlo=82.3, khole="01"), "c")
    saved(tmp_path, miniseed(), "same as b")
    saved(tmp_path, miniseed(channel="KZ.NOPOS..BHZ") + b"torn", "torn")
    for name in ("metadata", "metadata again"):
        saved(tmp_path, ANMO_METADATA.read_bytes(), name)
    obspy.read_events().write(tmp_path / "events", "QUAKEML")
    return tmp_path


def test_a_dry_run_changes_nothing_and_foretells_the_summary(centre, mixture):
    before = everything_in(centre)
    foretold = import_paths(centre, [mixture], dry_run=True)
    assert everything_in(centre) == before

    summary = import_paths(centre, [mixture])
    assert replace(foretold, dry_run=False, waiting_jobs=summary.waiting_jobs) == summary
    assert (summary.new_s, summary.unchanged_s, summary.events) == (1075, 25, Count(new=3))
    assert summary.without_coordinates == ["KZ.NOPOS"]
    assert [remark.subject for remark in summary.without_response] == [
        CHANNEL,
        "KZ.MK31.01.BHZ",
        "KZ.NOPOS..BHZ",
    ]


def test_importing_twice_changes_no_row_and_no_job(centre, mixture):
    import_paths(centre, [mixture])
    finish_jobs(centre)
    before = everything_in(centre)
    assert not import_paths(centre, sorted(mixture.iterdir(), reverse=True)).changed
    assert everything_in(centre) == before


def test_metadata_that_comes_later_reopens_the_work(centre, tmp_path):
    record = saved(tmp_path, miniseed(channel=ANMO, start=ANMO_TIME, rate_hz=1))
    assert import_paths(centre, [record]).without_coordinates == ["IU.ANMO"]
    finish_jobs(centre)
    import_paths(centre, [ANMO_METADATA])
    assert pending_days(centre) == {ANMO_TIME.date()}

    summary = import_paths(centre, [record, saved(tmp_path, miniseed(channel=ANMO, rate_hz=1), "2016")])
    assert summary.without_coordinates == []
    assert summary.without_response == [Remark(ANMO, "the metadata does not cover the time of the data")]


def test_a_header_reopens_other_days_only_when_it_first_places_the_station(centre, tmp_path):
    import_paths(centre, [saved(tmp_path, miniseed())])
    days = [START.date() + timedelta(days=n) for n in range(3)]
    for day_of_year, expected in ((7, days[:2]), (8, days[2:])):
        finish_jobs(centre)
        import_paths(centre, [saved(tmp_path, sac(nzjday=day_of_year, stla=46.8, stlo=82.3))])
        assert pending_days(centre) == set(expected)


def test_stations_with_picks_but_no_coordinates_are_listed(centre, tmp_path, add_format):
    picks = [PickRecord(network="XX", station=code, time=START, phase="P") for code in ("ANMO", "LOST")]
    add_format(lambda source: iter([Contents(picks=picks)]))
    summary = import_paths(centre, [saved(tmp_path, "TEST"), ANMO_METADATA])
    assert (summary.picks, summary.without_coordinates) == (Count(new=2), ["XX.LOST"])


def test_two_imports_that_deadlock_both_finish(centre, tmp_path, add_format, monkeypatch):
    """Each batch creates one station and then wants the other's, which is the classic deadlock."""
    both_hold_one, first_tries = threading.Barrier(2), {"A", "B"}

    def claim_station(db, picks):
        db.add(Station(network="KZ", code=picks[0].station))
        if picks[0].station in first_tries:
            first_tries.remove(picks[0].station)
            db.flush()
            both_hold_one.wait(60)
        else:
            db.expunge_all()
        return batch.BulletinChanges()

    def read(source):
        own, other = source.head.decode()[4:]
        pick = PickRecord(network="KZ", station=own, time=START)
        yield Contents([replace(TRACE, channel=ChannelId("KZ", other, "", "BHZ"))], picks=[pick])

    monkeypatch.setattr(batch, "save_picks", claim_station)
    add_format(read)
    paths = [saved(tmp_path, text, text) for text in ("TESTAB", "TESTBA")]
    with ThreadPoolExecutor() as pool:
        summaries = list(pool.map(lambda path: import_paths(centre, [path]), paths))
    assert [(summary.new_s, summary.refused) for summary in summaries] == [(25, [])] * 2


def test_the_same_files_imported_at_once_in_opposite_orders_are_stored_once(centre, mixture):
    paths = sorted(mixture.iterdir())
    with ThreadPoolExecutor() as pool:
        summaries = list(pool.map(lambda order: import_paths(centre, order), (paths, paths[::-1])))
    assert [summary.refused for summary in summaries] == [[], []]
    assert sum(summary.new_s for summary in summaries) == 1075
    assert sum(summary.events.new for summary in summaries) == 3
    with centre.transaction() as db:
        assert db.scalar(select(func.count()).select_from(Station)) == 3


def test_progress_names_each_file_and_never_goes_back(centre, clutter):
    seen = []
    import_paths(centre, [clutter], on_progress=seen.append)
    assert [at.done for at in seen] == sorted(at.done for at in seen)
    assert (seen[-1].total, len({at.name for at in seen})) == (6, 6)
