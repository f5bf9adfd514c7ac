"""The site table, and the epochs that it shares with sitechan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import zip_longest

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.formats.css import values
from vestnik.formats.css.arrays import read_arrays
from vestnik.formats.css.database import Database
from vestnik.formats.css.layout import Row
from vestnik.formats.css.naming import Naming
from vestnik.formats.css.schema import NAME
from vestnik.records.inventory import Position, StationRecord
from vestnik.records.time import DAY

ALWAYS = datetime.min.replace(tzinfo=UTC)
FOR_EVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Epoch:
    start: datetime
    end: datetime
    row: Row

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise BadInput(f"the epoch ends before it starts, on {self.start:%Y-%m-%d}")


def epoch_of_days(row: Row) -> Epoch:
    """The offdate is the last day of work, so it belongs to the epoch."""
    last_day = values.day(row["offdate"])
    return Epoch(values.day(row["ondate"]) or ALWAYS, last_day + DAY if last_day else FOR_EVER, row)


def histories(epochs: Iterable[Epoch], *key: str) -> dict[tuple[str, ...], list[Epoch]]:
    """Epochs in order, by the named columns. One that ends on the day the next begins gives way to it."""
    grouped = defaultdict(list)
    for epoch in sorted(epochs, key=lambda epoch: epoch.start):
        grouped[tuple(epoch.row[column] for column in key)].append(epoch)
    return {name: [_closed(*pair) for pair in zip_longest(own, own[1:])] for name, own in grouped.items()}


def _closed(epoch: Epoch, following: Epoch | None) -> Epoch:
    if following and epoch.start < following.start < epoch.end and epoch.end - following.start <= DAY:
        return replace(epoch, end=following.start)
    return epoch


def bound(time: datetime) -> datetime | None:
    return None if time in (ALWAYS, FOR_EVER) else time


def position(row: Row) -> Position:
    elevation_km = values.within(row["elev"], -13, 10)
    return Position(*values.coordinates(row), None if elevation_km is None else round(elevation_km * 1000, 3))


def site_histories(database: Database) -> dict[tuple[str, ...], list[Epoch]]:
    def placed_epoch(row: Row) -> Epoch:
        position(row)
        return epoch_of_days(row)

    return histories(database.each(database.rows("site"), placed_epoch), "sta")


def read_stations(database: Database) -> Iterator[Contents]:
    naming = Naming(database)
    stations, sites = [], site_histories(database)
    for epoch in (epoch for history in sites.values() for epoch in history):
        try:
            stations.append(_station(epoch, naming))
        except BadInput as error:
            database.note(epoch.row, error.cause)
    arrays = read_arrays(database, naming, {sta: history[-1].row for (sta,), history in sites.items()})
    yield Contents(stations=stations, arrays=arrays, problems=database.take_problems())


def _station(epoch: Epoch, naming: Naming) -> StationRecord:
    network, code = naming.station(epoch.row["sta"])
    name = epoch.row["staname"]
    return StationRecord(
        network=network,
        code=code,
        position=position(epoch.row),
        # The IDC writes spaces as underscores.
        name=(name if " " in name else name.replace("_", " ")) or None,
        start=bound(epoch.start),
        end=bound(epoch.end),
        format=NAME,
    )
