"""Keeping a thread running for each feed that should run and that no other process has."""

import logging
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

from sqlalchemy import Connection, Integer, cast, func, select, text
from sqlalchemy.exc import InterfaceError, OperationalError, SQLAlchemyError

from vestnik.errors import VestnikError
from vestnik.feeds.fdsn.feed import run_pulls
from vestnik.feeds.folder.feed import run_folder
from vestnik.feeds.run import FeedRun, Stopped
from vestnik.feeds.seedlink.feed import run_seedlink
from vestnik.store import database
from vestnik.store.centre import Centre
from vestnik.store.locks import Lock
from vestnik.store.tables.feeds import Feed, FeedKind, FeedState

log = logging.getLogger(__name__)

TICK_S = 1.0
FIRST_PAUSE_S = 1.0
LONGEST_PAUSE_S = {FeedKind.SEEDLINK: 60.0, FeedKind.FDSN: 600.0, FeedKind.FOLDER: 30.0}
LAST_WORDS_S = 1.5
"""Time to store what is in hand. A feed that is cut short resumes from its last commit."""

_RUNNERS: dict[FeedKind, Callable[[FeedRun], None]] = {
    FeedKind.SEEDLINK: run_seedlink,
    FeedKind.FDSN: run_pulls,
    FeedKind.FOLDER: run_folder,
}


@contextmanager
def running_feeds(centre: Centre) -> Iterator[None]:
    """Run the feeds in the background for as long as the block lasts."""
    stop = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=[centre, stop], name="feeds", daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join(LAST_WORDS_S + 0.5)


def _supervise(centre: Centre, stop: threading.Event) -> None:
    threads: dict[int, _FeedThread] = {}
    while not stop.is_set():
        try:
            with _lock_holder(centre) as connection:
                locked: set[int] = set()
                while not stop.is_set():
                    _reconcile(centre, connection, threads, locked)
                    stop.wait(TICK_S)
                _stop_all(threads)
        except Exception as error:  # The locks went with the connection.
            log.warning("Feeds are stopped for now. %s", _explain(error))
            _stop_all(threads)
        stop.wait(TICK_S)


@contextmanager
def _lock_holder(centre: Centre) -> Iterator[Connection]:
    with centre.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.detach()  # Closing it must end the session, and with it the locks.
        # A process that is frozen, or whose host has vanished, loses its feeds too.
        connection.execute(text("set idle_session_timeout = '60s'"))
        yield connection


def _reconcile(
    centre: Centre, holder: Connection, threads: dict[int, "_FeedThread"], locked: set[int]
) -> None:
    wanted = {
        row.id: row.kind for row in holder.execute(select(Feed.id, Feed.kind).filter_by(paused_at=None))
    }
    for feed_id, thread in list(threads.items()):
        if not thread.is_alive():
            del threads[feed_id]
        elif feed_id not in wanted:
            thread.stop.set()
    for feed_id in locked - threads.keys():
        holder.execute(select(func.pg_advisory_unlock(Lock.FEED.value, cast(feed_id, Integer))))
        locked.remove(feed_id)
    for feed_id in wanted.keys() - threads.keys():
        if holder.scalar(select(func.pg_try_advisory_lock(Lock.FEED.value, cast(feed_id, Integer)))):
            locked.add(feed_id)
            threads[feed_id] = _FeedThread(centre, feed_id, wanted[feed_id])
            threads[feed_id].start()


def _stop_all(threads: dict[int, "_FeedThread"]) -> None:
    deadline = time.monotonic() + LAST_WORDS_S
    for thread in threads.values():
        thread.stop.set()
    for thread in filter(threading.Thread.is_alive, threads.values()):
        thread.join(max(0, deadline - time.monotonic()))


class _FeedThread(threading.Thread):
    """A daemon, so that a server which never answers cannot keep the process from ending."""

    def __init__(self, centre: Centre, feed_id: int, kind: FeedKind) -> None:
        super().__init__(name=f"feed-{feed_id}", daemon=True)
        self.stop = threading.Event()
        self._kind = kind
        # A pool of its own, so that feeds which wait for a lock leave the scheduler its connections.
        self._run = FeedRun(replace(centre, engine=database.connect(centre.database_url)), feed_id, self.stop)

    def run(self) -> None:
        # If even a failure cannot be recorded the thread ends, and the supervisor starts another.
        with closing(self._run.centre), suppress(Stopped, SQLAlchemyError):
            self._run.report(FeedState.STARTING)
            with suppress(Stopped):
                while True:
                    self._attempt()
            self._run.report(FeedState.STOPPED)

    def _attempt(self) -> None:
        run = self._run
        try:
            _RUNNERS[self._kind](run)
        except Stopped:
            raise
        except Exception as error:
            run.complain(_explain(error))
            run.report(FeedState.FAILING)
            pause_s = min(FIRST_PAUSE_S * 2 ** min(run.failures, 20), LONGEST_PAUSE_S[self._kind])
            run.failures += 1
            run.wait(pause_s * random.uniform(0.75, 1))


def _explain(error: Exception) -> str:
    if isinstance(error, VestnikError):
        return str(error)
    detail = str(getattr(error, "orig", error)).strip().partition("\n")[0][:200]
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database failed ({detail})."
    if isinstance(error, OSError) and error.strerror:
        return f"Cannot use {error.filename or 'the disk'} ({error.strerror})."
    log.error("A feed met an unexpected error", exc_info=error)
    return f"It met an unexpected error ({type(error).__name__}: {detail}). Please report this."
