"""Detections by back azimuth as a rose, for a dial or for the map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vestnik.records.inventory import Position
from vestnik.science.array.sources import turn_deg
from vestnik.science.geodesy import KM_PER_DEG, destination
from vestnik.store.queries.sources import ROSE_BIN_DEG, Rose
from vestnik.store.tables.arrays import StandingSource
from vestnik.web.figures.drawing import Tick, on_dial, round_step

RADIUS = 165
_BEARING_KM = 1000


@dataclass(frozen=True)
class Petals:
    """A petal's area is in proportion to its count."""

    of_sources: str
    others: str
    rings: list[Tick]


def petals(rose: Rose, sources: Sequence[StandingSource]) -> Petals:
    most, paths = max(*rose.detections, 1), {True: "", False: ""}
    for azimuth_deg, count in zip(rose.back_azimuth_deg, rose.detections, strict=True):
        if count:
            owned = any(abs(turn_deg(s.back_azimuth_deg, azimuth_deg)) <= s.half_width_deg for s in sources)
            paths[owned] += wedge(azimuth_deg, ROSE_BIN_DEG / 2, RADIUS * math.sqrt(count / most))
    counts = {round_step(max(most / part, 1)) for part in (20, 4)}
    return Petals(paths[True], paths[False], [Tick(math.sqrt(n / most), f"{n:g}") for n in sorted(counts)])


def wedge(azimuth_deg: float, half_width_deg: float, radius: float = RADIUS) -> str:
    (x1, y1), (x2, y2) = (on_dial(azimuth_deg + side * half_width_deg, radius) for side in (-1, 1))
    return f"M0 0L{x1} {y1}A{radius:.1f} {radius:.1f} 0 0 1 {x2} {y2}z"


def bearing(start: Position, azimuth_deg: float) -> list[list[float]]:
    """The great circle that a source lies on. One array cannot tell how far along it."""
    arc_deg = np.linspace(0, _BEARING_KM / KM_PER_DEG, 21)
    points = destination(start.latitude, start.longitude, arc_deg, np.full(len(arc_deg), azimuth_deg))
    return np.round(np.column_stack(points), 5).tolist()
