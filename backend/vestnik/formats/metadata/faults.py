"""Mistakes that a response gives away by contradicting itself or physics."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vestnik.formats.metadata.chain import Chain
from vestnik.formats.metadata.stages import PolesZeros, Variable, magnitude
from vestnik.formats.metadata.units import SI_NAMES, parse_unit
from vestnik.records.response import Quantity, ResponseCurve

TOLERANCE = 1.05
"""The ratio between two statements of a gain beyond which evalresp, too, warns."""
MOST_DOUBT = 2.0
"""A gain in doubt by more than this ratio, 0.3 of a magnitude unit, is not used."""

# Peak counts for each SI unit. The ends lie well beyond 12-bit strong-motion recorders
# and barometers on one side, and high-gain borehole sensors on 26-bit digitisers on the other.
_PLAUSIBLE_GAIN = {
    Quantity.DISPLACEMENT: (1e4, 1e18),
    Quantity.VELOCITY: (1e1, 1e15),
    Quantity.ACCELERATION: (2.0, 1e14),
    Quantity.PRESSURE: (1e-4, 1e10),
}
_MOST_VOLTS = 1e5
_ORDER = {Quantity.DISPLACEMENT: 0, Quantity.VELOCITY: 1, Quantity.ACCELERATION: 2}


@dataclass(frozen=True, slots=True)
class Fault:
    clause: str
    """About the response, as in "its gain is too high"."""
    fatal: bool = False


def spread(ratio: float) -> float:
    """How many times the larger of two sizes is the smaller."""
    return max(abs(ratio), 1 / abs(ratio)) if ratio and math.isfinite(ratio) else math.inf


def sensitivity_ratio(chain: Chain) -> float:
    """The stages' gain over the stated sensitivity; 1 if there is nothing to compare."""
    if not (stated := chain.sensitivity):
        return 1.0
    unit = parse_unit(stated.input_unit) or chain.unit
    gain = float(abs(chain.at(np.array([stated.frequency_hz]))[0]))
    if stated.frequency_hz > 0:
        order = _ORDER.get(chain.unit.quantity, 0) - _ORDER.get(unit.quantity, 0)
        gain *= float(np.float64(2 * math.pi * stated.frequency_hz) ** order)
    if not gain > 0:
        gain = abs(math.prod(chain.gains)) / chain.unit.size_si
    return gain * unit.size_si / abs(stated.value)


def find_faults(chain: Chain, curve: ResponseCurve) -> list[Fault]:
    return [*_absurd_gain(chain, curve), *_pole_faults(chain), *_sensitivity_faults(chain)]


def _absurd_gain(chain: Chain, curve: ResponseCurve) -> Iterator[Fault]:
    peak, (least, most) = curve.amplitude.max(), _PLAUSIBLE_GAIN[curve.quantity]
    if chain.output_unit.upper() in ("V", "VOLT", "VOLTS") and peak < _MOST_VOLTS:
        yield Fault("it ends in volts, so the digitiser's gain is missing", fatal=True)
    elif peak > most or (peak < least and not parse_unit(chain.output_unit)):
        gain = f"{peak:.3g} counts per {SI_NAMES[curve.quantity]}"
        yield Fault(f"its gain, {gain}, is not that of any real instrument", fatal=True)


def _pole_faults(chain: Chain) -> Iterator[Fault]:
    for stage in chain.stages:
        filter = stage.filter
        if not isinstance(filter, PolesZeros) or filter.variable.rate_hz:
            continue
        if _is_mislabelled(filter):
            said, meant = ("Hz", "rad/s") if filter.variable.in_hz else ("rad/s", "Hz")
            clause = f"the poles of stage {stage.number} are labelled {said} but normalised as if in {meant}"
            yield Fault(clause, fatal=True)
        if any(pole.real > 0 for pole in filter.poles):
            yield Fault(
                f"stage {stage.number} has a pole with a positive real part, so its phase is in doubt"
            )


def _is_mislabelled(filter: PolesZeros) -> bool:
    """The normalisation factor is far out as the poles are labelled, and exact in the other unit."""
    if not filter.normalised_at_hz or filter.factor == 1:
        return False
    turn = 1 / math.tau if filter.variable.in_hz else math.tau
    relabelled = replace(filter, variable=Variable(in_hz=not filter.variable.in_hz))
    rescaled = replace(
        filter, zeros=tuple(z * turn for z in filter.zeros), poles=tuple(p * turn for p in filter.poles)
    )
    as_labelled, *others = (
        spread(magnitude(f, filter.normalised_at_hz)) for f in (filter, relabelled, rescaled)
    )
    return as_labelled > 1.3 and min(others) < 1.005


def _sensitivity_faults(chain: Chain) -> Iterator[Fault]:
    if not (stated := chain.sensitivity):
        return
    if spread(ratio := sensitivity_ratio(chain)) > TOLERANCE:
        clause = f"its stages give {ratio:.3g} times its stated sensitivity at {stated.frequency_hz:g} Hz"
        yield Fault(clause, fatal=spread(ratio) > MOST_DOUBT)
    if not chain.trust_factors:
        yield Fault("a normalisation factor contradicts its gains and sensitivity, and was worked out again")
    factors = [stage.filter.factor for stage in chain.stages if isinstance(stage.filter, PolesZeros)]
    if stated.value < 0 < math.prod(chain.gains) and min(factors, default=1) > 0:
        yield Fault("its sensitivity is negative but its stages are not, so its polarity is in doubt")
