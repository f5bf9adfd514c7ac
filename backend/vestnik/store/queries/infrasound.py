"""The daily infrasound bulletin: which arrays listened, and what they heard."""

from datetime import UTC, date, datetime

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session, joinedload

from vestnik.records.time import Span
from vestnik.store.queries.filters import Condition
from vestnik.store.tables.arrays import Array, ArrayHour
from vestnik.store.tables.detections import Detection, Method


def infrasound_arrays(db: Session) -> list[Array]:
    """Those that have listened, heard something, or been given a source."""
    listened = exists().where(ArrayHour.array_id == Array.id, ArrayHour.infrasound)
    heard = exists().where(*_families(Array.id))
    return list(db.scalars(select(Array).where(listened | heard | Array.sources.any()).order_by(Array.name)))


def families_during(db: Session, array: Array, span: Span) -> list[Detection]:
    rows = select(Detection).where(
        *_families(array.id), Detection.time >= span.start, Detection.time < span.end
    )
    return list(db.scalars(rows.options(joinedload(Detection.standing_source)).order_by(Detection.time)))


def listening_hours(db: Session, array: Array, span: Span) -> list[datetime]:
    """The starts of those in which the array could measure a direction."""
    hours = select(ArrayHour.start).filter_by(array_id=array.id, infrasound=True, no_direction_because=None)
    return list(db.scalars(hours.where(ArrayHour.start >= span.start, ArrayHour.start < span.end)))


def last_day_heard(db: Session, arrays: list[Array], before: datetime | None = None) -> date | None:
    bound = [Detection.time < before] if before else []
    times = [db.scalar(select(func.max(Detection.time)).where(*_families(a.id), *bound)) for a in arrays]
    return max((time.astimezone(UTC).date() for time in times if time), default=None)


def first_day_heard(db: Session, arrays: list[Array], since: datetime) -> date | None:
    later = select(func.min(Detection.time)).where(Detection.time >= since)
    times = [db.scalar(later.where(*_families(array.id))) for array in arrays]
    return min((time.astimezone(UTC).date() for time in times if time), default=None)


def _families(array_id: object) -> tuple[Condition, ...]:
    return Detection.array_id == array_id, Detection.method == Method.PMCC, ~Detection.superseded
