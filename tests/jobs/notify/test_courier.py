"""From the outbox to servers on loopback."""

import threading
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import select, text, update

from tests.support.alerts import command, judge, write_verdict
from tests.support.command_line import CommandLine
from tests.support.processes import wait_until
from tests.support.receivers import mail_server
from tests.support.series import run_due_jobs
from vestnik.jobs.notify.courier import send_due
from vestnik.jobs.scheduler import run_scheduler
from vestnik.records.time import HOUR, now
from vestnik.settings.environment import DEMO_MARK
from vestnik.settings.file import Settings
from vestnik.store import outbox
from vestnik.store.tables.alerts import Delivery, Destination, Notice, Silence
from vestnik.store.tables.inventory import Station
from vestnik.store.tables.jobs import Job, JobState

Z = "KZ.MKAR..BHZ"
SETTINGS = {"alerts": {"email_to": "duty@example.org"}, "portal": {"url": "https://example.org/"}}


@pytest.fixture
def centre(centre):
    return replace(centre, settings=Settings.model_validate(SETTINGS))


@pytest.fixture
def box(no_destinations, monkeypatch):
    with mail_server() as box:
        monkeypatch.setenv("VESTNIK_SMTP_URL", f"smtp://{box.address}?tls=off")
        yield box


def change_all(centre, table, **values):
    with centre.transaction() as db:
        db.execute(update(table).values(values))


def deliveries(centre):
    with centre.transaction() as db:
        return db.scalars(select(Delivery).order_by(Delivery.id)).all()


def heard(hook):
    return [(alert["subject"], alert["change"]) for post in hook.posts for alert in post.json["alerts"]]


def test_opening_a_new_fault_and_closing_each_reach_both_destinations_once(centre, hook, box):
    for kinds in (["outage"], ["outage"], ["outage", "clipping"], []):
        judge(centre, Z, *kinds)
        send_due(centre)
    assert [change for _, change in heard(hook)] == ["opened", "updated", "closed"]
    assert [letter["Subject"] for letter in box.letters] == [
        "[Vestnik] KZ.MKAR: alert opened (outage)",
        "[Vestnik] KZ.MKAR: alert has a new fault (outage, clipping)",
        "[Vestnik] KZ.MKAR: alert closed (outage, clipping)",
    ]
    assert f"{Z}: There is outage." in box.letters[0].get_content()
    assert "https://example.org/alerts" in box.letters[0].get_content()


def test_failed_messages_wait_longer_each_time_and_then_arrive_unchanged_and_in_order(centre, hook, box):
    hook.statuses, box.refusals = [503, 500], ["451 Try later"]
    judge(centre, Z, "outage")
    assert send_due(centre) == [
        ("email", "the server answered SMTP 451"),
        ("webhook", "the server answered HTTP 503"),
    ]
    judge(centre, Z)
    assert send_due(centre) == []

    change_all(centre, Delivery, next_attempt_at=now())
    before = now()
    send_due(centre)
    assert before <= deliveries(centre)[1].next_attempt_at - timedelta(minutes=2) <= now()
    assert (len(box.letters), len(hook.posts)) == (2, 2)

    change_all(centre, Delivery, next_attempt_at=now())
    send_due(centre)
    assert [change for _, change in heard(hook)] == ["opened", "opened", "opened", "closed"]
    assert len({post.body for post in hook.posts[:3]}) == 1
    assert {(delivery.state, delivery.error) for delivery in deliveries(centre)} == {("sent", None)}


@pytest.mark.parametrize(("status", "attempts_before"), [(500, outbox.MAX_ATTEMPTS - 1), (413, 1)])
def test_a_hopeless_message_is_given_up_with_its_error_and_frees_the_next(
    centre, hook, status, attempts_before
):
    hook.statuses = [500, status]
    judge(centre, Z, "outage")
    send_due(centre)
    change_all(centre, Delivery, next_attempt_at=now(), attempts=attempts_before)
    judge(centre, Z)
    send_due(centre)
    assert [(delivery.state, delivery.error) for delivery in deliveries(centre)] == [
        ("failed", f"the server answered HTTP {status}"),
        ("sent", None),
    ]


def test_a_message_whose_sender_died_is_sent_when_its_lease_ends(centre, hook):
    hook.statuses = [500]
    judge(centre, Z, "outage")
    send_due(centre)
    change_all(centre, Delivery, next_attempt_at=now())
    with centre.transaction() as db:
        assert outbox.claim(db, Destination.WEBHOOK)
    assert send_due(centre) == []
    change_all(centre, Delivery, next_attempt_at=now())
    assert send_due(centre) == [("webhook", None)]


