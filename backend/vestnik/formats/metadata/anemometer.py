"""From an anemometer's counts to wind speed, by its StationXML `Response`."""

import math
import re

from vestnik.errors import BadInput
from vestnik.formats.metadata.chain import Chain
from vestnik.formats.metadata.elements import child, children, text
from vestnik.formats.metadata.units import parse_unit
from vestnik.formats.xml import parse_fragment
from vestnik.records.response import Quantity

_OTHER_UNITS_M_S = {r"km/hr?|kph": 1 / 3.6, r"kn|kts?|knots?": 1852 / 3600, r"mph|mi/h": 0.44704}


def speed_polynomial(response_xml: str) -> tuple[float, ...]:
    """The speed in m/s as a polynomial in counts, the constant term first."""
    response = parse_fragment(response_xml)
    if (polynomial := child(response, "InstrumentPolynomial")) is not None:
        size_m_s = _size_m_s(text(polynomial, "InputUnits/Name"))
        if len(terms := [float(term.text) for term in children(polynomial, "Coefficient")]) > 1:
            return tuple(size_m_s * term for term in terms)
    chain = Chain.read(response)
    if chain.sensitivity:
        return 0.0, _size_m_s(chain.sensitivity.input_unit) / chain.sensitivity.value
    if chain.stages:
        return 0.0, _size_m_s(chain.stages[0].input_unit) / math.prod(chain.gains)
    raise BadInput("it gives no sensitivity")


def _size_m_s(name: str | None) -> float:
    if (unit := parse_unit(name)) and unit.quantity == Quantity.VELOCITY:
        return unit.size_si
    for pattern, size_m_s in _OTHER_UNITS_M_S.items():
        if re.fullmatch(pattern, (name or "").strip().lower()):
            return size_m_s
    raise BadInput(f"its input unit, {(name or '')[:40]!r}, is not a speed")
