from sqlalchemy import text

from tests.support.feeds import add, await_records, await_state, records, seen
from tests.support.processes import wait_until
from tests.support.seedlink_server import SeedLinkServer
from vestnik.feeds.supervisor import running_feeds
from vestnik.store import feeds

Z = "KZ.MK31..BHZ"


def change(centre, how):
    with centre.transaction() as db:
        how(db, feeds.get_feed(db, "live"))


def test_adding_pausing_resuming_and_removing_need_no_restart(centre, server):
    with running_feeds(centre):
        add(centre, "live", "seedlink", server.address, "KZ.MK31")
        await_state(centre, "live", "connected")
        server.publish(records(Z, 0))
        await_records(centre, Z, 1)
        change(centre, lambda _, feed: feeds.pause_feed(feed))
        wait_until(lambda: not server.client_count, "it has hung up")
        server.publish(records(Z, 1))
        assert seen(centre, "live").state == "paused"
        change(centre, lambda _, feed: feeds.resume_feed(feed))
        await_records(centre, Z, 2)
        change(centre, lambda db, feed: db.delete(feed))
        wait_until(lambda: not server.client_count, "it has hung up")
    await_records(centre, Z, 2)


def test_of_two_schedulers_one_runs_a_feed_and_the_other_takes_over(centre, server):
    add(centre, "live", "seedlink", server.address, "KZ.MK31")
    (first := running_feeds(centre)).__enter__()
    await_state(centre, "live", "connected")
    with running_feeds(centre):
        server.publish(records(Z, 0))
        await_records(centre, Z, 1)
        assert server.handshakes == 1
        first.__exit__(None, None, None)
        server.publish(records(Z, 1))
        await_records(centre, Z, 2)
    await_state(centre, "live", "stopped")


def test_a_feed_that_hangs_or_fails_holds_up_no_other(centre, server, tmp_path):
    with SeedLinkServer() as mute, running_feeds(centre):
        mute.is_mute = True
        add(centre, "hung", "seedlink", mute.address, "KZ")
        add(centre, "gone", "folder", tmp_path / "absent")
        add(centre, "live", "seedlink", server.address, "KZ.MK31")
        await_state(centre, "live", "connected")
        server.publish(records(Z, 0))
        await_records(centre, Z, 1)
        assert "No such file or directory" in await_state(centre, "gone", "failing").error
        await_state(centre, "hung", "starting")


def test_feeds_outlast_the_loss_of_their_database_connections(centre, server):
    add(centre, "live", "seedlink", server.address, "KZ.MK31")
    with running_feeds(centre):
        await_state(centre, "live", "connected")
        server.publish(records(Z, 0))
        wait_until(lambda: seen(centre, "live").stations[0].sequence == 0, "it is stored")
        with centre.transaction() as db:
            others = "pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()"
            db.execute(text(f"select pg_terminate_backend(pid, 10000) from {others}"))
        wait_until(lambda: server.handshakes > 1, "it has its lock again")
        server.publish(records(Z, 1))
        await_records(centre, Z, 2)
