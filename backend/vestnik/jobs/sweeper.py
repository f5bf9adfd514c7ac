"""Putting back work that was lost with a worker or a message."""

from datetime import timedelta

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from vestnik.jobs import table
from vestnik.jobs.runner import LOCK_KEYS
from vestnik.store.locks import Lock
from vestnik.store.tables.jobs import Job, JobState

# Long enough for a message to be sent after its commit, or claimed after its delivery.
_IN_TRANSIT = timedelta(seconds=3)


def recover_abandoned(db: Session) -> None:
    """A running job whose lock is free has lost its worker. That counts as one attempt."""
    running = select(Job.id).where(Job.state == JobState.RUNNING).with_for_update(skip_locked=True)
    for job_id in db.scalars(running).all():
        if db.scalar(select(func.pg_try_advisory_xact_lock(Lock.JOB.value, job_id % LOCK_KEYS))):
            table.finish(db, job_id, "The worker stopped in the middle of the job.")


def recover_unsent(db: Session, waiting_messages: int) -> None:
    """With fewer messages than queued jobs, some are lost. Sending one twice does no harm."""
    overdue = select(Job.id).where(Job.state == JobState.QUEUED, Job.queued_at < func.now() - _IN_TRANSIT)
    job_ids = db.scalars(overdue.with_for_update(skip_locked=True)).all()
    if len(job_ids) > waiting_messages:
        db.execute(update(Job).where(Job.id.in_(job_ids)).values(state=JobState.PENDING))
