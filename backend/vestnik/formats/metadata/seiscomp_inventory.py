"""A SeisComP inventory, with its namespace removed, rewritten as StationXML.

ObsPy's reader is not used: it stops at the first incomplete stream, and takes a missing unit for m/s.
"""

import re
from collections.abc import Iterator
from itertools import accumulate
from operator import mul

from vestnik.errors import BadInput
from vestnik.formats.metadata.blocks import finite
from vestnik.formats.metadata.elements import add, add_all, add_roots, add_units, new
from vestnik.formats.metadata.response import describe_element, unreadable
from vestnik.formats.metadata.stationxml import Responses
from vestnik.formats.xml import Element
from vestnik.records.inventory import ResponseRecord

_POLE_KINDS = {"A": "LAPLACE (RADIANS/SECOND)", "B": "LAPLACE (HERTZ)", "D": "DIGITAL (Z-TRANSFORM)"}
_COEFFICIENT_KINDS = {"A": "ANALOG (RADIANS/SECOND)", "B": "ANALOG (HERTZ)", "D": "DIGITAL"}
_SYMMETRIES = {"A": "NONE", "B": "ODD", "C": "EVEN"}
_ROOT = re.compile(r"(\d{0,2})\(\s*([^(),\s]+)\s*,\s*([^(),\s]+)\s*\)")


def ended_nodes(inventory: Element, responses: Responses) -> Iterator[Element]:
    """Channels, stations and networks as a parser would end them, with responses put in `responses`."""
    named = {part.get("publicID"): part for part in inventory}
    document = new("FDSNStationXML")
    for network in inventory.iterfind("network"):
        network_node = add_all(_node(document, "Network", network), Description=_text(network, "description"))
        for station in network.iterfind("station"):
            station_node = _station(network_node, station)
            for stream in station.iterfind("sensorLocation/stream"):
                channel = _channel(station_node, stream, named)
                responses[channel] = _described(stream, named)
                yield channel
            yield station_node
        yield network_node


def _text(parent: Element | None, name: str) -> str | None:
    return None if parent is None else (parent.findtext(name) or "").strip() or None


def _node(parent: Element, name: str, source: Element) -> Element:
    attributes = {
        "code": source.get("code", ""),
        "startDate": _text(source, "start"),
        "endDate": _text(source, "end"),
        "restrictedStatus": {"true": "closed", "false": "open"}.get(_text(source, "restricted") or ""),
    }
    return add(parent, name, None, **{key: value for key, value in attributes.items() if value is not None})


def _place(node: Element, *sources: Element) -> None:
    for name in ("Latitude", "Longitude", "Elevation"):
        add(node, name, next(filter(None, (_text(source, name.lower()) for source in sources)), "0"))


def _station(network: Element, source: Element) -> Element:
    _place(station := _node(network, "Station", source), source)
    name = _text(source, "description") or _text(source, "place") or ""
    add_all(add(station, "Site"), Name=name, Town=_text(source, "place"), Country=_text(source, "country"))
    return station


def _channel(station: Element, stream: Element, named: dict[str, Element]) -> Element:
    location = stream.getparent()
    channel = _node(station, "Channel", stream)
    channel.set("locationCode", location.get("code", ""))
    _place(channel, location, location.getparent())
    azimuth_deg = finite(_text(stream, "azimuth"))
    add_all(
        channel,
        Depth=_text(stream, "depth") or "0",
        Azimuth=azimuth_deg and azimuth_deg % 360,
        Dip=_text(stream, "dip"),
        SampleRate=_rate_hz(stream),
    )
    if (sensor := named.get(stream.get("sensor", ""))) is not None:
        parts = ("Type", "Description", "Manufacturer", "Model")
        add_all(add(channel, "Sensor"), **{part: _text(sensor, part.lower()) for part in parts})
    return channel


def _rate_hz(stream: Element) -> float | None:
    samples, seconds = (finite(_text(stream, f"sampleRate{part}")) for part in ("Numerator", "Denominator"))
    return None if samples is None else samples / (seconds or 1)


def _described(stream: Element, named: dict[str, Element]) -> ResponseRecord:
    try:
        return describe_element(_response(stream, named), _rate_hz(stream))
    except BadInput as error:
        return unreadable(str(error))


def _response(stream: Element, named: dict[str, Element]) -> Element:
    sensor, logger = (named.get(stream.get(name, "")) for name in ("sensor", "datalogger"))
    gain_unit = _text(stream, "gainUnit") or _text(sensor, "unit")
    response = new("Response")
    if gain := _text(stream, "gain"):
        stated = add_all(add(response, "InstrumentSensitivity"), Value=gain)
        add_units(add_all(stated, Frequency=_text(stream, "gainFrequency") or "0"), gain_unit, "COUNTS")
    if sensor is None or not sensor.get("response"):
        return response

    _stage(response, _part(sensor.get("response"), named), _text(sensor, "unit") or gain_unit, "V")
    if logger is not None:
        analogue, digital = _chains(logger, stream, named)
        for part in analogue:
            _stage(response, part, "V", "V")
        # Each filter's input rate is worked back from the stream's.
        rates_hz = list(accumulate(map(_factor, reversed(digital)), mul, initial=_rate_hz(stream) or 0.0))
        _stage(response, logger, "V", "COUNTS", rates_hz[-1])
        for part, rate_hz in zip(digital, reversed(rates_hz), strict=False):
            _stage(response, part, "COUNTS", "COUNTS", rate_hz)
    return response


