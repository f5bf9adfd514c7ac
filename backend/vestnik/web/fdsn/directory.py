"""Finds the stations and channels that selections name, by their own codes or by their aliases."""

import fnmatch
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

from sqlalchemy import BigInteger, any_, cast, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from vestnik.records.codes import ChannelId
from vestnik.records.time import union
from vestnik.store.aliases import Aliases, Part, aliases_of
from vestnik.store.queries.holdings import Window
from vestnik.store.tables.inventory import Channel, Station
from vestnik.web.fdsn.parameters import Selection
from vestnik.web.fdsn.service import TooMuch

MAX_MATCHES = 500_000
"""Stations or channels, each counted once for every selection that names it."""

Globs = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Code:
    own: str
    short: str
    """Its alias, or itself where it needs none."""

    def matches(self, globs: Globs) -> bool:
        fits = _matcher(globs)
        return bool(fits(self.own) or fits(self.short))


@dataclass(slots=True)
class FoundStation:
    id: int
    network: Code
    station: Code
    selections: list[Selection] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.network.own}.{self.station.own}"


@dataclass(frozen=True, slots=True)
class FoundChannel:
    id: int
    codes: ChannelId
    short: ChannelId
    selections: list[Selection]

    def windows(self) -> list[Window]:
        """The time that is asked for, each instant once."""
        return [Window(self.id, span) for span in union(selection.span for selection in self.selections)]


def find_stations(db: Session, selections: Sequence[Selection]) -> list[FoundStation]:
    stations = _all_stations(db)
    by_code = defaultdict(list)
    for station in stations:
        for code in {station.station.own.upper(), station.station.short.upper()}:
            by_code[code].append(station)

    @cache
    def named(networks: Globs, codes: Globs) -> list[FoundStation]:
        # A bulk request names one station a line, and should not pay for a pass over them all each time.
        plain = len(codes) == 1 and codes[0].isalnum()
        near = by_code[codes[0].upper()] if plain else stations
        return [each for each in near if each.station.matches(codes) and each.network.matches(networks)]

    pairs = (
        (each, selection) for selection in selections for each in named(selection.network, selection.station)
    )
    for count, (station, selection) in enumerate(pairs, 1):
        _check_count(count)
        station.selections.append(selection)
    return [station for station in stations if station.selections]


def find_channels(db: Session, stations: Sequence[FoundStation]) -> list[FoundChannel]:
    """In order of their own codes."""
    found, count = [], 0
    for id, station, location, code in _all_channels(db, stations):
        selections = [
            s for s in station.selections if code.matches(s.channel) and location.matches(s.location)
        ]
        _check_count(count := count + len(selections))
        if selections:
            parts = (station.network, station.station, location, code)
            own, short = ChannelId(*(p.own for p in parts)), ChannelId(*(p.short for p in parts))
            found.append(FoundChannel(id, own, short, selections))
    return sorted(found, key=lambda channel: channel.codes)


def _all_stations(db: Session) -> list[FoundStation]:
    rows = db.execute(select(Station.id, Station.network, Station.code)).all()
    networks = _aliases(db, "network", (("", network) for _, network, _ in rows))
    codes = _aliases(db, "station", ((network, code) for _, network, code in rows))
    return [FoundStation(id, _code(networks, "", net), _code(codes, net, code)) for id, net, code in rows]


def _all_channels(
    db: Session, stations: Sequence[FoundStation]
) -> Iterator[tuple[int, FoundStation, Code, Code]]:
    by_id = {station.id: station for station in stations}
    theirs = Channel.station_id == any_(cast(list(by_id), ARRAY(BigInteger)))
    found = db.execute(select(Channel.id, Channel.station_id, Channel.location, Channel.code).where(theirs))
    rows = [(id, by_id[station_id], location, code) for id, station_id, location, code in found]
    locations = _aliases(db, "location", ((station.name, location) for _, station, location, _ in rows))
    codes = _aliases(db, "channel", ((station.name, code) for _, station, _, code in rows))
    for id, station, location, code in rows:
        yield id, station, _code(locations, station.name, location), _code(codes, station.name, code)


def _aliases(db: Session, part: Part, scoped_codes: Iterable[tuple[str, str]]) -> Aliases:
    by_scope = defaultdict(set)
    for scope, code in scoped_codes:
        by_scope[scope].add(code)
    return aliases_of(db, part, by_scope)


def _code(aliases: Aliases, scope: str, code: str) -> Code:
    return Code(code, aliases[scope].get(code, code))


@lru_cache(maxsize=1024)
def _matcher(globs: Globs) -> Callable[[str], object]:
    # SEED pads a blank location with two spaces, so by custom ?? matches it too.
    blank = ["$"] if {"--", "??"} & set(globs) else []
    return re.compile("|".join([*map(fnmatch.translate, globs), *blank]), re.IGNORECASE).match


def _check_count(matches: int) -> None:
    if matches > MAX_MATCHES:
        raise TooMuch(f"The request's lines match more than {MAX_MATCHES:,} stations or channels.")
