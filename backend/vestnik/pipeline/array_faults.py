"""The faults that take an element out of its array, and the work that a change in them makes stale."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.records.faults import FaultKind
from vestnik.records.time import Span, difference
from vestnik.store.array_members import arrays_of
from vestnik.store.tables.health import Fault
from vestnik.store.tables.inventory import Channel

_DISQUALIFYING = (FaultKind.DEAD, FaultKind.CLIPPING, FaultKind.POLARITY, FaultKind.CLOCK)


def disqualifications(db: Session, channel: Channel, span: Span) -> list[tuple[FaultKind, Span]]:
    faults = select(Fault.kind, Fault.start, Fault.end).filter_by(channel_id=channel.id)
    during = (Fault.day.in_(span.days()), Fault.start < span.end, Fault.end > span.start)
    rows = db.execute(faults.where(Fault.kind.in_(_DISQUALIFYING), *during).order_by(Fault.kind, Fault.start))
    return [(kind, Span(max(start, span.start), min(end, span.end))) for kind, start, end in rows]


def arrays_affected(
    db: Session, channel: Channel, span: Span, before: Sequence[tuple[FaultKind, Span]]
) -> list[work.Work]:
    """`before` is what `disqualifications` gave until the span was judged again."""
    old, new = ([when for _, when in found] for found in (before, disqualifications(db, channel, span)))
    changed = [*difference(old, new), *difference(new, old)]
    arrays = arrays_of(db, [channel.name]).get(channel.name, []) if changed else []
    return [job for array in arrays for when in changed for job in work.array(array.name, when)]