def _part(public_id: str, named: dict[str, Element]) -> Element:
    if public_id not in named:
        raise BadInput(f"it refers to {public_id[:80]!r}, which is not in the file")
    return named[public_id]


def _chains(logger: Element, stream: Element, named: dict[str, Element]) -> list[list[Element]]:
    """The analogue and the digital filters that a datalogger uses at a stream's rate."""
    rate = {name: _text(stream, name) for name in ("sampleRateNumerator", "sampleRateDenominator")}
    fitting = (d for d in logger.iterfind("decimation") if all(d.get(k) == v for k, v in rate.items()))
    decimation = next(fitting, None)
    chains = (_text(decimation, f"{kind}FilterChain") or "" for kind in ("analogue", "digital"))
    return [[_part(public_id, named) for public_id in chain.split()] for chain in chains]


def _factor(part: Element) -> int:
    return int(finite(_text(part, "decimationFactor")) or 1)


def _stage(
    response: Element, part: Element, input_unit: str | None, output_unit: str, rate_hz: float | None = None
) -> None:
    stage = add(response, "Stage", number=str(len(response.findall("{*}Stage")) + 1))
    if part.tag not in _FILTERS:
        raise BadInput(f"a {part.tag[:40]} is not a response stage")
    name, fill = _FILTERS[part.tag]
    add_units(element := add(stage, name), input_unit, output_unit)
    fill(element, part)
    if rate_hz:
        # SeisComP counts delays in samples.
        delay_s, correction_s = ((finite(_text(part, key)) or 0) / rate_hz for key in ("delay", "correction"))
        decimation = add_all(add(stage, "Decimation"), InputSampleRate=rate_hz, Factor=_factor(part))
        add_all(decimation, Offset=0, Delay=delay_s, Correction=correction_s)
    gain = _text(part, "gain") or ("1" if input_unit == output_unit else None)
    add_all(add(stage, "StageGain"), Value=gain, Frequency=_text(part, "gainFrequency") or "0")


def _add_each(element: Element, name: str, words: str | None) -> None:
    for word in (words or "").split():
        add(element, name, word)


def _poles_zeros(element: Element, part: Element) -> None:
    add_all(
        element,
        PzTransferFunctionType=_POLE_KINDS.get(_text(part, "type") or "A", _text(part, "type")),
        NormalizationFactor=_text(part, "normalizationFactor") or "1",
        NormalizationFrequency=_text(part, "normalizationFrequency") or _text(part, "gainFrequency") or "0",
    )
    add_roots(element, _roots(_text(part, "zeros") or ""), _roots(_text(part, "poles") or ""))


def _roots(words: str) -> list[complex]:
    """As in `2(0,0) (-4.4,4.4)`, where a leading number repeats the root."""
    found = [(int(n or 1), finite(real), finite(imaginary)) for n, real, imaginary in _ROOT.findall(words)]
    if _ROOT.sub("", words).strip() or any(None in root for root in found):
        raise BadInput(f"{words[:40]!r} is not a list of complex numbers")
    return [complex(real or 0, imaginary or 0) for count, real, imaginary in found for _ in range(count)]


def _coefficients(element: Element, part: Element) -> None:
    add(element, "CfTransferFunctionType", _COEFFICIENT_KINDS.get(_text(part, "type") or "D"))
    _add_each(element, "Numerator", _text(part, "numerators"))
    _add_each(element, "Denominator", _text(part, "denominators"))


def _fir(element: Element, part: Element) -> None:
    add(element, "Symmetry", _SYMMETRIES.get(_text(part, "symmetry") or "A", "NONE"))
    _add_each(element, "NumeratorCoefficient", _text(part, "coefficients"))


def _listed(element: Element, part: Element) -> None:
    words = iter((_text(part, "tuples") or "").split())
    for frequency, amplitude, phase in zip(words, words, words, strict=False):
        add_all(add(element, "ResponseListElement"), Frequency=frequency, Amplitude=amplitude, Phase=phase)


def _polynomial(element: Element, part: Element) -> None:
    add_all(element, ApproximationType="MACLAURIN", FrequencyLowerBound=0, FrequencyUpperBound=0)
    for bound in ("LowerBound", "UpperBound"):
        add(element, f"Approximation{bound}", _text(part, f"approximation{bound}") or "0")
    add(element, "MaximumError", _text(part, "approximationError") or "0")
    _add_each(element, "Coefficient", _text(part, "coefficients"))


_FILTERS = {
    "responsePAZ": ("PolesZeros", _poles_zeros),
    "responseIIR": ("Coefficients", _coefficients),
    "datalogger": ("Coefficients", _coefficients),
    "responseFIR": ("FIR", _fir),
    "responseFAP": ("ResponseList", _listed),
    "responsePolynomial": ("Polynomial", _polynomial),
}
