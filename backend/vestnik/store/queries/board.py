"""The health board: stations or channels by days, the worst first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from statistics import fmean
from typing import Literal, NamedTuple

from pydantic import Field
from sqlalchemy import and_, func, select
from sqlalchemy.orm import Session

from vestnik.records.faults import FaultKind
from vestnik.records.time import DAY, now
from vestnik.store.queries.faults import FaultState, current_faults, new_since
from vestnik.store.queries.filters import Condition, Text
from vestnik.store.queries.patterns import CodeFilter
from vestnik.store.queries.periods import RecordDay
from vestnik.store.queries.stations import named
from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.inventory import Channel, Station

UNKNOWN = "unknown"
WORST_FIRST = (Status.BAD, Status.DEGRADED, Status.GOOD, UNKNOWN)
MOST_DAYS = 92
_USUAL_DAYS, _FEWEST_DAYS = 30, 7

_Groups = dict[tuple[str, Station, int | None], list[int]]
"""The name, station and own channel of each row, and the ids of the channels in it."""


class BoardFilter(CodeFilter):
    search: Text | None = None
    status: Literal["good", "degraded", "bad", "unknown"] | None = None
    fault: FaultKind | Literal["new"] | None = None
    by: Literal["station", "channel"] = "station"
    day: RecordDay | None = None
    """The last one shown."""
    days: int | None = Field(default=None, ge=1, le=MOST_DAYS)

    def on_channels(self) -> Iterator[Condition]:
        yield from (*self.on_station(), *self.on_channel(), *named(self.search))

    def admits(self, row: "Row") -> bool:
        faults = {None, *(state.fault.kind for state in row.faults), "new" if row.has_new_fault else None}
        return self.status in (None, row.status) and self.fault in faults


class Standing(NamedTuple):
    """A channel on the last day of the period that was judged, and over the whole of it."""

    id: int
    name: str
    day: date
    status: Status
    reasons: list[str]
    availability_percent: float
    bad_days: int
    degraded_days: int


@dataclass(frozen=True)
class Row:
    name: str
    station: Station
    channels: list[Standing]
    """Those that were judged in the period."""
    faults: list[FaultState]
    channel_id: int | None = None
    """For a row of one channel."""

    @cached_property
    def current(self) -> list[Standing]:
        return _on_last_day(self.channels)

    @cached_property
    def status(self) -> str:
        return min((channel.status for channel in self.current), key=WORST_FIRST.index, default=UNKNOWN)

    @property
    def has_new_fault(self) -> bool:
        return any(state.is_new for state in self.faults)

    @property
    def availability_percent(self) -> float | None:
        return fmean(channel.availability_percent for channel in self.channels) if self.channels else None

    @property
    def rank(self) -> tuple[object, ...]:
        bad, degraded = (sum(c.bad_days for c in self.channels), sum(c.degraded_days for c in self.channels))
        return WORST_FIRST.index(self.status), not self.has_new_fault, -bad, -degraded, self.name


@dataclass(frozen=True)
class Board:
    days: list[date]
    new_since: datetime
    rows: list[Row]
    """All that the codes select, whatever their status and faults."""


def board(db: Session, wanted: BoardFilter) -> Board:
    last = wanted.day or _last_day(db, wanted) or now().date()
    days = [last - ago * DAY for ago in reversed(range(wanted.days or _days_with_verdicts(db, last)))]
    standings, since = _standings(db, wanted, days), new_since(db, last)
    faults = defaultdict(list)
    for state in current_faults(db, {key: channel.day for key, channel in standings.items()}, since):
        faults[state.fault.channel_id].append(state)
    rows = []
    for (name, station, channel_id), ids in _groups(db, wanted).items():
        channels = [standings[key] for key in ids if key in standings]
        own = [state for channel in _on_last_day(channels) for state in faults[channel.id]]
        rows.append(Row(name, station, channels, own, channel_id))
    return Board(days, since, sorted(rows, key=lambda row: row.rank))


class Cell(NamedTuple):
    status: Status
    availability_percent: float


def cells(db: Session, rows: Sequence[Row], days: Sequence[date]) -> dict[tuple[str, date], Cell]:
    """By row name and day: the worst status among the row's channels, and their mean availability."""
    names = {channel.id: row.name for row in rows for channel in row.channels}
    fields = select(ChannelDay.channel_id, ChannelDay.day, ChannelDay.status, ChannelDay.availability_percent)
    found = defaultdict(list)
    for channel_id, day, status, percent in db.execute(
        fields.where(ChannelDay.channel_id.in_(names), ChannelDay.day.between(days[0], days[-1]))
    ):
        found[names[channel_id], day].append((status, percent))
    return {
        key: Cell(min((s for s, _ in each), key=WORST_FIRST.index), fmean([p for _, p in each]))
        for key, each in found.items()
    }


def other_last_day(db: Session, row: Row) -> date | None:
    """Where to look for a row that has nothing in the period."""
    own = Channel.id == row.channel_id if row.channel_id else Channel.station_id == row.station.id
    return db.scalar(select(func.max(ChannelDay.day)).join(Channel).where(own))


def _on_last_day(channels: list[Standing]) -> list[Standing]:
    last = max((channel.day for channel in channels), default=None)
    return [channel for channel in channels if channel.day == last]


def _last_day(db: Session, wanted: BoardFilter) -> date | None:
    own = select(func.max(ChannelDay.day)).where(ChannelDay.channel_id == Channel.id).scalar_subquery()
    return db.scalar(select(func.max(own)).select_from(Channel).join(Station).where(*wanted.on_channels()))


def _days_with_verdicts(db: Session, last: date) -> int:
    """The usual number, or fewer while the centre is young."""
    first = db.scalar(select(func.min(ChannelDay.day)).where(ChannelDay.day > last - _USUAL_DAYS * DAY))
    return max((last - (first or last)).days + 1, _FEWEST_DAYS)


def _groups(db: Session, wanted: BoardFilter) -> _Groups:
    chosen = select(Station, Channel.id, Channel.name).outerjoin(Channel).where(*wanted.on_channels())
    groups: _Groups = defaultdict(list)
    for station, channel_id, name in db.execute(chosen.order_by(Channel.name)):
        if wanted.by == "station":
            groups[f"{station.network}.{station.code}", station, None].append(channel_id)
        elif channel_id is not None:
            groups[name, station, channel_id].append(channel_id)
    return groups


def _standings(db: Session, wanted: BoardFilter, days: Sequence[date]) -> dict[int, Standing]:
    period = (
        select(
            ChannelDay.channel_id,
            func.max(ChannelDay.day).label("last_day"),
            func.avg(ChannelDay.availability_percent).label("available"),
            func.count().filter(ChannelDay.status == Status.BAD).label("bad"),
            func.count().filter(ChannelDay.status == Status.DEGRADED).label("degraded"),
        )
        .where(ChannelDay.day.between(days[0], days[-1]))
        .group_by(ChannelDay.channel_id)
        .subquery()
    )
    last = and_(ChannelDay.channel_id == period.c.channel_id, ChannelDay.day == period.c.last_day)
    verdict = (ChannelDay.day, ChannelDay.status, ChannelDay.reasons)
    totals = (period.c.available, period.c.bad, period.c.degraded)
    rows = select(Channel.id, Channel.name, *verdict, *totals).select_from(period).join(ChannelDay, last)
    found = db.execute(rows.join(ChannelDay.channel).join(Channel.station).where(*wanted.on_channels()))
    return {row[0]: Standing(*row) for row in found}
