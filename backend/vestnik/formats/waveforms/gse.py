"""GSE1, GSE2 and IMS1.0 waveforms, bare or inside a message such as an AutoDRM's reply.

A block is a WID line, perhaps a STA2 line, a DAT line, the data and a CHK line. Only the fields that
place the samples are required, since data centres leave the others blank.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.text import head_text
from vestnik.formats.waveforms import cm6, headers
from vestnik.records.arrays import IntArray
from vestnik.records.codes import ChannelId
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace

MAX_BLOCK_CHARACTERS = 200_000_000

_WID = re.compile(r"^(WID2\s+\d{4}/\s?\d|WID1\s+\d{5})", re.MULTILINE | re.IGNORECASE)
# Compressed data hold no space, so a line of them can begin with a keyword but never match one.
_CHK = re.compile(r"CHK[12]\s+(-?\d{1,20})\b", re.IGNORECASE)
_DATA_TYPE = re.compile(r"DATA_TYPE\s+(?!WAVEFORM|LOG|ERROR_LOG|FTP_LOG)(\w+)", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{4})/ ?(\d+)/ ?(\d+) +(\d+): ?(\d+): ?(\d+(?:\.\d*)?)")
_DECIMAL = re.compile(r"-?\d*\.\d+")
_UNKNOWN_KM = -0.999


@dataclass(slots=True)
class _Block:
    line_number: int
    header: list[str]
    data: list[str] | None = None
    characters: int = 0
    checksum: int | None = None

    def add(self, line: str) -> None:
        if self.data is not None:
            self.characters += len(line)
            if self.characters <= MAX_BLOCK_CHARACTERS:
                self.data.append(line)
        elif line.strip().upper() in ("DAT1", "DAT2"):
            self.data = []
        elif len(self.header) < 10:
            self.header.append(line)


@dataclass(frozen=True, slots=True)
class _Description:
    channel: ChannelId
    start: datetime
    rate_hz: float
    count: int
    encoding: str
    differences: int
    siting: headers.Siting = field(default_factory=headers.Siting)


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[_Block | str]:
    """The blocks, and a remark for whatever else of value lies between them."""
    block = None
    for number, line in lines:
        if line[:5].upper() in ("WID1 ", "WID2 "):
            if block:
                yield block
            block = _Block(number, [line])
        elif section := _DATA_TYPE.match(line):
            yield f"line {number}: the {section[1]} section is left out. Save it as a file of its own."
        elif block and (checksum := _CHK.match(line)):
            block.checksum = int(checksum[1])
            yield block
            block = None
        elif block:
            block.add(line)
    if block:
        yield block


def _optional(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _metres(kilometres: float | None) -> float | None:
    return None if kilometres in (None, _UNKNOWN_KM) else round((kilometres or 0) * 1000, 3)


def _siting(wid2: str, sta2: str) -> headers.Siting:
    # Real STA2 lines stray from their columns, but keep their numbers either side of the datum's name.
    place, heights = ([*map(float, _DECIMAL.findall(part)), None, None] for part in (sta2[14:36], sta2[47:]))
    azimuth_deg = _optional(wid2[95:100])
    return headers.Siting.of(
        latitude=place[0],
        longitude=place[1],
        elevation_m=_metres(heights[0]),
        depth_m=_metres(heights[1]),
        azimuth_deg=None if azimuth_deg == -1 else azimuth_deg,
        from_vertical_deg=_optional(wid2[101:105]),
    )


def _describe_wid2(header: list[str]) -> _Description:
    line = header[0]
    sta2 = next((other for other in header if other[:4].upper() == "STA2"), "")
    if (clock := _CLOCK.match(line[5:28].strip())) is None:
        raise ValueError(line)
    year, month, day, hour, minute = map(int, clock.groups()[:5])
    start = datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=float(clock[6]))
    station, auxiliary, encoding = line[29:34].strip(), line[39:43].strip(), line[44:47].upper()
    # The network's field is one character wider than any code, and is then a centre's name.
    network = sta2[5:14].strip() if len(sta2[5:14].strip()) < 9 else ""
    channel = headers.channel_id(network, station, "" if auxiliary == station else auxiliary, line[35:38])
    differences = 2 if encoding == "CM6" else 0
    rate_hz, count = float(line[57:68]), int(line[48:56])
    return _Description(channel, start, rate_hz, count, encoding, differences, _siting(line, sta2))


def _describe_wid1(header: list[str]) -> _Description:
    line, second = [*header, ""][:2]
    year, day = int(line[5:10]), int(line[10:13])
    hour, minute, seconds, milliseconds = map(int, line[14:26].split())
    start = datetime(year + 1900 if year < 100 else year, 1, 1, hour, minute, tzinfo=UTC)
    return _Description(
        headers.channel_id("", line[36:42], "", line[52:54].upper()),
        start + timedelta(days=day - 1, seconds=seconds, milliseconds=milliseconds),
        headers.intended_rate_hz(1 / float(line[55:66])),
        int(line[27:35]),
        {"CMP6": "CM6", "INTV": "INT"}.get(line[74:78], line[74:78]),
        int(line[79:80]),
        headers.Siting.of(
            latitude=_optional(second[28:37]),
            longitude=_optional(second[38:47]),
            elevation_m=None if (height := _optional(second[48:57])) == -999 else height,
        ),
    )


def _describe(block: _Block) -> _Description:
    try:
        return (_describe_wid2 if block.header[0][3] == "2" else _describe_wid1)(block.header)
    except (ValueError, ArithmeticError):
        cause = "the time, number of samples or sampling rate is unreadable, or not in its columns"
        raise BadInput(cause) from None


def _values(data: list[str], encoding: str) -> IntArray:
    if encoding == "CM6":
        return cm6.decode("".join(line.strip() for line in data))
    if encoding != "INT":
        raise BadInput(f"the sub-format {encoding!r} is not supported. Ask for CM6 or INT.")
    try:
        return np.fromiter((int(word) for line in data for word in line.split()), np.int32)
    except (ValueError, OverflowError):
        raise BadInput("the INT data hold something other than 32-bit integers") from None


def _samples(block: _Block, description: _Description) -> IntArray:
    if block.characters > MAX_BLOCK_CHARACTERS:
        raise BadInput(
            f"the block is longer than {MAX_BLOCK_CHARACTERS:,} characters. Ask for shorter spans."
        )
    if block.checksum is None:
        raise BadInput(f"the block of {description.channel} ends before its checksum. Was it copied in full?")
    values = _values(block.data or [], description.encoding)
    if not 0 <= description.count <= len(values):
        raise BadInput(f"{description.channel} has {len(values):,} of its {description.count:,} samples")
    samples = cm6.undo_differences(values[: description.count], description.differences)
    if not cm6.checksum_holds(samples, block.checksum):
        raise BadInput(f"the samples of {description.channel} do not match their checksum")
    return samples


def _contents(block: _Block) -> Contents:
    try:
        described = _describe(block)
        trace = Trace(
            described.channel, to_ns(described.start), described.rate_hz, _samples(block, described)
        )
        return described.siting.describe(headers.contents_of(trace))
    except BadInput as error:
        return Contents(problems=[f"line {block.line_number}: {error}"])


def _read(source: Source) -> Iterator[Contents]:
    for part in _blocks(headers.numbered_lines(source)):
        yield Contents(problems=[part]) if isinstance(part, str) else _contents(part)


def _recognises(source: Source) -> bool:
    return b"WID" in source.head.replace(b"\0", b"").upper() and bool(_WID.search(head_text(source)))


FORMATS = (Format("GSE", _recognises, _read),)
