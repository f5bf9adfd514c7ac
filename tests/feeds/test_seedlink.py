import logging
from datetime import timedelta

import pytest
from sqlalchemy import select

from tests.support.feeds import PATIENCE_S, add, await_feed, await_records, await_state, records, seen
from tests.support.processes import unused_port, wait_until
from tests.support.seedlink_server import log_record
from tests.support.waveform_files import START, archived
from vestnik.errors import VestnikError
from vestnik.feeds.seedlink import connection
from vestnik.feeds.seedlink import feed as seedlink
from vestnik.feeds.supervisor import running_feeds
from vestnik.records.time import now
from vestnik.store import feeds
from vestnik.store.tables.jobs import Job

Z = "KZ.MK31..BHZ"


def await_handshakes(server, count):
    wait_until(lambda: server.handshakes >= count, f"handshake {count}", PATIENCE_S)


def await_sequence(centre, sequence):
    return await_feed(centre, "live", lambda feed: sequence in [each.sequence for each in feed.stations])


@pytest.fixture
def live(centre, server):
    """A feed of KZ.MK31 that has stored its first two records."""
    add(centre, "live", "seedlink", server.address, "KZ.MK31")
    with running_feeds(centre):
        await_handshakes(server, 1)
        server.publish(records(Z, 0, 2))
        await_sequence(centre, 1)
        yield


def test_packets_reach_the_archive_and_become_jobs_and_give_the_latency(centre, live):
    await_records(centre, Z, 2)
    feed = seen(centre, "live")
    (station,) = feed.stations
    end = START + timedelta(seconds=5)
    assert (feed.state, feed.error, feed.newest_sample, station.newest_sample) == (
        "connected",
        None,
        end,
        end,
    )
    assert station.latency_s == pytest.approx((now() - end).total_seconds(), abs=30)
    with centre.transaction() as db:
        assert {"spectra", "detect"} <= set(db.scalars(select(Job.stage)))


@pytest.mark.parametrize(
    "ways", [{}, {"has_info": False, "takes_wildcards": True}, {"takes_selectors": False}], ids=str
)
def test_wildcards_bring_just_their_channels_and_each_station_resumes(centre, server, ways):
    vars(server).update(ways)
    wanted = [Z, "KZ.KKAR.00.BHZ", "IU.MAKZ.10.HHN"]
    others = ["KZ.MK31..BHN", "IU.MAKZ.00.HHN", "IU.ANMO.10.HHN"]
    add(centre, "live", "seedlink", server.address, "kz.*.*.*Z", "IU.MAKZ.10")
    with running_feeds(centre):
        await_handshakes(server, 1)
        server.publish(b"".join(records(channel, 0) for channel in others + wanted))
        for channel in wanted:
            await_records(centre, channel, 1)
    server.publish(b"".join(records(channel, 1, 2) for channel in others + wanted))
    with running_feeds(centre):
        for channel in wanted:
            await_records(centre, channel, 3)
    assert not any(archived(centre, channel) for channel in others)
    assert len(server.sent) == len(set(server.sent))


def test_the_sequence_number_after_ffffff_is_zero(centre, server):
    server.first_sequence = 0xFFFFFE
    add(centre, "live", "seedlink", server.address, "KZ.MK31")
    with running_feeds(centre):
        await_handshakes(server, 1)
        server.publish(records(Z, 0, 2))
        await_sequence(centre, 0xFFFFFF)
    server.publish(records(Z, 2, 2))
    with running_feeds(centre):
        await_sequence(centre, 1)
    await_records(centre, Z, 4)
    assert "DATA 000000" in server.commands


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda packet: packet[:300], "sent a packet that was cut short"),
        (lambda packet: packet[:515], "sent a packet that was cut short"),
        (lambda packet: b"\x01\xfe junk" + packet, "sent bytes that are neither a reply nor a packet"),
        (lambda packet: b"<html>\r\n" + packet, "sent '<html>' where a packet was due"),
        (lambda packet: b"END", "ended the stream"),
    ],
)
def test_after_junk_or_half_a_packet_nothing_is_lost_or_wrong(centre, server, live, fault, complaint):
    server.is_mute = True
    server.faults = [bytes, fault]
    server.publish(records(Z, 2, 4))
    server.is_mute = False
    await_records(centre, Z, 6)
    assert complaint in seen(centre, "live").error


