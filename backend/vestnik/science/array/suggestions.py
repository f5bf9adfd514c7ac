"""Which sensors look like an array: those that stand close, or fairly close and are numbered as a set."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from vestnik.records.arrays import FloatArray, IntArray
from vestnik.records.inventory import Position
from vestnik.science.geodesy import KM_PER_DEG, distance_deg

WIDEST_KM = 120.0
_SAME_SPOT_KM = 0.01
_CLOSE_KM = 2.5
_CLOSE_WIDEST_KM = 25.0
_NUMBERED_KM = 30.0
_LEAST_NUMBERED = 8
"""Geometry cannot tell a wide array from a local network, so it takes many elements with one stem."""
_STEM = re.compile(r"([A-Z]{2})[A-Z]*\d")


def separations_km(positions: Sequence[Position]) -> FloatArray:
    latitude, longitude = np.array([(p.latitude, p.longitude) for p in positions]).reshape(-1, 2).T
    return KM_PER_DEG * distance_deg(latitude[:, None], longitude[:, None], latitude, longitude)


def spots(apart_km: FloatArray) -> int:
    """Sensors in one vault count once."""
    return int(np.sum(~np.tril(apart_km < _SAME_SPOT_KM, -1).any(axis=1)))


def could_be_array(apart_km: FloatArray, widest_km: float = WIDEST_KM) -> bool:
    return spots(apart_km) >= 3 and float(apart_km.max()) <= widest_km


def likely_arrays(codes: Sequence[str], positions: Sequence[Position], *, infrasound: bool) -> list[IntArray]:
    """Each as indices into these sensors, which are of one network. `codes` are their stations'."""
    apart_km, free = separations_km(positions), np.ones(len(codes), bool)
    stems = np.array([found[1] if (found := _STEM.match(code.upper())) else "" for code in codes])
    arrays = []
    # Sound is not coherent over more than a few kilometres.
    for stem in () if infrasound else sorted(set(stems) - {""}):
        for members in _linked(apart_km, np.flatnonzero(stems == stem), _NUMBERED_KM):
            among_km = apart_km[np.ix_(members, members)]
            if spots(among_km) >= _LEAST_NUMBERED and could_be_array(among_km):
                arrays.append(members)
                free[members] = False
    for members in _linked(apart_km, np.flatnonzero(free), _CLOSE_KM):
        if could_be_array(apart_km[np.ix_(members, members)], _CLOSE_WIDEST_KM):
            arrays.append(members)
    return arrays


def _linked(apart_km: FloatArray, among: IntArray, step_km: float) -> Iterator[IntArray]:
    """The groups that can be walked through in steps no longer than this."""
    near, left = apart_km[np.ix_(among, among)] <= step_km, np.ones(len(among), bool)
    while left.any():
        group = near[left.argmax()]
        while (grown := near[group].any(axis=0)).sum() > group.sum():
            group = grown
        left &= ~group
        yield among[group]
