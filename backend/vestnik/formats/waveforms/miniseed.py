"""miniSEED 2 and 3, read record by record so that damage costs only the records it touches."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from pymseed import DataEncoding, MiniSEEDError, MS3Record, get_error_messages

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.waveforms.miniseed_codes import channel_of, source_id_of
from vestnik.records.arrays import Samples
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, to_ns
from vestnik.records.waveform import Trace

BATCH_BYTES = 8 << 20

_HEADER_2 = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]")
_HEADER = re.compile(_HEADER_2.pattern + rb"|MS\x03")
_SECOND_AT = 26
_WHOLE_SECOND = re.compile(rb"[\0-\x3b].(?:\x27\x10|\x10\x27)", re.DOTALL)
"""A version 2 start's second, a spare byte, and a fraction of 10,000 in either byte order."""
_SEED_VOLUME = re.compile(rb"[0-9 ]{6}V")
_SHORTEST_RECORD_BYTES = 40
_MAX_STEIM2_STEP = 1 << 29
# A record further than this from where its predecessors put it starts a trace of its own,
# so a drifting clock is followed and not averaged away.
_DRIFT_SAMPLES = 0.1
_HEADER_RESOLUTION_NS = 100_000
_QUALITY_STEP_PERCENT = 10


@dataclass
class _Scan:
    """A walk over a buffer's records that steps over whatever is not one."""

    buffer: bytes | bytearray
    file_offset: int = 0
    more_to_come: bool = False
    offset: int = 0
    damage: list[tuple[int, int, str]] = field(default_factory=list)

    def __iter__(self) -> Iterator[MS3Record]:
        while self.offset < len(self.buffer):
            try:
                for record in MS3Record.from_buffer(memoryview(self.buffer)[self.offset :]):
                    yield record
                    self.offset += record.reclen
            except MiniSEEDError as error:
                cut_short = error.status_code > 0 or len(self.buffer) - self.offset < _SHORTEST_RECORD_BYTES
                if cut_short and self.more_to_come:
                    return
                if self._carry_whole_second():
                    continue
                self._step_over("the record is cut short" if cut_short else "not a valid miniSEED record")

    def reject(self, length: int, cause: str) -> None:
        start = self.file_offset + self.offset
        if self.damage and self.damage[-1][1:] == (start, cause):
            start = self.damage.pop()[0]
        self.damage.append((start, self.file_offset + self.offset + length, cause))

    def _carry_whole_second(self) -> bool:
        """Some converters round a start's fraction up to 10,000 ten-thousandths, which libmseed refuses."""
        second = self.offset + _SECOND_AT
        if not (_HEADER_2.match(self.buffer, self.offset) and _WHOLE_SECOND.match(self.buffer, second)):
            return False
        if not isinstance(self.buffer, bytearray):
            self.buffer = bytearray(self.buffer)
        self.buffer[second : second + 4] = self.buffer[second] + 1, 0, 0, 0
        return True

    def _step_over(self, cause: str) -> None:
        following = _HEADER.search(self.buffer, self.offset + 1)
        stop = following.start() if following else len(self.buffer)
        blank = not self.buffer[self.offset : stop].strip(b" \0" + b"0123456789")
        self.reject(stop - self.offset, "blank" if blank else cause)
        self.offset = stop


@dataclass
class _Piece:
    """Consecutive records of one channel, on their way to being a trace."""

    first: Trace
    parts: list[Samples] = field(default_factory=list)
    count: int = 0
    quality_sum: float = 0.0

    def takes(self, record: Trace) -> bool:
        first = self.first
        slack = min(0.5, max(_DRIFT_SAMPLES, _HEADER_RESOLUTION_NS * first.rate_hz / 1e9))
        quality, usual = record.timing_quality_percent, first.timing_quality_percent
        return (
            record.rate_hz == first.rate_hz
            and record.samples.dtype == first.samples.dtype
            and abs(first.position(record.start_ns) - self.count) <= slack
            and (quality is None) == (usual is None)
            and abs((quality or 0) - (usual or 0)) <= _QUALITY_STEP_PERCENT
        )

    def add(self, record: Trace) -> None:
        self.parts.append(record.samples)
        self.count += len(record)
        self.quality_sum += len(record) * (record.timing_quality_percent or 0)

    def trace(self) -> Trace:
        first = self.first
        quality = None if first.timing_quality_percent is None else self.quality_sum / self.count
        return Trace(first.channel, first.start_ns, first.rate_hz, np.concatenate(self.parts), quality)


@lru_cache(maxsize=1024)
def _timing_quality(extra_headers: str) -> float | None:
    try:
        quality = float(json.loads(extra_headers)["FDSN"]["Time"]["Quality"])
    except (ValueError, KeyError, TypeError):
        return None
    return quality if 0 <= quality <= 100 else None


def _unpack(record: MS3Record) -> Trace:
    try:
        channel = channel_of(record.sourceid)
        record.unpack_data()
        extra_headers = record.extra
    except (MiniSEEDError, UnicodeDecodeError) as error:
        raise BadInput("the record cannot be decoded") from error
    # Some digitisers leave the check value at zero, which says nothing against their samples.
    if any("integrity" in message and not message.endswith("Xn=0") for message in get_error_messages()):
        raise BadInput("the samples fail their Steim integrity check")
    if not 1e-7 < record.samprate < 1e7:
        raise BadInput(f"the sample rate is {record.samprate:g} Hz")
    samples = record.np_datasamples.copy()
    return Trace(channel, record.starttime, record.samprate, samples, _timing_quality(extra_headers))


