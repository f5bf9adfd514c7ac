"""SAC poles and zeros, with the comment headers of rdseed, IRIS, ObsPy or the USGS, or with none."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.lines import read_lines
from vestnik.formats.metadata.blocks import channel_batches, finite
from vestnik.formats.metadata.elements import add, add_all, add_roots, add_units, new
from vestnik.formats.metadata.faults import TOLERANCE, Fault, spread
from vestnik.formats.metadata.nodes import position_of
from vestnik.formats.metadata.response import describe_element, unreadable
from vestnik.formats.metadata.stages import PolesZeros, Variable, magnitude
from vestnik.formats.metadata.times import parse_epoch
from vestnik.formats.text import head_text
from vestnik.formats.xml import Element
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Detail, ResponseRecord

NAME = "SAC poles and zeros"
_MOST_ROOTS = 200
_KEYWORD = re.compile(r"(ZEROS|POLES|CONSTANT)\s+(\S+)", re.IGNORECASE)
_LABELS = {
    "network": "NETWORK",
    "station": "STATION",
    "location": "LOCATION",
    "channel": "CHANNEL|COMPONENT",
    "start": "START|EFFECTIVE",
    "end": "END|ENDDATE",
    "latitude": "LATITUDE|LAT-SEED",
    "longitude": "LONGITUDE|LONG-SEED",
    "elevation": "ELEVATION|ELEV-SEED",
    "depth": "DEPTH",
    "seed_dip": r"DIP \(SEED\)",
    "dip": "DIP",
    "azimuth": "AZIMUTH",
    "rate": "SAMPLE RATE|RATE",
    "unit": "INPUT UNIT",
    "output_unit": "OUTPUT UNIT",
    "sensor": "INSTTYPE|INSTRMNTTYPE",
    "sensitivity": "SENSITIVITY",
    "a0": "A0",
}
_COMMENT = re.compile(
    rf"\*\s*(?:{'|'.join(f'(?P<{name}>{label})' for name, label in _LABELS.items())})"
    r"(?:\s*\([\w ]+\))?(?:\s*:|\s|$)",
    re.IGNORECASE,
)
_CODE, _STAMP = "[A-Za-z0-9]+", r"\d{4}\.\d{3}[\d.]*\d"
_FILE_NAMES = (
    rf"SAC_PZs_(?:(?P<network>{_CODE})?_)?(?P<station>{_CODE})_(?P<channel>[A-Z][A-Z0-9]{{2}})"
    rf"(?:_(?P<location>[A-Z0-9-]{{0,2}}))?_*(?:_(?P<start>{_STAMP})(?:_(?:(?P<end>{_STAMP})|99999[\d.]*\d))?)?(?:\.[a-z]+)?",
    rf"(?:(?:SAC_?PZs?|PZs?)[._])?(?P<network>{_CODE})[._](?P<station>{_CODE})[._]"
    r"(?:(?P<location>[A-Z0-9_-]{0,2})[._])?(?P<channel>[A-Z][A-Z0-9]{2})(?:\.[a-z]+)?",
)


@dataclass(slots=True)
class _Block:
    header: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)
    keywords: set[str] = field(default_factory=set)


def recognises(source: Source) -> bool:
    lines = map(str.strip, head_text(source).splitlines())
    first = next((line for line in lines if line and line[0] not in "*#"), "")
    return bool((match := _KEYWORD.fullmatch(first)) and finite(match[2]) is not None)


def read(source: Source) -> Iterator[Contents]:
    blocks = ((block.lines[0][0], block) for block in _blocks(source) if block.lines)
    return channel_batches(blocks, partial(_channel, file_name=source.path.name))


def _blocks(source: Source) -> Iterator[_Block]:
    block = _Block()
    for number, line in enumerate(map(str.strip, read_lines(source.path)), 1):
        comment, keyword = _COMMENT.match(line), _KEYWORD.match(line)
        if (comment and len(block.keywords) > 1) or (keyword and keyword[1].upper() in block.keywords):
            yield block
            block = _Block()
        if comment:
            block.header[str(comment.lastgroup)] = line[comment.end() :].strip()
        elif line and line[0] not in "*#":
            block.lines.append((number, line))
            block.keywords |= {keyword[1].upper()} if keyword else set()
    yield block


def _channel(block: _Block, file_name: str) -> ChannelRecord:
    header = _from_file_name(file_name) | block.header
    if not header.get("station") or not header.get("channel"):
        raise BadInput(
            "neither a comment header nor the file's name gives the channel; "
            "name the file as in SAC_PZs_IU_ANMO_BHZ_00"
        )
    codes = [header.get(name, "").strip("?") for name in ("network", "station", "location", "channel")]
    start, end = parse_epoch(header.get("start"), header.get("end"))
    return ChannelRecord(
        id=ChannelId.of(*codes),
        start=start,
        end=end,
        position=position_of(*(finite(header.get(name)) for name in ("latitude", "longitude", "elevation"))),
        depth_m=finite(header.get("depth")),
        azimuth_deg=finite(header.get("azimuth")),
        dip_deg=_dip_deg(header),
        rate_hz=finite(header.get("rate")),
        sensor=header.get("sensor") or None,
        response=_response(_transfer_function(block.lines), header),
        format=NAME,
    )


def _from_file_name(name: str) -> dict[str, str]:
    match = next(filter(None, (re.fullmatch(form, name, re.IGNORECASE) for form in _FILE_NAMES)), None)
    return {key: value.strip("_") for key, value in match.groupdict("").items()} if match else {}


def _dip_deg(header: dict[str, str]) -> float | None:
    """Some writers count a plain DIP from the vertical, as SAC does, and others from the horizontal."""
    if "seed_dip" in header:
        return finite(header["seed_dip"])
    if (dip_deg := finite(header.get("dip"))) is None:
        return None
    if header["channel"].upper().endswith("Z"):
        return dip_deg if abs(dip_deg) == 90 else dip_deg - 90
    return 0.0 if dip_deg in (0, 90) else None


def _transfer_function(lines: list[tuple[int, str]]) -> PolesZeros:
    """Roots that are counted but not listed lie at the origin."""
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    stated = {"ZEROS": 0.0, "POLES": 0.0, "CONSTANT": 1.0}
    section = "CONSTANT"
    for number, line in lines:
        if keyword := _KEYWORD.match(line):
            section = keyword[1].upper()
            (stated[section],) = _numbers(keyword[2], 1, number)
            if section in roots and stated[section] not in range(_MOST_ROOTS):
                raise BadInput(f"there cannot be {keyword[2][:20]} {section.lower()}", place=f"line {number}")
        elif section not in roots or len(roots[section]) == stated[section]:
            raise BadInput("there are more poles or zeros than were announced", place=f"line {number}")
        else:
            roots[section].append(complex(*_numbers(line, 2, number)))
    zeros, poles = (tuple(found + [0j] * (int(stated[name]) - len(found))) for name, found in roots.items())
    return PolesZeros(Variable(), zeros, poles, stated["CONSTANT"], None)


def _numbers(line: str, count: int, number: int) -> list[float]:
    values = [finite(word) for word in line.upper().replace("D", "E").split()[:count]]
    if len(values) < count or None in values:
        expected = "a number" if count == 1 else "a real and an imaginary part"
        raise BadInput(f"{line[:40]!r} is not {expected}", place=f"line {number}")
    return [value or 0.0 for value in values]


def _response(function: PolesZeros, header: dict[str, str]) -> ResponseRecord:
    if header["channel"][1:2].upper() == "D" and "unit" not in header:
        return unreadable("it is a pressure channel's, and no INPUT UNIT comment gives the unit")
    rate_hz = finite(header.get("rate"))
    at_hz = min(1.0, rate_hz / 4) if rate_hz and rate_hz > 0 else 1.0
    with np.errstate(all="ignore"):
        gain = magnitude(function, at_hz)
    if function.factor == 1 or not 0 < gain < math.inf:
        return unreadable("its CONSTANT is missing, or gives no gain")
    element = _element(function, math.copysign(gain, function.factor), at_hz, header)
    record = describe_element(element, rate_hz, list(_header_faults(function, header)))
    return replace(record, detail=Detail.POLES_AND_ZEROS)


def _element(function: PolesZeros, gain: float, at_hz: float, header: dict[str, str]) -> Element:
    units = header.get("unit") or "M", header.get("output_unit") or "COUNTS"
    response = new("Response")
    add_units(add_all(add(response, "InstrumentSensitivity"), Value=gain, Frequency=at_hz), *units)
    stage = add(response, "Stage", number="1")
    add_units(poles_zeros := add(stage, "PolesZeros"), *units)
    add_all(
        poles_zeros,
        PzTransferFunctionType="LAPLACE (RADIANS/SECOND)",
        NormalizationFactor=function.factor / gain,
        NormalizationFrequency=at_hz,
    )
    add_roots(poles_zeros, function.zeros, function.poles)
    add_all(add(stage, "StageGain"), Value=gain, Frequency=at_hz)
    return response


def _header_faults(function: PolesZeros, header: dict[str, str]) -> Iterator[Fault]:
    a0, sensitivity = finite(header.get("a0")), finite(header.get("sensitivity"))
    if a0 and sensitivity and spread(ratio := function.factor / a0 / sensitivity) > TOLERANCE:
        yield Fault(f"its CONSTANT is {ratio:.3g} times the product of its header's A0 and sensitivity")


FORMATS = (Format(NAME, recognises, read),)
