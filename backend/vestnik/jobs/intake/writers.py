"""Committing an import's batches, or only rehearsing them."""

import pickle
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from tempfile import TemporaryFile
from typing import Self, TypeVar

from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.orm import Session

from vestnik.errors import BadInput, VestnikError
from vestnik.formats.base import Contents
from vestnik.jobs.intake import gaps
from vestnik.jobs.intake.batch import Taken, take_in
from vestnik.jobs.intake.sorting import explain
from vestnik.jobs.intake.tally import Problems, Tally
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, difference, union
from vestnik.store.archive import Stored
from vestnik.store.centre import Centre
from vestnik.store.inventory import Sightings
from vestnik.store.locks import Lock, hold

MAX_TRIES = 10

_DEADLOCK = "40P01"
_PAST_A_LIMIT = "54"
Result = TypeVar("Result")


def _state(error: Exception) -> str:
    return getattr(getattr(error, "orig", None), "sqlstate", None) or ""


def is_outage(error: Exception) -> bool:
    """The database or the disk has failed, so the next file would fare no better."""
    if isinstance(error, OperationalError | InterfaceError):
        return not _state(error).startswith(_PAST_A_LIMIT)
    return isinstance(error, VestnikError) and not isinstance(error, BadInput)


class Writer:
    """One transaction for each batch, so that no lock is held for long."""

    dry_run = False

    def __init__(self, centre: Centre, tally: Tally) -> None:
        self._centre = centre
        self._tally = tally
        self._sightings: Sightings = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def write(self, contents: Contents, name: str, problems: Problems) -> bool:
        """True if there was anything to take."""
        if not (contents.traces or _has_records(contents)):
            return False
        taken = self._take(contents, name)
        problems.add(taken.problems)
        self._tally.add(taken)
        self._tally.add_offered(contents)
        return bool(taken.traces) or _has_records(contents)

    def finish(self) -> None:
        self._transact(lambda db: gaps.add_to_summary(db, self._tally))

    def _take(self, contents: Contents, name: str) -> Taken:
        return self._transact(lambda db: self._take_in(db, contents))

    def _take_in(self, db: Session, contents: Contents) -> Taken:
        return take_in(db, self._centre.archive, contents, dry_run=self.dry_run, sightings=self._sightings)

    def _transact(self, work: Callable[[Session], Result]) -> Result:
        """Postgres settles a deadlock between two imports by undoing one's batch, which is then repeated."""
        tries = 0
        while True:
            tries += 1
            try:
                with self._centre.transaction() as db:
                    result = work(db)
                    if self.dry_run:
                        db.rollback()
                    return result
            except DBAPIError as error:
                if _state(error) != _DEADLOCK or tries == MAX_TRIES:
                    raise
                time.sleep(random.uniform(0, 0.1 * tries))


class Rehearsal(Writer):
    """A dry run. Samples are compared with the archive as they come.

    Metadata and bulletins depend on each other, so they need one transaction between them. That holds
    the centre's locks, and so they wait in a file of our own until all the reading is done.
    """

    dry_run = True

    def __init__(self, centre: Centre, tally: Tally) -> None:
        super().__init__(centre, tally)
        self._waiting = TemporaryFile()  # noqa: SIM115
        self._waiting_count = 0
        self._added: dict[tuple[ChannelId, date], list[Span]] = defaultdict(list)

    def __exit__(self, *error: object) -> None:
        self._waiting.close()

    def finish(self) -> None:
        def rehearse(db: Session) -> Tally:
            tally = self._tally.copy()
            if self._waiting_count:
                # In the order that an import takes them, whichever kind of file came first.
                hold(db, Lock.INVENTORY)
                hold(db, Lock.BULLETIN)
            for name, contents in self._replay():
                self._rehearse(db, tally, name, contents)
            gaps.add_to_summary(db, tally)
            return tally

        self._tally.summary = self._transact(rehearse).summary

    def _rehearse(self, db: Session, tally: Tally, name: str, contents: Contents) -> None:
        try:
            with db.begin_nested():
                tally.add(self._take_in(db, contents))
        except Exception as error:
            if is_outage(error):
                raise
            tally.refuse(name, explain(error))

    def _take(self, contents: Contents, name: str) -> Taken:
        if _has_records(contents):
            pickle.dump((name, replace(contents, traces=[], problems=[])), self._waiting)
            self._waiting_count += 1
        taken = super()._take(Contents(traces=contents.traces), name)
        return replace(taken, stored=[self._after_earlier_files(stored) for stored in taken.stored])

    def _after_earlier_files(self, stored: Stored) -> Stored:
        earlier = self._added[stored.channel, stored.day]
        now = replace(stored, added=difference(stored.added, earlier))
        earlier[:] = union([*earlier, *stored.added])
        return replace(now, duplicate_s=stored.duplicate_s + stored.added_s - now.added_s)

    def _replay(self) -> Iterator[tuple[str, Contents]]:
        self._waiting.seek(0)
        return (pickle.load(self._waiting) for _ in range(self._waiting_count))


def _has_records(contents: Contents) -> bool:
    return any((contents.networks, contents.stations, contents.channels, contents.events, contents.picks))
