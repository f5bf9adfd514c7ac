"""The verdicts on a channel's days."""

from datetime import date

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from vestnik.records.faults import Finding
from vestnik.records.time import DAY, Span, from_seconds
from vestnik.science.health.sentences import sentence
from vestnik.store.tables.health import ChannelDay, Fault
from vestnik.store.tables.inventory import Channel


def clear(db: Session, channel: Channel, span: Span) -> None:
    days = ChannelDay.day.between(span.start.date(), (span.end - DAY).date())
    db.execute(delete(ChannelDay).where(ChannelDay.channel_id == channel.id, days))


def next_judged_day(db: Session, channel: Channel, first: date) -> date | None:
    return db.scalar(
        select(func.min(ChannelDay.day)).filter_by(channel_id=channel.id).where(ChannelDay.day >= first)
    )


def ongoing_before(db: Session, channel: Channel, day: date) -> list[Finding]:
    """What was still wrong at the end of the last day judged before this one."""
    last = select(func.max(ChannelDay.day)).filter_by(channel_id=channel.id).where(ChannelDay.day < day)
    faults = select(Fault).filter_by(channel_id=channel.id, ongoing=True, day=last.scalar_subquery())
    return [
        Finding(fault.kind, fault.start.timestamp(), fault.end.timestamp(), True, fault.evidence)
        for fault in db.scalars(faults.order_by(Fault.id))
    ]


def fault_row(finding: Finding) -> Fault:
    return Fault(
        kind=finding.kind,
        start=from_seconds(round(finding.start_s)),
        end=from_seconds(round(finding.end_s)),
        ongoing=finding.ongoing,
        evidence={name: v if isinstance(v, str) else round(v, 2) for name, v in finding.evidence.items()},
        sentence=sentence(finding),
    )
