import os

import numpy as np
import pytest
from sqlalchemy import update

from tests.support.feeds import add, await_feed, await_records, await_state, records, seen
from tests.support.processes import wait_until
from tests.support.tables import css_table
from tests.support.waveform_files import START, archived, saved
from vestnik.feeds.folder import watcher
from vestnik.feeds.supervisor import running_feeds
from vestnik.store import feeds
from vestnik.store.tables.feeds import FeedFile

Z = "KZ.MK31..BHZ"


@pytest.fixture
def inbox(centre, tmp_path):
    (folder := tmp_path / "inbox").mkdir()
    add(centre, "inbox", "folder", folder)
    return folder


def read_files(centre):
    with centre.transaction() as db:
        rows = feeds.files_of(db, feeds.get_feed(db, "inbox").id).values()
        return {row.path: row for row in rows if row.outcome}


def await_read(centre, *paths):
    return wait_until(
        lambda: set(paths) <= (files := read_files(centre)).keys() and files, f"{paths} are read"
    )


def save_wfdisc(folder, file):
    codes = {"sta": "MK31", "chan": "BHZ", "time": START.timestamp(), "nsamp": 100, "samprate": 40.0}
    css_table(folder, "wfdisc", codes | {"datatype": "s4", "dir": ".", "dfile": file, "foff": 0})


def test_a_file_is_taken_again_when_it_grows_but_not_after_a_restart_and_is_never_changed(centre, inbox):
    with running_feeds(centre):
        path = saved(inbox, records(Z, 0, 2), "2016/day")
        await_records(centre, Z, 2)
        path.write_bytes(records(Z, 0, 5))
        written = path.stat().st_ctime_ns
        await_records(centre, Z, 5)
        wait_until(lambda: [f.changed_ns for f in read_files(centre).values()] == [written], "it is noted")
    before = read_files(centre)["2016/day"].read_at
    with running_feeds(centre):
        saved(inbox, records(Z, 5), "next")
        assert await_read(centre, "next")["2016/day"].read_at == before
    assert (path.read_bytes(), path.stat().st_ctime_ns) == (records(Z, 0, 5), written)
    assert (seen(centre, "inbox").newest_sample - START).total_seconds() == 15


def test_what_is_left_out_is_shown_with_its_cause_until_it_is_mended_or_gone(centre, inbox):
    saved(inbox, "network,station,latitude,longitude\nKZ,MK31,146.8,82.3\n", "stations.csv")
    saved(inbox, records(Z, 0, 2)[:700], "cut")
    saved(inbox, "Field notes\n", os.fsdecode(b"caf\xe9.txt"))
    for unfinished in (".day.rsync", "day.part"):
        saved(inbox, records("KZ.MK31..BHN", 0), unfinished)
    with running_feeds(centre):
        feed = await_feed(centre, "inbox", lambda feed: len(feed.files_left_out) == 3 and feed.error)
        left_out = {file.path: (file.outcome, file.reason) for file in feed.files_left_out}
        assert left_out["cut"] == ("partial", "bytes 512-699: the record is cut short")
        assert left_out["caf\\xe9.txt"] == ("skipped", "not in a format that Vestnik reads")
        assert left_out["stations.csv"][0] == "refused"
        assert feed.state == "watching" and "146.8" in feed.error and "stations.csv" in feed.error
        saved(inbox, records(Z, 0, 2), "cut")
        (inbox / "stations.csv").unlink()
        await_feed(centre, "inbox", lambda feed: len(feed.files_left_out) == 1)
    assert not archived(centre, "KZ.MK31..BHN")


def test_a_wfdisc_is_read_again_when_its_samples_arrive(centre, inbox):
    save_wfdisc(inbox, "day.w")
    with running_feeds(centre):
        assert await_read(centre, "db.wfdisc")["db.wfdisc"].outcome == "refused"
        saved(inbox, np.arange(100, dtype=">i4").tobytes(), "day.w")
        await_records(centre, "XX.MK31..BHZ", 1)
        await_feed(centre, "inbox", lambda feed: not feed.files_left_out)


def test_nothing_outside_the_folder_is_read(centre, inbox):
    saved(inbox.parent, np.arange(100, dtype=">i4").tobytes(), "outside.w")
    save_wfdisc(inbox, "../outside.w")
    (inbox / "link").symlink_to(saved(inbox.parent, records(Z, 0), "outside"))
    with running_feeds(centre):
        files = await_read(centre, "db.wfdisc", "link")
    assert (files["db.wfdisc"].outcome, files["link"].reason) == (
        "refused",
        "a link that leads out of the folder",
    )
    assert not list(centre.archive.root.iterdir())


def test_a_file_that_has_killed_the_process_three_times_is_refused(centre, inbox):
    saved(inbox, records(Z, 0), "fatal")
    with running_feeds(centre):
        await_read(centre, "fatal")
    with centre.transaction() as db:
        db.execute(update(FeedFile).values(outcome=None, crashes=3))
    with running_feeds(centre):
        assert await_read(centre, "fatal")["fatal"].reason == "the process ended 3 times while reading it"


def test_a_folder_that_goes_away_is_failing_until_it_is_back(centre, inbox):
    with running_feeds(centre):
        await_state(centre, "inbox", "watching")
        inbox.rmdir()
        assert await_state(centre, "inbox", "failing").error.startswith(f"Cannot read the folder {inbox} (")
        saved(inbox, records(Z, 0), "day")
        await_records(centre, Z, 1)


def test_a_file_is_ready_once_still_or_at_intervals_if_it_keeps_growing(tmp_path, monkeypatch):
    monkeypatch.setattr(watcher, "SETTLE_S", 5)
    watching, taken = watcher.Watcher(), []
    saved(tmp_path, b"\0", "still")
    for second in range(0, 130, 2):
        saved(tmp_path, bytes(second + 1), "growing")
        saved(tmp_path, "43.1\n" * second + ("43." if second < 70 else ""), "text")
        unread = {key: file for key, file in watcher.scan(tmp_path).items() if (6, key) not in taken}
        taken += [(second, key) for key in watching.ready(unread, second)]
    assert taken == [(6, b"still"), (60, b"growing"), (70, b"text"), (122, b"growing")]
