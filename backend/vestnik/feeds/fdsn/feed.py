"""An FDSN feed: a pull at intervals, from where the last one ended."""

import time
from contextlib import closing
from datetime import timedelta

from vestnik.feeds.fdsn.client import Client
from vestnik.feeds.fdsn.pull import Pull, days_of, pulling
from vestnik.feeds.patterns import Pattern
from vestnik.feeds.run import FeedRun
from vestnik.feeds.sources import CentreAddress
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, now
from vestnik.store import feeds
from vestnik.store.tables.feeds import FeedState

LOOK_BACK = timedelta(days=1)
METADATA_INTERVAL_S = 86400.0


def run_pulls(run: FeedRun) -> None:
    feed = run.read()
    described_at: dict[ChannelId, float] = {}
    with closing(
        Client(CentreAddress(feed.source, feed.credentials), wait=run.wait, check=run.check)
    ) as client:
        while True:
            begun_at = time.monotonic()
            if not run.failures:  # A feed is failing until a pull succeeds.
                run.report(FeedState.PULLING)
            _pull(run, client, described_at)
            run.failures = 0
            run.report(FeedState.WAITING)
            run.wait((feed.every_s or 0) - (time.monotonic() - begun_at))


def _pull(run: FeedRun, client: Client, described_at: dict[ChannelId, float]) -> None:
    feed, end = run.read(), now()
    fresh = Span(min(feed.pulled_until or feed.added_at, end), end)
    late = Span(fresh.start - LOOK_BACK, fresh.start)
    with pulling(run.centre, client, Span(late.start, end)) as pull:
        offered = pull.offers([Pattern.parse(text) for text in feed.patterns])
        long_ago = time.monotonic() - METADATA_INTERVAL_S
        due = [offer for offer in offered if described_at.get(offer.channel, long_ago) <= long_ago]
        refusals = len(pull.summary.refused)
        pull.metadata(due)
        if len(pull.summary.refused) == refusals:
            described_at |= dict.fromkeys((offer.channel for offer in due), time.monotonic())
        # New time comes first, so that an old gap which the centre fails on cannot hold it up.
        for day in (*days_of(fresh), *days_of(late)):
            pull.waveforms(offered, day)
            if feed.with_events:
                pull.events(day)
            _remember(run, pull, day)
    if faults := [*pull.summary.refused, *pull.summary.problems]:
        run.complain(f"Left out of the last pull: {faults[0].subject}: {faults[0].reason}")


def _remember(run: FeedRun, pull: Pull, day: Span) -> None:
    with run.transaction() as (_, feed):
        feed.pulled_until = max(feed.pulled_until or day.end, day.end)
        if pull.summary.span:
            feeds.advance_feed(feed, pull.summary.span.end)
