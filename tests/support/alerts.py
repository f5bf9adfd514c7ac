"""Verdicts for alerts to follow, and the command line in this process."""

from sqlalchemy import delete, select
from typer.testing import CliRunner

from tests.support.series import NOON, run_due_jobs
from vestnik.cli.main import create_app
from vestnik.jobs import table
from vestnik.pipeline import work
from vestnik.records.codes import ChannelId
from vestnik.records.time import HOUR, now
from vestnik.store.channels import ensure_channel
from vestnik.store.tables.alerts import Notice
from vestnik.store.tables.health import ChannelDay, Fault, Status
from vestnik.store.tables.jobs import Job, JobState


def write_verdict(db, name, *kinds, at=None, lasted=5 * HOUR, ongoing=True):
    """The verdict on the day of `at`, as a channel's last diagnosis would leave it."""
    at, channel = at or now(), ensure_channel(db, ChannelId.parse(name))
    db.execute(delete(ChannelDay).filter_by(channel_id=channel.id, day=at.date()))
    terms = {"start": at - lasted, "end": at, "ongoing": ongoing, "evidence": {}}
    db.add(
        ChannelDay(
            channel_id=channel.id,
            day=at.date(),
            availability_percent=100,
            gaps=0,
            status=Status.BAD if kinds else Status.GOOD,
            reasons=[],
            segments=0,
            recipe={},
            faults=[Fault(kind=kind, sentence=f"There is {kind}.", **terms) for kind in kinds],
        )
    )
    table.request(db, [work.alerts(channel.codes)])
    return channel


def judge(centre, name, *kinds, **terms):
    with centre.transaction() as db:
        write_verdict(db, name, *kinds, **terms)
    run_due_jobs(centre)
    with centre.transaction() as db:
        assert db.scalars(select(Job.error).filter_by(state=JobState.FAILED)).all() == []


def changes(centre):
    """Every notice so far, sent or waiting."""
    with centre.transaction() as db:
        return list(db.scalars(select(Notice.change).order_by(Notice.id)))


def command(centre, *words):
    environment = {
        "VESTNIK_HOME": str(centre.home.root),
        "VESTNIK_DATABASE_URL": centre.database_url,
        "VESTNIK_REDIS_URL": centre.redis_url,
    }
    return CliRunner().invoke(create_app(), list(map(str, words)), env=environment, catch_exceptions=False)


def fill_alerts(centre):
    """Alerts 1 to 4: open, acknowledged and silenced, closed, and one from old simulated records."""
    for name in ("KZ.MKAR..BHZ", "KZ.BVAR..BHZ", "KN.AAK..BHZ"):
        judge(centre, name, "outage")
    judge(centre, "KN.AAK..BHZ")
    judge(centre, "SY.OLD..BHZ", "dead_channel", at=NOON)
    command(centre, "alert", "ack", "2", "--by", "Айгуль", "--note", "<b>On the way</b>")
    command(centre, "alert", "silence", "KZ.BVAR", "--by", "Ivan", "--note", "New batteries")
