"""The index of the archive: which stretches of time each channel has."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from vestnik.records.time import Span
from vestnik.records.waveform import Trace, same_rate
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.waveforms import Run


@dataclass(frozen=True, order=True, slots=True)
class Stretch:
    span: Span
    rate_hz: float


def stretches(traces: Iterable[Trace], known: Iterable[Stretch] = ()) -> list[Stretch]:
    """What these traces and the known stretches cover. A step of under half a sample is no gap."""
    joined: list[Stretch] = []
    for this in sorted([*known, *(Stretch(trace.span, trace.rate_hz) for trace in traces)]):
        last = joined[-1] if joined else None
        step_s = (this.span.start - last.span.end).total_seconds() if last else 0.0
        if last and same_rate(last.rate_hz, this.rate_hz) and step_s * last.rate_hz <= 0.5:
            joined[-1] = Stretch(Span(last.span.start, max(last.span.end, this.span.end)), last.rate_hz)
        else:
            joined.append(this)
    return joined


def of_day(db: Session, channel: Channel, day: date) -> list[Stretch]:
    midnight = Span.of_day(day)
    rows = select(Run.start, Run.end, Run.rate_hz).where(
        Run.channel_id == channel.id, Run.day == day, Run.start >= midnight.start, Run.start <= midnight.end
    )
    return [
        Stretch(Span(start, end), rate_hz) for start, end, rate_hz in db.execute(rows.order_by(Run.start))
    ]


def replace(db: Session, channel: Channel, day: date, old: list[Stretch], new: list[Stretch]) -> None:
    if gone := [stretch.span.start for stretch in set(old) - set(new)]:
        db.execute(delete(Run).where(Run.channel_id == channel.id, Run.day == day, Run.start.in_(gone)))
    rows = [
        {"channel_id": channel.id, "day": day, "start": s.span.start, "end": s.span.end, "rate_hz": s.rate_hz}
        for s in sorted(set(new) - set(old))
    ]
    if rows:
        db.execute(insert(Run), rows)