def test_a_disconnect_in_mid_packet_loses_nothing_and_repeats_only_that_packet(centre, server, live):
    server.faults = [lambda packet: packet[:200]]
    server.publish(records(Z, 2))
    wait_until(lambda: len(server.sent) == 3, "half of it is sent")
    server.disconnect()
    await_handshakes(server, 2)
    server.publish(records(Z, 3))
    await_records(centre, Z, 4)
    assert [sequence for _, sequence in server.sent[:4]] == [0, 1, 2, 2]


def test_a_damaged_record_is_named_and_a_log_is_passed_over(centre, server, live):
    sound = records("KZ.MK31..BHN", 0)
    server.publish(sound[:20] + b"\xff" * 492 + log_record(b"GPS lock", b"MK31   LOGKZ") + records(Z, 2))
    await_records(centre, Z, 3)
    feed = await_feed(centre, "live", lambda feed: feed.error)
    assert (feed.error, server.handshakes) == ("Packet 000002 is not sound miniSEED, and was left out.", 1)


def test_a_batch_that_fails_to_commit_is_asked_for_again(centre, server, live, monkeypatch):
    def fail(*_):
        monkeypatch.setattr(feeds, "advance_feed", advance)
        raise VestnikError("The disk is full.")

    advance = feeds.advance_feed
    monkeypatch.setattr(feeds, "advance_feed", fail)
    server.publish(records(Z, 2))
    await_sequence(centre, 2)
    await_records(centre, Z, 3)
    assert "DATA 000002" in server.commands


def test_a_server_that_numbers_its_packets_anew_is_followed(centre, server, live):
    server.buffers["KZ", "MK31"] = []
    server.disconnect()
    await_handshakes(server, 2)
    server.publish(records(Z, 2))
    await_sequence(centre, 0)
    await_records(centre, Z, 3)


def test_a_station_that_had_sent_nothing_loses_nothing_while_the_feed_is_away(centre, server):
    add(centre, "live", "seedlink", server.address, "KZ.MK31", "KZ.NONE")
    with running_feeds(centre):
        assert await_state(centre, "live", "connected").error == f"{server.address} does not offer KZ.NONE."
    server.publish(records(Z, 0, 2, start := now()))
    with running_feeds(centre):
        await_records(centre, Z, 2, start)


def test_a_station_that_the_server_gains_is_asked_for(centre, server, monkeypatch):
    monkeypatch.setattr(seedlink, "RELIST_S", 0.05)
    add(centre, "live", "seedlink", server.address, "KZ")
    with running_feeds(centre):
        wait_until(lambda: server.commands.count("INFO STATIONS") > 3, "it has looked again")
        server.offer("KZ.ABKAR")
        feed = await_feed(centre, "live", lambda feed: len(feed.stations) == 3)
    assert (server.handshakes, feed.error) == (2, None)


@pytest.mark.parametrize("has_info", [True, False])
def test_keep_alives_hold_a_quiet_link_and_find_a_dead_one(centre, server, live, monkeypatch, has_info):
    server.has_info = has_info
    monkeypatch.setattr(connection, "KEEP_ALIVE_S", 0.02)
    wait_until(lambda: server.commands.count("INFO ID") > 2, "keep-alives are answered")
    assert server.handshakes == 1
    server.is_mute = True
    monkeypatch.setattr(connection, "REPLY_S", 0.1)
    await_feed(centre, "live", lambda feed: "did not answer HELLO within 0.1 s" in (feed.error or ""))
    server.publish(records(Z, 2))
    server.is_mute = False
    await_records(centre, Z, 3)


def test_a_feed_that_cannot_start_says_why_and_logs_it_once(centre, server, caplog):
    add(centre, "closed", "seedlink", closed := f"127.0.0.1:{unused_port()}", "KZ")
    add(centre, "mistyped", "seedlink", server.address, "ZK")
    with running_feeds(centre), caplog.at_level(logging.WARNING):
        first = await_state(centre, "closed", "failing")
        later = await_feed(centre, "closed", lambda feed: feed.error_at > first.error_at)
        mistyped = await_state(centre, "mistyped", "failing")
    assert (later.error, later.since) == (f"Cannot connect to {closed} (Connection refused).", first.since)
    assert mistyped.error == f"{server.address} offers no station that matches ZK.*.*.*."
    assert caplog.text.count("Connection refused") == 1
