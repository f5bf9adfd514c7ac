"""The outbox. Notices wait in it, are gathered into one message, and each copy is tried until it arrives."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session, selectinload, undefer

from vestnik.records.time import now
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.alerts import Alert, Change, Delivery, DeliveryState, Destination, Notice
from vestnik.store.tables.base import Json

GATHERING = timedelta(minutes=1)
"""How long a notice waits for others, since stations often fail together."""
BETWEEN_MESSAGES = timedelta(minutes=5)
MAX_ATTEMPTS = 50
_FIRST_BACK_OFF = timedelta(minutes=1)
_LONGEST_BACK_OFF = timedelta(minutes=30)
_LEASE = timedelta(minutes=10)
"""If a sender has not reported by then, it has died."""


def post(db: Session, alert: Alert, change: Change, *, with_new_cause: bool = False) -> None:
    """Changes that undo each other before anyone has heard of them leave nothing to say."""
    db.flush()
    waiting = db.scalar(select(Notice).filter_by(alert_id=alert.id, batch=None))
    if waiting is None:
        db.add(Notice(alert=alert, change=change, created_at=now()))
    elif {waiting.change, change} != {Change.OPENED, Change.CLOSED}:
        waiting.change = change if change == Change.CLOSED else waiting.change
    elif with_new_cause:
        waiting.change = Change.UPDATED
    else:
        db.delete(waiting)


def ripe_notices(db: Session, *, at_once: bool) -> Sequence[Notice]:
    """All that should go out together now. No alert changes until the transaction ends."""
    hold(db, Lock.ALERTS)
    waiting = select(Notice).join(Alert).where(Notice.batch.is_(None), ~Alert.silences.any())
    if not at_once:
        oldest = db.scalar(waiting.with_only_columns(func.min(Notice.created_at)))
        last = db.scalar(select(func.max(Delivery.created_at)))
        if oldest is None or oldest > now() - GATHERING or (last and last > now() - BETWEEN_MESSAGES):
            return []
    loading = selectinload(Notice.alert).options(selectinload(Alert.causes), selectinload(Alert.station))
    return db.scalars(waiting.options(loading).order_by(Alert.subject, Notice.id)).all()


def address(
    db: Session, notices: Iterable[Notice], batch: UUID, message: Json, destinations: Iterable[Destination]
) -> None:
    for notice in notices:
        notice.batch = batch
    db.add_all(
        Delivery(batch=batch, destination=to, message=message, created_at=now(), next_attempt_at=now())
        for to in destinations
    )


def claim(db: Session, destination: Destination) -> Delivery | None:
    """The oldest message for a destination, if it is due. So a closing never overtakes its opening."""
    hold(db, Lock.ALERTS)
    pending = select(Delivery).filter_by(destination=destination, state=DeliveryState.PENDING)
    first = db.scalar(pending.options(undefer(Delivery.message)).order_by(Delivery.id).limit(1))
    if first is None or (first.next_attempt_at and first.next_attempt_at > now()):
        return None
    first.attempts += 1
    first.next_attempt_at = now() + _LEASE
    return first


def record_success(db: Session, delivery_id: int, warning: str | None) -> None:
    delivery = db.get_one(Delivery, delivery_id)
    delivery.state, delivery.error = DeliveryState.SENT, warning
    delivery.sent_at, delivery.next_attempt_at = now(), None


def record_failure(db: Session, delivery_id: int, error: str, *, final: bool) -> None:
    delivery = db.get_one(Delivery, delivery_id)
    delivery.error = error
    if final or delivery.attempts >= MAX_ATTEMPTS:
        delivery.state, delivery.next_attempt_at = DeliveryState.FAILED, None
    else:
        doublings = min(delivery.attempts - 1, 16)
        delivery.next_attempt_at = now() + min(_FIRST_BACK_OFF * 2**doublings, _LONGEST_BACK_OFF)
