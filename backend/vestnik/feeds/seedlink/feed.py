"""A SeedLink feed: packets go into the archive in batches, each with its stations' sequence numbers."""

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime

from vestnik.feeds.patterns import Pattern, any_matches
from vestnik.feeds.run import FeedRun, Stopped
from vestnik.feeds.seedlink.connection import Connection, LinkFailed
from vestnik.feeds.seedlink.frames import Info, Packet
from vestnik.feeds.seedlink.subscription import Subscription, listed_stations, subscribe, wanted_among
from vestnik.feeds.sources import Endpoint
from vestnik.formats.base import Contents
from vestnik.formats.waveforms import miniseed
from vestnik.jobs.intake.batch import take_in
from vestnik.store import feeds
from vestnik.store.feeds import StationCodes
from vestnik.store.tables.feeds import FeedState

FLUSH_S = 3.0
MAX_BATCH_PACKETS = 5000
RELIST_S = 900.0
STEADY_S = 60.0
"""A connection that lasts this long has worked, even if its stations were quiet."""


@dataclass(slots=True)
class _Batch:
    records: list[bytes] = field(default_factory=list)
    sequences: dict[StationCodes, int] = field(default_factory=dict)
    """The last to come, not the greatest: numbers wrap around, and a server may start them again."""
    problems: list[str] = field(default_factory=list)
    begun_at: float = field(default_factory=time.monotonic)

    def add(self, packet: Packet, patterns: Sequence[Pattern]) -> None:
        traces = miniseed.decode(packet.record)
        if not traces and packet.claims_samples:
            self.problems.append(f"Packet {packet.sequence:06X} is not sound miniSEED, and was left out.")
        for channel in {trace.channel for trace in traces}:
            if wanted_among([codes := (channel.network, channel.station)], patterns):
                self.sequences[codes] = packet.sequence
        if traces and all(any_matches(patterns, trace.channel) for trace in traces):
            self.records.append(packet.record)

    @property
    def is_due(self) -> bool:
        return len(self.records) >= MAX_BATCH_PACKETS or time.monotonic() - self.begun_at >= FLUSH_S


def run_seedlink(run: FeedRun) -> None:
    """One connection. It returns only when the server has new stations to ask for."""
    with run.transaction() as (db, feed):
        known = feeds.stations_of(db, feed.id)
    patterns = [Pattern.parse(text) for text in feed.patterns]
    with closing(Connection(Endpoint.parse(feed.source), run.check)) as link:
        link.greet()
        subscription = subscribe(link, patterns, known)
        with run.transaction() as (db, feed):
            feeds.ensure_stations(db, feed.id, subscription.accepted)
        if refused := sorted(map(".".join, subscription.refused)):
            run.complain(f"{link.endpoint} does not offer {', '.join(refused)}.")
        run.report(FeedState.CONNECTED)
        _stream(run, link, patterns, subscription)


def _stream(run: FeedRun, link: Connection, patterns: Sequence[Pattern], subscription: Subscription) -> None:
    batch, connected_at = _Batch(), time.monotonic()
    listed_at, settled = connected_at, subscription.listed | subscription.accepted
    try:
        while True:
            frame = link.receive()
            if isinstance(frame, Packet):
                batch.add(frame, patterns)
            elif isinstance(frame, Info) and wanted_among(listed_stations(frame), patterns) - settled:
                break
            if batch.is_due:
                _store(run, batch)
                batch = _Batch()
            if time.monotonic() - connected_at > STEADY_S:
                run.failures = 0
            if subscription.may_grow and time.monotonic() - listed_at > RELIST_S:
                link.send("INFO STATIONS")
                listed_at = time.monotonic()
    except (LinkFailed, Stopped):
        _store(run, batch)
        raise
    _store(run, batch)


def _store(run: FeedRun, batch: _Batch) -> None:
    if batch.sequences:
        contents = Contents(traces=miniseed.decode(b"".join(batch.records)))
        with run.transaction() as (db, feed):
            taken = take_in(db, run.centre.archive, contents)
            newest: dict[StationCodes, datetime] = {}
            for trace in sorted(taken.traces, key=lambda trace: trace.end_ns):
                newest[trace.channel.network, trace.channel.station] = trace.span.end
            feeds.ensure_stations(db, feed.id, batch.sequences)
            stations = feeds.stations_of(db, feed.id)
            for codes, sequence in batch.sequences.items():
                feeds.advance_station(stations[codes], sequence, newest.get(codes))
            if newest:
                feeds.advance_feed(feed, max(newest.values()))
        batch.problems += [f"A packet was left out: {problem}." for problem in taken.problems]
        run.failures = 0
    if batch.problems:
        run.complain(batch.problems[-1])
