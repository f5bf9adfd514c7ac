"""Choosing what runs next. The queue in Redis is kept short, so that the order is decided here."""

from sqlalchemy import ColumnElement, and_, case, exists, func, or_, select, update
from sqlalchemy.orm import Session, aliased

from vestnik.jobs import broker
from vestnik.pipeline.stages import STAGES
from vestnik.pipeline.work import Stage
from vestnik.records.time import HOUR
from vestnik.store.centre import Centre
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.jobs import UNFINISHED, Job, JobState

QUEUE_LENGTH = 8


def dispatch(centre: Centre) -> None:
    """Top up the queue. Messages go after the commit, and the sweeper makes up for any that are lost."""
    with centre.transaction() as db:
        chosen = queue_next(db)
    broker.send(centre, chosen)


def queue_next(db: Session) -> list[int]:
    """Mark the next jobs as queued: live data first, then later stages, then the newest window."""
    hold(db, Lock.DISPATCH)
    queued = db.execute(select(func.count()).where(Job.state == JobState.QUEUED)).scalar_one()
    if queued > QUEUE_LENGTH // 2:
        return []
    is_live = func.coalesce(Job.end > func.now() - HOUR, False)
    depth = case({name: place for place, name in enumerate(STAGES)}, value=Job.stage, else_=0)
    ready = (
        select(Job.id)
        .where(Job.state == JobState.PENDING, *(_need_not_wait(s) for s in STAGES.values() if s.waits_for))
        .order_by(is_live.desc(), depth.desc(), Job.start.desc(), Job.id)
        .limit(QUEUE_LENGTH - queued)
        .with_for_update(skip_locked=True)
    )
    chosen = list(db.scalars(ready))
    db.execute(update(Job).where(Job.id.in_(chosen)).values(state=JobState.QUEUED, queued_at=func.now()))
    return chosen


def _need_not_wait(stage: Stage) -> ColumnElement[bool]:
    # Only work asked for earlier holds a job back, so a steady feed cannot starve it.
    earlier = aliased(Job)
    related = or_(
        and_(Job.start.is_(None), earlier.subject == Job.subject),
        and_(earlier.start <= Job.end, earlier.end >= Job.start),
    )
    blocking = exists().where(
        earlier.stage == stage.waits_for,
        earlier.state.in_(UNFINISHED),
        earlier.requested_at <= Job.requested_at,
        related,
    )
    return or_(Job.stage != stage.name, ~blocking)
