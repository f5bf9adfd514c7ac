"""Faults as an operator thinks of them: each once, however many days it has a row for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import BigInteger, Date, func, or_, select, true
from sqlalchemy.orm import Session

from vestnik.records.faults import FaultKind
from vestnik.records.time import DAY, Span, now
from vestnik.store.queries.filters import unnested
from vestnik.store.tables.health import ChannelDay, Fault
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.waveforms import Run


@dataclass(frozen=True, slots=True)
class FaultState:
    fault: Fault
    """Its latest row."""
    ongoing: bool
    is_new: bool


def last_judged_day(db: Session) -> date | None:
    return db.scalar(select(func.max(ChannelDay.day)))


def new_since(db: Session, day: date | None = None) -> datetime:
    """24 hours before the last record of a day, or of all. The records may be old, so the clock won't do."""
    span = Span.of_day(day or last_judged_day(db) or now().date())
    runs = select(Run.end).where(Run.channel_id == Channel.id, Run.start >= span.start, Run.start < span.end)
    last = runs.order_by(Run.start.desc()).limit(1).lateral()
    latest = db.scalar(select(func.max(last.c.end)).select_from(Channel).join(last, true()))
    return (now() if now() in span else latest or span.end) - DAY


def current_faults(db: Session, days: Mapping[int, date], since: datetime) -> list[FaultState]:
    """For channel ids and their last days: the faults of that day, and any that ended after `since`."""
    asked = unnested(channel_id=(BigInteger, list(days)), day=(Date, list(days.values()))).c
    rows = select(Fault).where(
        Fault.channel_id == asked.channel_id,
        Fault.day.between(asked.day - 1, asked.day),
        or_(Fault.day == asked.day, Fault.end > since),
    )
    return _each_once(db.scalars(rows.order_by(Fault.day.desc(), Fault.id)), days, since)


def fault_history(db: Session, channel: Channel) -> list[FaultState]:
    last_day = db.scalar(select(func.max(ChannelDay.day)).filter_by(channel_id=channel.id))
    rows = select(Fault).filter_by(channel_id=channel.id).order_by(Fault.day.desc(), Fault.id)
    since = new_since(db)
    return _each_once(db.scalars(rows), {channel.id: last_day}, since) if last_day else []


def _each_once(latest_first: Iterable[Fault], days: Mapping[int, date], since: datetime) -> list[FaultState]:
    """Those that go on come first, and then the latest to begin."""
    states = []
    earliest: dict[tuple[int, FaultKind], Fault] = {}
    for fault in latest_first:
        known = earliest.setdefault(key := (fault.channel_id, fault.kind), fault)
        if known.day > fault.day and known.start <= fault.start:
            continue
        earliest[key] = min(known, fault, key=lambda row: row.start)
        ongoing = fault.ongoing and fault.day == days[fault.channel_id]
        states.append(FaultState(fault, ongoing, fault.start >= since))
    return sorted(states, key=lambda state: (state.ongoing, state.fault.start), reverse=True)
