"""Adding feeds to a centre, giving them something to bring, and seeing what came."""

from contextlib import contextmanager
from datetime import timedelta

import numpy as np
from sqlalchemy import text

from tests.support.processes import wait_until
from tests.support.waveform_files import START, archived, miniseed
from vestnik.records.time import now
from vestnik.store import feeds
from vestnik.store.locks import Lock
from vestnik.store.tables.feeds import FeedFile, FeedKind, FeedStation

RATE_HZ = 40
RECORD_SAMPLES = 100
PATIENCE_S = 60


def add(centre, name, kind, source, *patterns, **settings):
    with centre.transaction() as db:
        return feeds.add_feed(db, name, FeedKind(kind), str(source), patterns=list(patterns), **settings)


def seen(centre, name):
    with centre.transaction() as db:
        return next(feed for feed in feeds.list_feeds(feeds.FeedFilter()).each(db) if feed.name == name)


def await_feed(centre, name, condition):
    def holds():
        return condition(feed := seen(centre, name)) and feed

    return wait_until(holds, f"the feed {name} is as expected", PATIENCE_S)


def await_state(centre, name, state):
    return await_feed(centre, name, lambda feed: feed.state == state)


def records(channel, first, count=1, start=START):
    """Records `first` and on of a series that counts from zero, so that a lost or doubled sample shows."""
    return b"".join(
        miniseed(
            np.arange(at, at + RECORD_SAMPLES, dtype=np.int32),
            encoding="INT32",
            channel=channel,
            start=start + timedelta(seconds=at / RATE_HZ),
        )
        for at in range(first * RECORD_SAMPLES, (first + count) * RECORD_SAMPLES, RECORD_SAMPLES)
    )


def await_records(centre, channel, count, start=START):
    """Wait for the archive to hold just the first records of that series, unbroken."""
    last = count * RECORD_SAMPLES - 1
    wait_until(
        lambda: any(trace.samples[-1] == last for trace in archived(centre, channel, start)),
        f"record {count - 1} of {channel} is in the archive",
        PATIENCE_S,
    )
    assert [trace.samples.tolist() for trace in archived(centre, channel, start)] == [list(range(last + 1))]
    assert not (centre.archive.root / "conflicts").exists()


@contextmanager
def fill_with_feeds(centre):
    """Rows of a feed of each kind, and one paused, with their locks held as by a scheduler. None is run."""
    recently, long_ago = now() - timedelta(seconds=4), now() - timedelta(hours=3)
    failure = {"error": "https://fdsn.example.org answered 503, in 4 tries.", "error_at": recently}
    far = {"credentials": "anna:hunter2", "every_s": 600, "newest_sample": long_ago, **failure}
    ids = [
        add(
            centre,
            "live",
            "seedlink",
            "link.example.org:18000",
            "*.*.*.BH?",
            reported_state="connected",
            newest_sample=recently,
        ),
        add(centre, "inbox", "folder", "/srv/incoming", reported_state="watching"),
        add(centre, "far", "fdsn", "https://fdsn.example.org", "IU.*.*.*", reported_state="failing", **far),
    ]
    add(centre, "spare", "folder", "/srv/spare", paused_at=long_ago)
    with centre.transaction() as db:
        for network, code, newest in (
            ("KZ", "MK31", recently),
            ("KZ", "KKAR", long_ago),
            ("SY", "S01", None),
        ):
            db.add(FeedStation(feed_id=ids[0], network=network, station=code, newest_sample=newest))
        unread = {"size_bytes": 1, "changed_ns": 1, "crashes": 0, "may_name_others": False}
        for path, outcome, reason in (
            (b"<b>.csv", "refused", "line 2: latitude 146.8 is outside -90..90"),
            (b"day", "taken", None),
        ):
            db.add(FeedFile(feed_id=ids[1], raw_path=path, outcome=outcome, reason=reason, **unread))
    with centre.transaction() as scheduler:
        for feed_id in ids:
            scheduler.execute(text(f"select pg_advisory_xact_lock({Lock.FEED.value}, {feed_id})"))
        yield
