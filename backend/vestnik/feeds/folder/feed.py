"""A folder feed: importing files as they become ready, and remembering what became of each."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from vestnik.feeds.folder.watcher import Seen, Version, Watcher, scan
from vestnik.feeds.run import FeedRun, plain
from vestnik.jobs.intake import sorting
from vestnik.jobs.intake.importer import import_paths
from vestnik.jobs.intake.summary import Summary
from vestnik.records.time import now
from vestnik.store import feeds
from vestnik.store.tables.feeds import FeedFile, FeedState, FileOutcome

POLL_S = 2.0
MAX_CRASHES = 3

_REST_PER_SCAN_S = 10
"""So that a very large tree takes no more than a tenth of a core."""


def run_folder(run: FeedRun) -> None:
    with run.transaction() as (db, feed):
        folder = _Folder(run, Path(feed.source), feeds.files_of(db, feed.id))
    files, watcher = scan(folder.root), Watcher()
    run.report(FeedState.WATCHING)
    scan_s = 0.0
    while True:
        folder.look_at(files)
        folder.take(watcher.ready(folder.changed(), time.monotonic()))
        run.failures = 0
        run.wait(max(POLL_S, _REST_PER_SCAN_S * scan_s))
        begun_s = time.thread_time()
        files = scan(folder.root)
        scan_s = time.thread_time() - begun_s


@dataclass(slots=True)
class _Folder:
    run: FeedRun
    root: Path
    known: dict[bytes, FeedFile]
    files: dict[bytes, Seen] = field(default_factory=dict)

    def look_at(self, files: dict[bytes, Seen]) -> None:
        self.files = files
        if gone := self.known.keys() - files.keys():
            with self.run.transaction() as (db, feed):
                feeds.forget_files(db, feed.id, gone)
            self.known = {key: row for key, row in self.known.items() if key not in gone}

    def changed(self) -> dict[bytes, Seen]:
        return {key: seen for key, seen in self.files.items() if not self._is_as_read(key)}

    def _is_as_read(self, key: bytes) -> bool:
        row = self.known.get(key)
        return bool(
            row and row.outcome and Version(row.size_bytes, row.changed_ns) == self.files[key].version
        )

    def take(self, ready: list[bytes]) -> None:
        if not ready:
            return
        entries = self._identified(ready)
        # A table such as a wfdisc is read again when a file that it names arrives or grows.
        arrived = {entry.found.real_path for entry in entries}
        earlier = (key for key, row in self.known.items() if row.may_name_others and self._is_as_read(key))
        entries += [entry for entry in self._identified(earlier) if entry.companions & arrived]
        keys = {seen.found.real_path: key for key, seen in self.files.items()}
        leaders = [entry for entry, _ in sorting.leaders(entries)]
        leading = {entry.found.real_path for entry in leaders}
        for entry in leaders:
            followers = [keys[path] for path in entry.companions - leading if path in keys]
            self._take_one(entry, keys[entry.found.real_path], followers)

    def _identified(self, keys: Iterable[bytes]) -> list[sorting.Entry]:
        entries = []
        for key in keys:
            self.run.check()
            entries.append(sorting.identify(self.files[key].found, self.root))
        return entries

    def _take_one(self, entry: sorting.Entry, key: bytes, followers: list[bytes]) -> None:
        crashes = self.known[key].crashes if key in self.known else 0
        reason: str | None
        if crashes >= MAX_CRASHES:
            outcome, reason = FileOutcome.REFUSED, f"the process ended {crashes} times while reading it"
        elif entry.refused_because:
            outcome, reason = FileOutcome.REFUSED, entry.refused_because
        elif entry.format is None and not entry.packed:
            outcome, reason = FileOutcome.SKIPPED, entry.found.unrelated_because or sorting.UNRECOGNISED
        else:
            outcome, reason = _verdict(self._import(key, crashes), entry.found.path)
        for follower in followers:
            self._remember(follower, FileOutcome.TAKEN)
        may_name_others = bool(entry.format and (entry.companions or reason))
        self._remember(key, outcome, reason, may_name_others=may_name_others)
        if outcome == FileOutcome.REFUSED:
            self.run.complain(f"{self.known[key].path} was refused: {reason}")

    def _import(self, key: bytes, crashes: int) -> Summary:
        # Noted beforehand, so that a file which kills the process cannot do so for ever.
        self._remember(key, None, crashes=crashes + 1)
        try:
            path, run = self.files[key].found.path, self.run
            summary = import_paths(run.centre, [path], fence=self.root, on_progress=lambda _: run.check())
        except Exception:
            self._remember(key, None, crashes=crashes)
            raise
        if summary.span:
            with self.run.transaction() as (_, feed):
                feeds.advance_feed(feed, summary.span.end)
        return summary

    def _remember(
        self,
        key: bytes,
        outcome: FileOutcome | None,
        reason: str | None = None,
        *,
        crashes: int = 0,
        may_name_others: bool = False,
    ) -> None:
        row = FeedFile(feed_id=self.run.feed_id, raw_path=key, read_at=now(), crashes=crashes)
        row.size_bytes, row.changed_ns = self.files[key].version
        row.outcome, row.reason, row.may_name_others = outcome, reason and plain(reason), may_name_others
        with self.run.transaction() as (db, _):
            self.known[key] = db.merge(row)


def _verdict(summary: Summary, path: Path) -> tuple[FileOutcome, str | None]:
    if not (faults := [*summary.refused, *summary.problems]):
        skipped = summary.skipped and not summary.files_read
        return (FileOutcome.SKIPPED, summary.skipped[0].reason) if skipped else (FileOutcome.TAKEN, None)
    member = faults[0].subject.removeprefix(f"{path}/") if faults[0].subject.startswith(f"{path}/") else None
    reason = f"{member}: {faults[0].reason}" if member else faults[0].reason
    more = f" (and {len(faults) - 1:,} more)" if faults[1:] else ""
    return FileOutcome.PARTIAL if summary.files_read else FileOutcome.REFUSED, reason + more
