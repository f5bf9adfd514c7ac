"""One station's alert, kept in step with what is wrong on its channels' latest judged days."""

from collections import defaultdict
from datetime import date

from sqlalchemy import func, select, tuple_
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.records.time import DAY, now
from vestnik.store import alerts
from vestnik.store.centre import Centre
from vestnik.store.channels import find_station
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.health import ChannelDay, Fault
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.jobs import UNFINISHED, Job

_RETIRED_AFTER = 7 * DAY
"""A channel whose verdicts end this long before its station's is out of service, with its faults."""


def review_station(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    hold(db, Lock.ALERTS)
    if station := find_station(db, *job.subject.split(".")):
        latest = _latest_days(db, station)
        seen = _sightings(db, latest)
        # Asked last, so that verdicts written while they were being read cannot pass for settled.
        if not _is_catching_up(db, latest) and latest == _latest_days(db, station):
            alerts.follow_station(db, station, seen)
    return []


def _latest_days(db: Session, station: Station) -> dict[str, date | None]:
    latest = select(func.max(ChannelDay.day)).where(ChannelDay.channel_id == Channel.id).scalar_subquery()
    days = select(Channel.name, latest).where(Channel.station_id == station.id)
    return dict(db.execute(days).all())


def _is_catching_up(db: Session, latest: dict[str, date | None]) -> bool:
    """Each channel's last diagnosis asks for a review, so one that is put off here comes again.

    A live channel always has work waiting on the present, which counts only until it has a verdict there.
    Work that keeps failing does not count, or it would hide the other channels' faults.
    """
    unfinished = select(Job.subject, Job.start, Job.end).where(
        Job.stage.in_(("spectra", "diagnose")),
        Job.subject.in_(latest),
        Job.state.in_(UNFINISHED),
        Job.error.is_(None),
    )
    return any(
        end <= now() or (latest[channel] or date.min) < start.date()
        for channel, start, end in db.execute(unfinished)
        if start and end
    )


def _sightings(db: Session, latest: dict[str, date | None]) -> list[alerts.Sighting]:
    judged = {channel: day for channel, day in latest.items() if day}
    newest = max(judged.values(), default=date.max)
    in_service = [(channel, day) for channel, day in judged.items() if newest - day <= _RETIRED_AFTER]
    ongoing = (
        select(Channel.name, Fault)
        .join(Fault, Fault.channel_id == Channel.id)
        .where(Channel.name.in_(judged), tuple_(Channel.name, Fault.day).in_(in_service), Fault.ongoing)
    )
    alike = defaultdict(list)
    for channel, fault in db.execute(ongoing.order_by(Channel.name, Fault.id)):
        alike[channel, fault.kind.value].append(fault)
    return [
        alerts.Sighting(
            source=channel,
            kind=kind,
            sentence=" ".join(fault.sentence for fault in faults),
            start=min(fault.start for fault in faults),
            last_seen=max(fault.end for fault in faults),
        )
        for (channel, kind), faults in alike.items()
    ]


STAGE = work.Stage(
    name="alerts", run=review_station, recipe=lambda _: {"method": "ongoing_faults", "version": 1}
)
