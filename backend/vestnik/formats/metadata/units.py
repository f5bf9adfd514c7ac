"""The names that metadata files give to the units of ground motion and pressure."""

import re
from dataclasses import dataclass

from vestnik.records.response import Quantity

_PREFIXES = {"": 1.0, "k": 1e3, "h": 1e2, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_WORDS = (
    (r"met(?:er|re)s?", "m"),
    (r"microns?", "um"),
    (r"sec(?:ond)?s?", "s"),
    (r"pascals?", "pa"),
    (r"bars", "bar"),
    (r"kilo", "k"),
    (r"hecto", "h"),
    (r"centi", "c"),
    (r"milli", "m"),
    (r"micro|µ|μ", "u"),
    (r"nano", "n"),
    (r"per", "/"),
    (r"[\s()*^·.]", ""),
    (r"²|squared", "2"),
)
# Letter case means nothing in SEED, so MPA is taken as millipascals: no sensor here works in megapascals.
_BASES = {
    "m": (Quantity.DISPLACEMENT, 1.0),
    **dict.fromkeys(("m/s", "ms-1"), (Quantity.VELOCITY, 1.0)),
    **dict.fromkeys(("m/s2", "m/s/s", "ms-2"), (Quantity.ACCELERATION, 1.0)),
    "gal": (Quantity.ACCELERATION, 1e-2),
    "pa": (Quantity.PRESSURE, 1.0),
    "bar": (Quantity.PRESSURE, 1e5),
}
SI_NAMES = {
    Quantity.DISPLACEMENT: "m",
    Quantity.VELOCITY: "m/s",
    Quantity.ACCELERATION: "m/s²",
    Quantity.PRESSURE: "Pa",
}


@dataclass(frozen=True, slots=True)
class Unit:
    quantity: Quantity
    size_si: float


_UNITS = {
    prefix + base: Unit(quantity, factor * size)
    for base, (quantity, size) in _BASES.items()
    for prefix, factor in _PREFIXES.items()
} | {"g": Unit(Quantity.ACCELERATION, 9.80665), "mb": Unit(Quantity.PRESSURE, 100.0)}


def parse_unit(name: str | None) -> Unit | None:
    """None for anything but ground motion and pressure. A description may follow, as in `M/S - Velocity`."""
    symbol = (name or "").lower().partition(" - ")[0]
    for pattern, short in _WORDS:
        symbol = re.sub(pattern, short, symbol)
    return _UNITS.get(symbol)
