"""Records of the Borovoye archive (An and others, 2015) as text, in Steven Gibbons's layout.

The first line holds the first sample's time, the interval in seconds, the number of samples, the same
time in seconds from 1970, and STATION_CHANNEL. Each other line holds a sample's number, its value and a
flag: +1 or -1 where the true value probably lies above or below the recorded one, and otherwise 0.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.text import head_text
from vestnik.formats.waveforms import headers
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace

_HEADER = re.compile(
    r"\s*#\s*(?P<time>\d{4}-\d\d-\d\dT[\d:.]+)Z?\s+(?P<interval>\d*\.\d+)\s+(?P<count>\d{1,12})\s+"
    r"-?\d+\.?\d*\s+(?P<station>[^\s_]+)_(?P<channel>\S+)"
)
_SUFFIXED = re.compile(r"(?P<channel>.*[ZNE])(?P<suffix>[a-z\d]*)")


@dataclass(slots=True)
class _Rows:
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    clipped: int = 0
    bad_lines: list[int] = field(default_factory=list)


def _empty_trace(header: re.Match[str]) -> Trace:
    try:
        start = datetime.fromisoformat(header["time"]).replace(tzinfo=UTC)
    except ValueError:
        raise BadInput(f"{header['time']} is not a real time", place="the header") from None
    # A suffix tells one recording of a component from another, which is a location code's job.
    named = _SUFFIXED.fullmatch(header["channel"])
    location, channel = (named["suffix"], named["channel"]) if named else ("", header["channel"])
    codes = headers.channel_id("", header["station"], location, channel)
    return Trace(codes, to_ns(start), headers.intended_rate_hz(float(header["interval"])), np.empty(0))


def _rows(lines: Iterator[tuple[int, str]], count: int) -> _Rows:
    rows = _Rows()
    for line_number, line in lines:
        try:
            number, value, flag = line.split()
            index, sample, clipped = int(number), float(value), int(flag) != 0
        except ValueError:
            index = -1
        if (rows.numbers[-1] if rows.numbers else -1) < index < count:
            rows.numbers.append(index)
            rows.values.append(sample)
            rows.clipped += clipped
        elif not line.lstrip().startswith("#"):
            rows.bad_lines.append(line_number)
    return rows


def _remarks(rows: _Rows, count: int) -> Iterator[str]:
    if rows.bad_lines:
        others = f", nor are {len(rows.bad_lines) - 1:,} later lines" if rows.bad_lines[1:] else ""
        yield f"line {rows.bad_lines[0]}: not the next sample's number, value and clip flag{others}"
    if len(rows.values) < count:
        yield f"it holds {len(rows.values):,} of its {count:,} samples"
    if rows.clipped:
        yield f"clip flags ({rows.clipped:,} set) are not kept; the flagged samples are stored as recorded"


def _read(source: Source) -> Iterator[Contents]:
    lines = headers.numbered_lines(source)
    if (header := _HEADER.match(next(lines, (0, ""))[1])) is None:
        raise BadInput("the first line is not a Borovoye header")
    whole, count = _empty_trace(header), int(header["count"])
    headers.check_timing(whole.start_ns, whole.rate_hz, count)
    rows = _rows(lines, count)
    contents = Contents(problems=list(_remarks(rows, count)))
    numbers, values = np.asarray(rows.numbers), np.asarray(rows.values)
    firsts = np.flatnonzero(np.diff(numbers, prepend=-2) != 1)
    for first, samples in zip(firsts, np.split(values, firsts[1:]), strict=False):
        run = headers.contents_of(
            replace(whole, start_ns=whole.time_ns(int(numbers[first])), samples=samples)
        )
        contents.traces += run.traces
        contents.problems += run.problems
    yield contents


def _recognises(source: Source) -> bool:
    return b"#" in source.head[:256] and bool(_HEADER.match(head_text(source)))


FORMATS = (Format("Borovoye text", _recognises, _read),)
