"""What the centre still lacks, or doubts, about the channels and stations that an import touched."""

from collections.abc import Iterable

from sqlalchemy import func, select
from sqlalchemy.orm import Session, selectinload

from vestnik.jobs.intake.summary import Remark
from vestnik.jobs.intake.tally import Tally
from vestnik.pipeline.array_suggestions import suggest_arrays
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, now
from vestnik.store.channels import ensure_stations
from vestnik.store.epochs import epochs_over, position_at
from vestnik.store.inventory import metadata_warnings
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.jobs import UNFINISHED, Job

NO_RESPONSE = "no response has been imported"

_CHANNELS_AT_ONCE = 500


def add_to_summary(db: Session, tally: Tally) -> None:
    summary = tally.summary
    names = sorted({*tally.recorded, *tally.described})
    summary.warnings, summary.without_response = [], []
    for at in range(0, len(names), _CHANNELS_AT_ONCE):
        some = names[at : at + _CHANNELS_AT_ONCE]
        query = select(Channel).where(Channel.name.in_(some)).options(selectinload(Channel.epochs))
        channels = {channel.name: channel for channel in db.scalars(query)}
        for name in some:
            channel = channels.get(name)
            if channel and name in tally.described:
                summary.warnings += [Remark(name, warning) for warning in metadata_warnings(channel)]
            if reason := _why_no_response(channel, tally.recorded.get(name, {}).values()):
                summary.without_response.append(Remark(name, reason))
    summary.without_coordinates = _without_coordinates(db, tally)
    codes = tally.described_station_codes | {ChannelId.parse(name).station for name in names}
    summary.likely_arrays = suggest_arrays(db, touching=codes) if codes else []
    summary.waiting_jobs = db.scalar(select(func.count()).where(Job.state.in_(UNFINISHED))) or 0


def _why_no_response(channel: Channel | None, recorded: Iterable[Span]) -> str | None:
    described = channel is not None and any(not epoch.from_header for epoch in channel.epochs)
    for span in sorted(recorded):
        if channel is None or not described:
            return NO_RESPONSE
        for _, epoch in epochs_over(channel, span):
            if epoch is None or epoch.from_header:
                return "the metadata does not cover the time of the data"
            if epoch.quantity is None:
                return epoch.unusable_because or NO_RESPONSE
    return None


def _without_coordinates(db: Session, tally: Tally) -> list[str]:
    recorded = {(codes.network, codes.station) for codes in map(ChannelId.parse, tally.recorded)}
    # After a dry run, a station known only by its samples is not there to be found.
    stations = set(ensure_stations(db, sorted(recorded)).values())
    stations.update(db.scalars(select(Station).where(Station.id.in_(tally.picked_station_ids))))
    unplaced = (s for s in stations if s.latitude is None and not _is_placed_otherwise(db, s))
    return sorted(f"{station.network}.{station.code}" for station in unplaced)


def _is_placed_otherwise(db: Session, station: Station) -> bool:
    by_channel = any(epoch.latitude is not None for channel in station.channels for epoch in channel.epochs)
    return by_channel or position_at(db, station, now()) is not None
