"""Grouping onsets into events.

Every onset seeds a candidate. The best candidate takes its onsets and their coda, and the rest are
reconsidered without them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from vestnik.records.arrays import IntArray
from vestnik.science.location.locator import Location, locate
from vestnik.science.location.readings import Readings
from vestnik.science.location.search import Listener, Search
from vestnik.science.location.traveltimes import TravelTimes

_LARGEST_ELLIPSE_KM = 250.0


@dataclass(frozen=True, eq=False)
class Association:
    location: Location
    members: IntArray
    """Indices into the readings."""
    phase: IntArray


def associate(
    earth: TravelTimes,
    readings: Readings,
    labels: Sequence[str | None],
    listeners: Sequence[Listener] = (),
    *,
    min_stations: int,
    default_depth_km: float,
) -> list[Association]:
    """The events among readings given in time order, each labelled P, S or None."""
    search = Search(earth, readings, labels, listeners, min_stations)
    candidates = {seed: found for seed in search.seeds() if (found := search.candidate(seed))}
    events = []
    while candidates:
        best = candidates.pop(max(candidates, key=lambda seed: candidates[seed].evidence))
        location = locate(
            earth, readings[best.members], best.phase, best.source, default_depth_km=default_depth_km
        )
        # A distant source seen across a small network explains its onsets, but cannot be placed.
        if location.ellipse.major_km <= _LARGEST_ELLIPSE_KM:
            events.append(Association(location, best.members, best.phase))
        search.take(best)
        for seed in [s for s, candidate in candidates.items() if not search.free[candidate.members].all()]:
            del candidates[seed]
            if search.free[seed] and (found := search.candidate(seed)):
                candidates[seed] = found
    return sorted(events, key=lambda event: event.location.hypocentre.time_s)
