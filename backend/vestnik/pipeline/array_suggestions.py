"""Likely arrays among the recorded channels that are in none."""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import takewhile

from sqlalchemy import select, true
from sqlalchemy.orm import Session, joinedload, selectinload

from vestnik.pipeline.sensors import components, is_pressure
from vestnik.records.inventory import Position
from vestnik.science.array.suggestions import likely_arrays, separations_km, spots
from vestnik.science.geodesy import KM_PER_DEG, distance_deg
from vestnik.store import epochs
from vestnik.store.array_members import arrays_of
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.waveforms import Run

_LOWEST_RATE_HZ = {"seismic": 8.0, "infrasound": 1.0}
_AMONG_THEM_KM = 2.5
_SHORTEST_STEM = 2

_Sensors = dict[Channel, Position]


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    name: str
    patterns: list[str]
    kind: str
    elements: int
    aperture_km: float

    @property
    def command(self) -> str:
        return shlex.join(["vestnik", "array", "add", self.name, *self.patterns])


def suggest_arrays(db: Session, touching: Collection[str] | None = None) -> list[Suggestion]:
    """All of them, or only those with a station whose code is in `touching`."""
    taken = {name.upper() for name in db.scalars(select(Array.name))}
    suggestions: list[Suggestion] = []
    for (network, kind), sensors in sorted(_free_sensors(db).items()):
        channels, positions = list(sensors), list(sensors.values())
        codes = [channel.station.code for channel in channels]
        for members in likely_arrays(codes, positions, infrasound=kind == "infrasound"):
            own = {channels[index]: positions[index] for index in members}
            name = _free_name({channel.station.code for channel in own}, taken)
            taken.add(name)
            if touching is None or any(channel.station.code in touching for channel in own):
                suggestions.append(_suggestion(db, name, network, kind, own))
    return list({tuple(each.patterns): each for each in suggestions}.values())


def _free_sensors(db: Session) -> dict[tuple[str, str], _Sensors]:
    """Verticals and microbarometers by network and kind, where they stood when they last recorded."""
    newest = select(Run.end, Run.rate_hz).where(Run.channel_id == Channel.id).order_by(Run.start.desc())
    last = newest.limit(1).lateral()
    recorded = select(Channel, last.c.end, last.c.rate_hz).join(last, true()).order_by(Channel.name)
    loading = (selectinload(Channel.epochs), joinedload(Channel.station).selectinload(Station.epochs))
    rows = db.execute(recorded.options(*loading)).all()
    in_arrays = arrays_of(db, (channel.name for channel, _, _ in rows))
    # A station that is in an array is not free, even if the array's patterns pass over a channel of it.
    busy = {channel.station_id for channel, _, _ in rows if channel.name in in_arrays}
    found: dict[tuple[str, str], _Sensors] = defaultdict(dict)
    for channel, end, rate_hz in rows:
        moment = end - timedelta(seconds=1)
        kind = "infrasound" if is_pressure(channel, moment) else "seismic"
        is_element = kind == "infrasound" or components([channel], moment).vertical is not None
        if channel.station_id in busy or not is_element or rate_hz < 0.999 * _LOWEST_RATE_HZ[kind]:
            continue
        if position := epochs.position_at(db, channel.station, moment, channel):
            found[channel.station.network, kind][channel] = position
    return found


def _suggestion(db: Session, name: str, network: str, kind: str, own: _Sensors) -> Suggestion:
    codes, positions = {channel.station.code for channel in own}, list(own.values())
    stations = db.scalars(select(Station).filter_by(network=network))
    strangers = {s.code for s in stations if s.code not in codes and not _stands_among(s, positions)}
    apart_km = separations_km(positions)
    return Suggestion(
        name=name,
        patterns=[f"{network}.{glob}" for glob in _globs(sorted(codes), strangers)],
        kind=kind,
        elements=spots(apart_km),
        aperture_km=round(float(apart_km.max()), 3),
    )


def _stands_among(station: Station, positions: list[Position]) -> bool:
    if station.latitude is None or station.longitude is None:
        return False
    places = ([p.latitude for p in positions], [p.longitude for p in positions])
    return bool(
        KM_PER_DEG * distance_deg(station.latitude, station.longitude, *places).min() < _AMONG_THEM_KM
    )


def _globs(codes: list[str], strangers: set[str]) -> Iterator[str]:
    """Few globs that match these codes and none of the strangers."""
    stem = _shared_start(codes)
    if len(codes) == 1:
        yield codes[0]
    elif len(stem) >= _SHORTEST_STEM and not any(code.upper().startswith(stem.upper()) for code in strangers):
        yield f"{stem}*"
    else:
        branches = defaultdict(list)
        for code in codes:
            branches[code[: len(stem) + 1]].append(code)
        for branch in branches.values():
            yield from _globs(branch, strangers)


def _free_name(codes: set[str], taken: set[str]) -> str:
    """Never that of an array there is, whose patterns the command would replace."""
    stem = _shared_start(codes)
    words = re.findall(r"[A-Z0-9]+", (stem if len(stem) >= _SHORTEST_STEM else min(codes)).upper())
    name = "".join(words)[:24] or "ARRAY"
    choices = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(choice for choice in choices if choice not in taken)


def _shared_start(codes: Collection[str]) -> str:
    places = takewhile(lambda letters: len(set(letters)) == 1, zip(*codes, strict=False))
    return "".join(letters[0] for letters in places)
