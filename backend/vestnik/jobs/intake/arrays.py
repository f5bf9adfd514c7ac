"""Making the arrays that an imported file describes."""

from collections import Counter
from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.jobs.planner import plan_array
from vestnik.records.codes import UNKNOWN_NETWORK, ChannelId
from vestnik.records.station_groups import StationGroup
from vestnik.store.array_changes import NAME, create_array
from vestnik.store.array_members import arrays_of
from vestnik.store.tables.inventory import Channel


def save_arrays(db: Session, groups: Iterable[StationGroup]) -> list[str]:
    """The names of those that are new. An array that is there, under whatever name, is left alone."""
    members = arrays_of(db, db.scalars(select(Channel.name)))
    holders = {(ChannelId.parse(name).station, array.name) for name in members for array in members[name]}
    made = []
    for group in groups:
        codes = {code for _, code in group.stations}
        shared = Counter(array_name for code, array_name in holders if code in codes)
        if not (codes and NAME.fullmatch(group.name)) or 2 * max(shared.values(), default=0) > len(codes):
            continue
        if array := create_array(db, group.name, sorted(map(_pattern, group.stations))):
            plan_array(db, array)
            made.append(array.name)
    return made


def _pattern(station: tuple[str, str]) -> str:
    """Tables often lack the network code that the waveforms will come with."""
    network, code = station
    return f"{'*' if network == UNKNOWN_NETWORK else network}.{code}"
