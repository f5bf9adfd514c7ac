"""An array seen from above, to scale, and its response to a plane wave."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vestnik.science.array.geometry import Geometry
from vestnik.science.array.scan import Band
from vestnik.web.figures.drawing import round_step, shading

_REACH = 165
"""From the middle of the drawing to its farthest element, in its own units."""
_LETTER, _LINE, _MARK = 8.0, 12.0, 6.0
_RESPONSE_POINTS = 161
_HALF_POWER = 0.5
_SHADED_DB = 15

_Box = tuple[float, float, float, float]


class Site(NamedTuple):
    x: float
    y: float
    label_at: tuple[float, float] | None
    """Where its name starts. None if there is no room for it."""


@dataclass(frozen=True)
class Plan:
    sites: list[Site]
    grid_km: float
    grid_step: float


def plan(geometry: Geometry, names: list[str]) -> Plan:
    lowest, highest = geometry.offset_km.min(axis=0), geometry.offset_km.max(axis=0)
    half_km = max(float((highest - lowest).max()) / 2, 0.005)
    points = ((geometry.offset_km - (lowest + highest) / 2) * [1, -1] * _REACH / half_km).round(1).tolist()
    taken = [(x - _MARK, y - _MARK, x + _MARK, y + _MARK) for x, y in points]
    sites = [Site(x, y, _room_for(name, x, y, taken)) for name, (x, y) in zip(names, points, strict=True)]
    grid_km = round_step(half_km / 4)
    return Plan(sites, grid_km, grid_km * _REACH / half_km)


def _room_for(name: str, x: float, y: float, taken: list[_Box]) -> tuple[float, float] | None:
    """The first free place round a mark, which is then taken."""
    width, gap = _LETTER * len(name), _MARK + 2
    beside = [(x + gap, y + shift) for shift in (0, -9, 9)] + [
        (x - gap - width, y + shift) for shift in (0, -9, 9)
    ]
    for left, middle in [*beside, (x - width / 2, y - 14), (x - width / 2, y + 14)]:
        box = (left, middle - _LINE / 2, left + width, middle + _LINE / 2)
        inside = box[0] > -200 and box[2] < 200
        if inside and not any(
            b[0] < box[2] and box[0] < b[2] and b[1] < box[3] and box[1] < b[3] for b in taken
        ):
            taken.append(box)
            return round(left, 1), round(middle, 1)
    return None


@dataclass(frozen=True)
class Response:
    limit_s_km: float
    shading: list[str]
    half_widths_s_km: tuple[float | None, float | None]
    """Of the main lobe at half power, along the array and across it. None if it does not fall so far."""


def response(geometry: Geometry, band_hz: Band, limit_s_km: float) -> Response:
    """Out to the limit, or less far if the main lobe would then be only a dot."""
    frequency_hz = np.linspace(*band_hz, 24)
    along, across = (_half_width_s_km(geometry, band_hz, axis, limit_s_km) for axis in (1, 0))
    limit_s_km = min(limit_s_km, round_step(15 * (along or limit_s_km)))
    power = geometry.response(frequency_hz, np.linspace(-limit_s_km, limit_s_km, _RESPONSE_POINTS))
    level_db = 10 * np.log10(np.maximum(power[::-1], 1e-9))
    return Response(limit_s_km, shading(1 + level_db / _SHADED_DB), (along, across))


def _half_width_s_km(geometry: Geometry, band_hz: Band, axis: int, limit_s_km: float) -> float | None:
    slowness = np.geomspace(limit_s_km / 1000, limit_s_km, 400)
    place_km = geometry.offset_km @ geometry.axes[1][:, axis]
    turns = 2j * math.pi * np.linspace(*band_hz, 24)[:, None, None] * np.outer(slowness, place_km)
    below = np.mean(np.abs(np.exp(turns).mean(axis=-1)) ** 2, axis=0) < _HALF_POWER
    return float(slowness[below.argmax()]) if below.any() else None