def _traces(scan: _Scan, span: Span | None = None) -> list[Trace]:
    after_ns, before_ns = (to_ns(span.start) - 1000, to_ns(span.end)) if span else (-math.inf, math.inf)
    pieces: list[_Piece] = []
    latest: dict[ChannelId, _Piece] = {}
    for record in scan:
        if record.starttime > before_ns or record.endtime < after_ns:
            continue
        if not (record.samplecnt and record.samprate) or record.encoding == DataEncoding.TEXT:
            continue  # a log or a timing note, not a series
        try:
            unpacked = _unpack(record)
        except BadInput as error:
            scan.reject(record.reclen, error.cause)
            continue
        piece = latest.get(unpacked.channel)
        if piece is None or not piece.takes(unpacked):
            pieces.append(piece := _Piece(unpacked))
            latest[unpacked.channel] = piece
        piece.add(unpacked)
    return [piece.trace() for piece in pieces if piece.count]


def decode(buffer: bytes, span: Span | None = None) -> list[Trace]:
    """The samples of every whole record, or just those within a span."""
    traces = _traces(_Scan(buffer), span)
    return [cut for trace in traces if len(cut := trace.within(span))] if span else traces


def split_records(buffer: bytes) -> Iterator[tuple[int, bytes]]:
    """Each whole record's start in nanoseconds, and its bytes."""
    scan = _Scan(buffer)
    return ((record.starttime, buffer[scan.offset : scan.offset + record.reclen]) for record in scan)


def encode(trace: Trace, version: int | None = None) -> bytes:
    """Records holding exactly these samples: version 2 where the codes fit it, unless one is asked for."""
    samples = np.ascontiguousarray(trace.samples, trace.samples.dtype.newbyteorder("="))
    if samples.dtype.kind in "iu" and np.array_equal(narrow := samples.astype(np.int32), samples):
        small_steps = np.abs(np.diff(narrow.astype(np.int64))).max(initial=0) < _MAX_STEIM2_STEP
        samples, kind, encoding = narrow, "i", DataEncoding.STEIM2 if small_steps else DataEncoding.INT32
    elif samples.dtype == np.float32:
        kind, encoding = "f", DataEncoding.FLOAT32
    else:
        samples, kind, encoding = samples.astype(np.float64), "d", DataEncoding.FLOAT64

    # Version 2 pads its last record, which would bloat a file that grows a few seconds at a time.
    record = MS3Record(reclen=4096 if len(trace) > 8192 else 512, encoding=encoding)
    record.formatversion = version or (2 if trace.channel.fits_miniseed2 else 3)
    record.sourceid = source_id_of(trace.channel)
    record.starttime = trace.start_ns
    record.samprate = trace.rate_hz
    record.pubversion = 2  # quality code D
    if trace.timing_quality_percent is not None:
        record.set_extra_header("/FDSN/Time/Quality", round(trace.timing_quality_percent))
    return b"".join(record.generate(samples, kind))


def read(source: Source) -> Iterator[Contents]:
    """A miniSEED file, or the data records of a SEED volume."""
    is_volume = bool(_SEED_VOLUME.match(source.head))
    scan, usable, first_problem = _Scan(b""), is_volume, None
    with source.path.open("rb") as file:
        while True:
            block = file.read(BATCH_BYTES)
            more = len(block) == BATCH_BYTES
            scan = _Scan(scan.buffer[scan.offset :] + block, scan.file_offset + scan.offset, more)
            traces = _traces(scan)
            # A volume opens with its control headers, which are no damage.
            problems = list(_described(d for d in scan.damage if not (is_volume and d[0] == 0)))
            usable = usable or bool(traces)
            first_problem = first_problem or next(iter(problems), None)
            if not more and not usable and first_problem:
                raise BadInput(first_problem)
            yield Contents(traces=traces, problems=problems)
            if not more:
                return


def _described(damage: Iterable[tuple[int, int, str]]) -> Iterator[str]:
    return (f"bytes {start}-{stop - 1}: {cause}" for start, stop, cause in damage)


def _record_at(head: bytes, offset: int) -> bool:
    try:
        next(MS3Record.from_buffer(memoryview(head)[offset:], validate_crc=False))
    except MiniSEEDError as error:
        is_cut_short = (
            error.status_code > 0
        )  # a valid header, though the rest lies past the head or is missing
        return is_cut_short or bool(_WHOLE_SECOND.match(head, offset + _SECOND_AT))
    return True


def _starts_with_record(source: Source) -> bool:
    return bool(_HEADER.match(source.head)) and _record_at(source.head, 0)


def _has_record_after_damage(source: Source) -> bool:
    starts = (at for at in range(128, len(source.head) - 128, 128) if _HEADER.match(source.head, at))
    return not _SEED_VOLUME.match(source.head) and any(_record_at(source.head, at) for at in starts)


FORMATS = (
    Format("miniSEED", _starts_with_record, read),
    Format("miniSEED", _has_record_after_damage, read, last_resort=True),
)