def test_a_network_going_down_is_one_mail_that_names_every_station(centre, box):
    stations = [f"KZ.S{number:02}" for number in range(35)]
    with centre.transaction() as db:
        for station in stations:
            write_verdict(db, f"{station}..BHZ", "outage")
    run_due_jobs(centre)
    send_due(centre)
    (letter,) = box.letters
    assert letter["Subject"] == "[Vestnik] 35 alerts: 35 opened"
    assert all(station in letter.get_content() for station in stations)


def test_notices_wait_a_minute_for_others_and_five_after_the_last_message(centre, hook):
    def ripe():
        with centre.transaction() as db:
            return len(outbox.ripe_notices(db, at_once=False))

    judge(centre, Z, "outage")
    assert ripe() == 0
    change_all(centre, Notice, created_at=now() - timedelta(seconds=61))
    assert ripe() == 1
    send_due(centre)
    judge(centre, Z)
    change_all(centre, Notice, created_at=now() - HOUR)
    assert ripe() == 0
    change_all(centre, Delivery, created_at=now() - timedelta(seconds=301))
    assert ripe() == 1


def test_after_a_silence_only_what_is_still_wrong_is_sent(centre, hook):
    for name in (Z, "KZ.BVAR..BHZ"):
        judge(centre, name)
    command(centre, "alert", "silence", "KZ.*", "--for", "2h")
    for name, kinds in [(Z, ["outage"]), ("KZ.BVAR..BHZ", ["outage"]), (Z, [])]:
        judge(centre, name, *kinds)
        assert send_due(centre) == []
    change_all(centre, Silence, end=now())
    send_due(centre)
    assert heard(hook) == [("KZ.BVAR", "opened")]


def test_a_simulated_station_is_labelled_and_its_name_adds_no_header(centre, box, hook):
    judge(centre, "SY.ONE..BHZ", "outage")
    change_all(centre, Station, name="Талгар\r\nBcc: other@example.org\u2028.\r\n")
    send_due(centre)
    (letter,) = box.letters
    assert (letter["Bcc"], box.recipients) == (None, [["duty@example.org"]])
    assert "SY.ONE (simulated)" in letter["Subject"]
    assert letter.get_content().startswith("SY.ONE (simulated), Талгар Bcc: other@example.org .: alert 1")
    assert hook.posts[0].json["alerts"][0]["simulated"] is True


def test_the_demo_sends_nothing(centre, hook):
    centre.home.folder(DEMO_MARK)
    judge(centre, Z, "outage")
    assert (send_due(centre), hook.posts) == ([], [])


def test_a_mute_webhook_holds_up_neither_jobs_nor_mail_nor_a_transaction(centre, hook, box):
    judge(centre, Z, "outage")
    change_all(centre, Notice, created_at=now() - HOUR)
    hook.may_answer.clear()
    stop = threading.Event()
    (scheduler := threading.Thread(target=run_scheduler, args=(centre, stop))).start()

    def holds(query):
        with centre.transaction() as db:
            return db.scalar(query)

    try:
        wait_until(lambda: hook.posts and box.letters, "both have been spoken to")
        change_all(centre, Job, state=JobState.PENDING)
        wait_until(lambda: holds(select(Job.state == JobState.QUEUED)), "the job is queued")
        idle = "datname = current_database() and state = 'idle in transaction'"
        wait_until(
            lambda: holds(text(f"select count(*) = 0 from pg_stat_activity where {idle}")), "all commit"
        )
        assert [(delivery.state, delivery.error) for delivery in deliveries(centre)][1] == ("pending", None)
    finally:
        hook.may_answer.set()
        stop.set()
        scheduler.join()


def test_process_sends_what_an_earlier_run_left(centre, hook):
    with centre.transaction() as db:
        write_verdict(db, Z, "outage")
    urls = {"VESTNIK_DATABASE_URL": centre.database_url, "VESTNIK_REDIS_URL": centre.redis_url}
    done = CommandLine(centre.home.root, VESTNIK_WEBHOOK_URL=hook.url, **urls).run("process")
    assert "Alerts by webhook: sent." in done.stderr
    assert "hunter2" not in done.stderr
    assert heard(hook) == [("KZ.MKAR", "opened")]
