"""RESP, the text listing of SEED's response blockettes.

Each epoch goes to ObsPy by itself, so that a damaged one costs only its own response.
"""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.lines import read_lines
from vestnik.formats.metadata.blocks import channel_batches, finite
from vestnik.formats.metadata.nodes import position_of
from vestnik.formats.metadata.response import describe, unreadable
from vestnik.formats.metadata.times import parse_epoch
from vestnik.formats.text import head_text
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, ResponseRecord

NAME = "RESP"
_FIELD = re.compile(r"B0\d\dF\d\d", re.IGNORECASE)
_OPENING = re.compile(r"^\s*B050F03\s.*:", re.IGNORECASE | re.MULTILINE)
_HEADER = ("B050", "B052")
_STAND_IN_HEADER = (
    "B050F03 Station: X\nB050F16 Network: XX\nB052F03 Location: 00\nB052F04 Channel: BHZ\n"
    "B052F22 Start date: 2000,001\nB052F23 End date: No Ending Time\n"
)
_DECIMATION = re.compile(r"^B0(?:57F04|47F05).*:\s*(\S+).*\nB0(?:57F05|47F06).*:\s*(\S+)", re.MULTILINE)


@dataclass(slots=True)
class _Epoch:
    line: int
    header: dict[str, str]
    body: list[str] = field(default_factory=list)


def recognises(source: Source) -> bool:
    return bool(_OPENING.search(head_text(source)[:8192]))


def read(source: Source) -> Iterator[Contents]:
    return channel_batches(((epoch.line, epoch) for epoch in _epochs(source)), _channel)


def _epochs(source: Source) -> Iterator[_Epoch]:
    epoch: _Epoch | None = None
    for number, line in enumerate(map(str.strip, read_lines(source.path)), 1):
        key = line[:7].upper() if _FIELD.match(line) else ""
        if key.startswith(_HEADER):
            if epoch is None or epoch.body or (key in epoch.header and "B052F04" in epoch.header):
                yield from filter(None, [epoch])
                # A station's later channels need not repeat its codes.
                same_station = epoch.header if epoch and key.startswith("B052") else {}
                epoch = _Epoch(number, {k: v for k, v in same_station.items() if k.startswith("B050")})
            epoch.header[key] = line.partition(":")[2].strip()
        elif epoch and key:
            epoch.body.append(key + line[7:])
        elif epoch and epoch.body and line.startswith("#") and "+" in line:
            epoch.body.append("# +")  # ObsPy takes the edge of a comment box for the end of a blockette.
    yield from filter(None, [epoch])


def _channel(epoch: _Epoch) -> ChannelRecord:
    header, body = epoch.header, "\n".join(epoch.body)
    if not header.get("B052F04"):
        raise BadInput("the channel code (B052F04) is missing")
    codes = [header.get(key, "").strip("?") for key in ("B050F16", "B050F03", "B052F03", "B052F04")]
    start, end = parse_epoch(header.get("B052F22"), header.get("B052F23"))
    rate_hz = finite(header.get("B052F18")) or _last_rate_hz(body)
    return ChannelRecord(
        id=ChannelId.of(*codes),
        start=start,
        end=end,
        position=position_of(*(finite(header.get(key)) for key in ("B052F10", "B052F11", "B052F12"))),
        depth_m=finite(header.get("B052F13")),
        azimuth_deg=finite(header.get("B052F14")),
        dip_deg=finite(header.get("B052F15")),
        rate_hz=rate_hz,
        response=_response(body, rate_hz),
        format=NAME,
    )


def _last_rate_hz(body: str) -> float | None:
    for rate, factor in _DECIMATION.findall(body)[-1:]:
        if (rate_hz := finite(rate)) and (divisor := finite(factor)):
            return rate_hz / divisor
    return None


@lru_cache(maxsize=64)
def _response(body: str, rate_hz: float | None) -> ResponseRecord:
    from obspy.io.xseed.core import _read_resp

    if not body:
        return ResponseRecord()
    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = _read_resp(BytesIO((_STAND_IN_HEADER + body).encode()), skip_invalid_responses=False)
    except Exception as error:  # ObsPy raises plain exceptions.
        return unreadable(error)
    return describe(inventory[0][0][0].response, rate_hz)


FORMATS = (Format(NAME, recognises, read),)
