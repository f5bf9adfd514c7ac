"""What a running feed has to work with: its row, a way to report, and a way to be stopped."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.orm import Session

from vestnik.errors import VestnikError
from vestnik.records.time import now
from vestnik.store.centre import Centre
from vestnik.store.tables.feeds import Feed, FeedState

log = logging.getLogger(__name__)

HEARTBEAT_S = 30.0
MAX_MESSAGE_CHARACTERS = 500


class Stopped(VestnikError):
    """The feed was paused or removed, or its process is ending. It passes through an import."""


class FeedRun:
    def __init__(self, centre: Centre, feed_id: int, stop: threading.Event) -> None:
        self.centre = centre
        self.feed_id = feed_id
        self.failures = 0
        """Since it last got anywhere."""
        self._stop = stop
        self._beat_at = time.monotonic()

    @contextmanager
    def transaction(self) -> Iterator[tuple[Session, Feed]]:
        """The feed's row is locked first, so that its removal waits for the transaction or precedes it."""
        with self.centre.transaction() as db:
            if (feed := db.get(Feed, self.feed_id, with_for_update={"of": Feed})) is None:
                raise Stopped
            feed.alive_at, self._beat_at = now(), time.monotonic()
            yield db, feed

    def read(self) -> Feed:
        with self.transaction() as (_, feed):
            return feed

    def check(self) -> None:
        """To be called often, and outside any transaction."""
        if self._stop.is_set():
            raise Stopped
        if time.monotonic() - self._beat_at > HEARTBEAT_S:
            self.read()

    def wait(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left_s := until - time.monotonic()) > 0:
            self._stop.wait(min(left_s, HEARTBEAT_S))
            self.check()

    def report(self, state: FeedState) -> None:
        with self.transaction() as (_, feed):
            if feed.reported_state != state:
                feed.reported_state, feed.reported_since = state, now()

    def complain(self, message: str) -> None:
        with self.transaction() as (_, feed):
            if feed.error != (message := plain(message)):
                log.warning("Feed %s: %s", feed.name, message)
            feed.error, feed.error_at = message, now()


def plain(text: str) -> str:
    """One short line that is safe to store and print, whatever a server or a file's name put in it."""
    line = " ".join(text.split())[:MAX_MESSAGE_CHARACTERS]
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
