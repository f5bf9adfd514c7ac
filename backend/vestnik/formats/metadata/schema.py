"""Bringing elements up to StationXML 1.2, which is what is kept and served."""

import copy

from vestnik.formats.metadata.elements import add, child, children, remove, text
from vestnik.formats.xml import Element


def conform_node(node: Element) -> None:
    """For a network, station or channel."""
    remove(node, "StorageFormat")
    for operator in children(node, "Operator"):
        for agency in reversed(children(operator, "Agency")[1:]):
            operator.remove(agency)
            operator.addnext(twin := copy.deepcopy(operator))
            twin.replace(child(twin, "Agency"), agency)


def conform_response(response: Element) -> None:
    for name in ("Numerator", "Denominator"):
        for coefficient in children(response, f"Stage/Coefficients/{name}[@unit]"):
            del coefficient.attrib["unit"]
    for stage in children(response, "Stage"):
        if child(stage, "Polynomial") is not None:
            remove(stage, "Decimation")
            remove(stage, "StageGain")
    for units in (*children(response, ".//InputUnits"), *children(response, ".//OutputUnits")):
        if text(units, "Name") is None and child(units, "Name") is None:
            units.insert(0, add(units, "Name"))
