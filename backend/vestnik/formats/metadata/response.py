"""From a response as a file describes it to a curve in SI units, or the reason why there is none."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats.metadata import elements
from vestnik.formats.metadata.chain import LOWEST_HZ, Chain
from vestnik.formats.metadata.faults import TOLERANCE, Fault, find_faults, sensitivity_ratio, spread
from vestnik.formats.metadata.schema import conform_response
from vestnik.formats.metadata.stages import Listed, Stage
from vestnik.formats.xml import Element
from vestnik.records.inventory import Detail, ResponseRecord
from vestnik.records.response import ResponseCurve


def describe(obspy_response: Any, rate_hz: float | None) -> ResponseRecord:
    """Never raises: a response that cannot be used comes back with its reason."""
    from obspy.io.stationxml.core import _write_response

    if obspy_response is None:
        return ResponseRecord()
    holder = etree.Element("Channel")
    try:
        with warnings.catch_warnings(action="ignore"):
            _write_response(holder, obspy_response)
    except Exception as error:  # ObsPy raises plain exceptions.
        return unreadable(error)
    return describe_element(elements.adopt(holder[0]), rate_hz)


def describe_element(
    response: Element | None, rate_hz: float | None, known: Sequence[Fault] = ()
) -> ResponseRecord:
    """As `describe`, for a StationXML `Response`, which it brings up to the current schema."""
    if response is None:
        return ResponseRecord()
    detail = _detail(response)
    try:
        record = _assess(Chain.read(response), detail, rate_hz if rate_hz and rate_hz > 0 else None)
    except BadInput as error:
        record = unreadable(str(error))
    except ArithmeticError:
        record = unreadable("its stages do not give a finite gain")
    conform_response(response)
    sentences = (*record.warnings, *map(_sentence, known))
    return replace(record, detail=detail, xml=elements.serialise(response), warnings=sentences)


def unreadable(cause: str | Exception) -> ResponseRecord:
    """For a clause of our own, or whatever ObsPy raised."""
    if isinstance(cause, Exception):
        message = " ".join(str(cause).split())[:200].rstrip(".")
        cause = f"its stages cannot be read ({message or 'no cause is given'})"
    return _record(None, [Fault(cause, fatal=True)])


def _detail(response: Element) -> Detail:
    if elements.child(response, "Stage/*/InputUnits") is not None:
        return Detail.STAGES
    has_gain = elements.text(response, "InstrumentSensitivity/Value")
    return Detail.SENSITIVITY if has_gain else Detail.NONE


@lru_cache(maxsize=256)
def _assess(chain: Chain, detail: Detail, rate_hz: float | None) -> ResponseRecord:
    if detail == Detail.NONE:
        return ResponseRecord()
    try:
        _ = chain.unit
    except BadInput as error:
        # Thermometers, mass positions and the like are not faulty, so they get no warning.
        return ResponseRecord(unusable_because=f"the response cannot be used: {error}")
    if detail == Detail.SENSITIVITY:
        if (flat := _flat(chain)) is None:
            return ResponseRecord(unusable_because="the metadata gives a sensitivity but no response stages")
        chain = flat
    with np.errstate(all="ignore"):
        chain = _reconciled(chain)
        curve = chain.curve(rate_hz)
        return _record(curve, find_faults(chain, curve))


def _flat(chain: Chain) -> Chain | None:
    """A bare sensitivity says nothing of other frequencies, unless it names the band where it holds."""
    if not (stated := chain.sensitivity) or not stated.flat_band_hz:
        return None
    low_hz, high_hz = stated.flat_band_hz
    band = Listed((low_hz or LOWEST_HZ, high_hz), (1.0, 1.0), (0.0, 0.0))
    return Chain((Stage(1, stated.value, None, band, stated.input_unit, stated.output_unit),), stated)


def _reconciled(chain: Chain) -> Chain:
    """Where the gains and the sensitivity agree against a normalisation factor, the two outvote the one."""
    candidates = (chain, replace(chain, trust_factors=False))
    return next((each for each in candidates if spread(sensitivity_ratio(each)) <= TOLERANCE), chain)


def _sentence(fault: Fault) -> str:
    return f"The response is {'not used' if fault.fatal else 'doubtful'}: {fault.clause}."


def _record(curve: ResponseCurve | None, faults: list[Fault]) -> ResponseRecord:
    sentences = tuple(map(_sentence, faults))
    if fatal := next((fault for fault in faults if fault.fatal), None):
        reason = f"the response cannot be used: {fatal.clause}"
        return ResponseRecord(unusable_because=reason, warnings=sentences)
    return ResponseRecord(curve=curve, unusable_because=None, warnings=sentences)
