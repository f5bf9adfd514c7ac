"""Bringing elements up to StationXML 1.2, and mending common omissions."""

import copy

from vestnik.formats.metadata.elements import add, add_all, child, children, remove, text
from vestnik.formats.xml import Element

_NODE_ATTRIBUTES = {
    "code",
    "locationCode",
    "alternateCode",
    "historicalCode",
    "sourceID",
    "restrictedStatus",
    "startDate",
    "endDate",
}


def conform_node(node: Element) -> None:
    """For a network, station or channel."""
    remove(node, "StorageFormat")
    for name in [name for name in node.attrib if name[0] != "{" and name not in _NODE_ATTRIBUTES]:
        del node.attrib[name]
    for site in children(node, "Site"):
        if child(site, "Name") is None:
            site.insert(0, add(site, "Name"))
    for operator in children(node, "Operator"):
        for agency in reversed(children(operator, "Agency")[1:]):
            operator.remove(agency)
            operator.addnext(twin := copy.deepcopy(operator))
            twin.replace(child(twin, "Agency"), agency)


def conform_response(response: Element) -> None:
    """A stage without a gain has no valid form, and takes the other stages with it."""
    for name in ("Numerator", "Denominator"):
        for coefficient in children(response, f"Stage/Coefficients/{name}[@unit]"):
            del coefficient.attrib["unit"]
    for stated in children(response, "InstrumentSensitivity"):
        _complete_units(stated, text(response, "Stage/*/InputUnits/Name"))
    for units in (*children(response, ".//InputUnits"), *children(response, ".//OutputUnits")):
        if child(units, "Name") is None:
            units.insert(0, add(units, "Name"))
    for stage in children(response, "Stage"):
        if not len(stage):
            response.remove(stage)
    for gain in (*children(response, "InstrumentSensitivity"), *children(response, "Stage/StageGain")):
        _conform_gain(gain)
    stages = children(response, "Stage")
    for stage in stages:
        _conform_stage(stage, response if len(stages) == 1 else None)
    if any(child(stage, "StageGain") is child(stage, "Polynomial") is None for stage in stages):
        remove(response, "Stage")


def _complete_units(sensitivity: Element, input_unit: str | None) -> None:
    if child(sensitivity, "OutputUnits") is None:
        add(sensitivity, "OutputUnits")
    if child(sensitivity, "InputUnits") is None:
        children(sensitivity, "OutputUnits")[0].addprevious(units := add(sensitivity, "InputUnits"))
        add(units, "Name", input_unit)


def _conform_gain(gain: Element) -> None:
    if text(gain, "Value") is None:
        gain.getparent().remove(gain)
    elif text(gain, "Frequency") is None:
        remove(gain, "Frequency")
        children(gain, "Value")[0].addnext(add(gain, "Frequency", 0.0))


def _conform_stage(stage: Element, alone_in: Element | None) -> None:
    if child(stage, "Polynomial") is not None:
        remove(stage, "Decimation")
        remove(stage, "StageGain")
    elif child(stage, "StageGain") is None and alone_in is not None:
        stated = {name: text(alone_in, f"InstrumentSensitivity/{name}") for name in ("Value", "Frequency")}
        if stated["Value"]:
            add_all(add(stage, "StageGain"), **stated)
