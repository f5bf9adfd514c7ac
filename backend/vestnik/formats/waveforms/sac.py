"""SAC, binary in either byte order and alphanumeric, with header version 6 or 7.

The layout is that of the SAC Data File Format chapter of the SAC manual: 70 floats, 40 integers and
192 characters, then the samples. Version 7 adds a footer that repeats some floats in double precision.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.text import head_text
from vestnik.formats.waveforms import headers
from vestnik.records.arrays import Samples
from vestnik.records.codes import ChannelId
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace

_HEADER_BYTES = 632
_NUMBER_LINES, _TEXT_LINES = 22, 8
_UNDEFINED = -12345
_UNDEFINED_WORDS = ("-12345", "\xc7\xcf\xff\xff", "\xff\xff\xcf\xc7")
"""Some programs fill the text fields with the binary integer too."""
_FLOATS = {"delta": 0, "b": 5, "stla": 31, "stlo": 32, "stel": 33, "stdp": 34, "cmpaz": 57, "cmpinc": 58}
_FOOTER = {"delta": 0, "b": 1, "stlo": 18, "stla": 19}
_FOOTER_LENGTH = 22
_NVHDR, _NPTS, _IFTYPE, _LEVEN = 6, 9, 15, 35
_ITIME = 1
_KSTNM, _KHOLE, _KCMPNM, _KNETWK = 0, 24, 160, 168


@dataclass(frozen=True, slots=True)
class _Header:
    floats: Sequence[float]
    integers: Sequence[int]
    characters: str
    footer: Sequence[float] = field(default=())

    @property
    def count(self) -> int:
        return self.integers[_NPTS]

    @property
    def is_plausible(self) -> bool:
        flags = (-1, 0, 1, _UNDEFINED)
        kinds = (1, 2, 3, 4, 51, _UNDEFINED)
        numbers = self.integers
        return numbers[_NVHDR] in (6, 7) and numbers[_LEVEN] in flags and numbers[_IFTYPE] in kinds

    def value(self, name: str) -> float | None:
        value = self.floats[_FLOATS[name]]
        if value == _UNDEFINED or not math.isfinite(value):
            return None
        # A program that knows only version 6 may have changed the header and left the footer stale.
        if self.footer and name in _FOOTER and math.isclose(self.footer[_FOOTER[name]], value, rel_tol=1e-6):
            return self.footer[_FOOTER[name]]
        return value

    def word(self, at: int) -> str:
        text = self.characters[at : at + 8].partition("\0")[0].strip()
        return "" if text.startswith(_UNDEFINED_WORDS) else text


def _binary_header(head: bytes) -> tuple[_Header, str] | None:
    for order in "<>" if len(head) >= _HEADER_BYTES else "":
        integers = np.frombuffer(head, f"{order}i4", 40, offset=280).tolist()
        if integers[_NVHDR] in (6, 7):
            # The shortest decimal that gives each float32 is what its writer meant.
            floats = [float(str(value)) for value in np.frombuffer(head, f"{order}f4", 70)]
            header = _Header(floats, integers, head[440:_HEADER_BYTES].decode("latin-1"))
            return (header, order) if header.is_plausible else None
    return None


def _text_header(lines: Sequence[str]) -> _Header | None:
    words = " ".join(lines[:_NUMBER_LINES]).split()
    if len(words) != 110 or len(lines) < _NUMBER_LINES + _TEXT_LINES:
        return None
    characters = "".join(line.ljust(24)[:24] for line in lines[_NUMBER_LINES:][:_TEXT_LINES])
    try:
        header = _Header([float(w) for w in words[:70]], [int(w) for w in words[70:]], characters)
    except ValueError:
        return None
    return header if header.is_plausible else None


def _siting(header: _Header) -> headers.Siting:
    return headers.Siting.of(
        latitude=header.value("stla"),
        longitude=header.value("stlo"),
        elevation_m=header.value("stel"),
        depth_m=header.value("stdp"),
        azimuth_deg=header.value("cmpaz"),
        from_vertical_deg=header.value("cmpinc"),
    )


def _channel(header: _Header) -> ChannelId:
    if not header.word(_KSTNM):
        raise BadInput("the header names no station. Set KSTNM.")
    siting = _siting(header)
    # Old files give only the orientation, and their three components must not become one channel.
    across = {0.0: "N", 90.0: "E"}.get(siting.azimuth_deg, "") if siting.azimuth_deg is not None else ""
    component = "Z" if siting.dip_deg in (-90, 90) else across if siting.dip_deg == 0 else ""
    # These are often typed by hand, and in small letters they would match no metadata.
    network, station = (
        w.upper() if w.islower() and w.isalnum() else w for w in map(header.word, (_KNETWK, _KSTNM))
    )
    return headers.channel_id(network, station, header.word(_KHOLE), header.word(_KCMPNM) or component)


def _start_ns(header: _Header) -> int:
    year, day, hour, minute, second, millisecond = clock = header.integers[:6]
    if _UNDEFINED in clock:
        raise BadInput("the header has no reference time, so the samples have no date. Set NZYEAR to NZMSEC.")
    limits = zip(clock, (0, 1, 0, 0, 0, 0), (9998, 366, 24, 60, 60, 1000), strict=True)
    if not all(low <= value <= high for value, low, high in limits):
        raise BadInput(f"the reference time, {year} day {day} {hour}:{minute}:{second}, is not a real time")
    elapsed = timedelta(days=day - 1, hours=hour, minutes=minute, seconds=second, milliseconds=millisecond)
    reference = datetime(year + 1900 if year < 100 else year, 1, 1, tzinfo=UTC) + elapsed
    return to_ns(reference) + round(min(max(header.value("b") or 0.0, -1e12), 1e12) * 1e6) * 1000


def _batches(header: _Header, chunks: Iterable[Samples]) -> Iterator[Contents]:
    if header.integers[_IFTYPE] not in (_ITIME, _UNDEFINED) or header.integers[_LEVEN] == 0:
        raise BadInput("it holds a spectrum or unevenly spaced values, not an evenly sampled time series")
    if header.count < 1:
        raise BadInput("it holds no samples")
    rate_hz = headers.intended_rate_hz(header.value("delta") or 0.0)
    whole = Trace(_channel(header), _start_ns(header), rate_hz, np.empty(0, np.float32))
    done = 0
    for samples in chunks:
        contents = headers.contents_of(replace(whole, start_ns=whole.time_ns(done), samples=samples))
        yield _siting(header).describe(contents)
        done += len(samples)
    if done < header.count:
        yield Contents(problems=[f"it ends after {done:,} of its {header.count:,} samples"])


def _read_binary(source: Source) -> Iterator[Contents]:
    if (found := _binary_header(source.head)) is None:
        raise BadInput("it has no SAC header")
    header, order = found
    with source.path.open("rb") as file:
        if header.integers[_NVHDR] == 7 and header.count > 0:
            file.seek(_HEADER_BYTES + 4 * header.count)
            if len(footer := file.read(8 * _FOOTER_LENGTH)) == 8 * _FOOTER_LENGTH:
                header = replace(header, footer=np.frombuffer(footer, f"{order}f8").tolist())
        file.seek(_HEADER_BYTES)
        present = min(header.count, (source.path.stat().st_size - _HEADER_BYTES) // 4)
        sizes = (min(headers.BATCH_SAMPLES, present - at) for at in range(0, present, headers.BATCH_SAMPLES))
        chunks = (headers.exact(np.frombuffer(file.read(4 * size), f"{order}f4")) for size in sizes)
        yield from _batches(header, chunks)


def _text_values(lines: Iterable[tuple[int, str]]) -> Iterator[float]:
    for number, line in lines:
        try:
            yield from [float(word) for word in line.split()]
        except ValueError:
            raise BadInput(f"{line[:80]!r} is not a row of numbers", place=f"line {number}") from None


def _text_chunks(values: Iterator[float]) -> Iterator[Samples]:
    while len(chunk := np.fromiter(islice(values, headers.BATCH_SAMPLES), np.float64)):
        # SAC's samples are single precision, of which the text is a rendering.
        with np.errstate(over="ignore"):
            single = chunk.astype(np.float32)
        yield single


def _header_lines(source: Source) -> tuple[list[str], int]:
    """The header's lines, and the number of the last. Its rows of text may be blank."""
    text = head_text(source)
    lines = text.lstrip().split("\n")[: _NUMBER_LINES + _TEXT_LINES]
    return lines, text[: len(text) - len(text.lstrip())].count("\n") + len(lines)


def _read_text(source: Source) -> Iterator[Contents]:
    lines, last = _header_lines(source)
    if (header := _text_header(lines)) is None:
        raise BadInput("it has no SAC header")
    values = _text_values(row for row in headers.numbered_lines(source) if row[0] > last)
    yield from _batches(header, _text_chunks(islice(values, max(header.count, 0))))


def _is_text(source: Source) -> bool:
    return b"12345" in source.head[:8192].replace(b"\0", b"") and bool(_text_header(_header_lines(source)[0]))


FORMATS = (
    Format("SAC", lambda source: _binary_header(source.head) is not None, _read_binary),
    Format("alphanumeric SAC", _is_text, _read_text),
)
