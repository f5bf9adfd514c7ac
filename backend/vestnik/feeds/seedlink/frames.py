"""Cutting what a SeedLink server sends into replies, packets and INFO documents."""

import re
from dataclasses import dataclass

from vestnik.errors import BadInput

HEADER_BYTES = 8
PACKET_BYTES = HEADER_BYTES + 512
SEQUENCES = 1 << 24
MAX_LINE_BYTES = 1024
MAX_INFO_BYTES = 64 << 20

_HEADER = re.compile(rb"SL(?:(?P<sequence>[0-9A-Fa-f]{6})|INFO.(?P<more>.))", re.DOTALL)
_PACKET_START = re.compile(rb"SL(?:[0-9A-F]{6}|INFO [* ])[0-9 \0]{6}[DRQM]")
_PACKET_START_BYTES = 15
_BINARY = re.compile(rb"[\0-\x08\x0e-\x1f]")


@dataclass(frozen=True, slots=True)
class Packet:
    sequence: int
    record: bytes

    @property
    def claims_samples(self) -> bool:
        """A log or a timing note gives no count of samples, or no rate."""
        return any(self.record[30:32]) and any(self.record[32:34])


@dataclass(frozen=True, slots=True)
class Info:
    xml: bytes


Frame = Packet | Info | str


class Framer:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._info = bytearray()

    def add(self, received: bytes) -> None:
        self._buffer += received

    def line(self) -> str | None:
        """The next line of text, or None until more has come."""
        line, ended, _ = self._buffer[:MAX_LINE_BYTES].partition(b"\r\n")
        if _BINARY.search(line) or len(line) == MAX_LINE_BYTES:
            raise BadInput("bytes that are neither a reply nor a packet of 512-byte miniSEED")
        if not ended:
            return None
        del self._buffer[: len(line) + 2]
        return line.decode(errors="replace").strip()

    def frame(self) -> Frame | None:
        """The next whole frame, or None until more has come."""
        while header := _HEADER.match(bytes(self._buffer[:HEADER_BYTES])):
            if len(self._buffer) < PACKET_BYTES:
                return None
            record = self._record()
            if header["sequence"]:
                return Packet(int(header["sequence"], 16), record)
            self._info += _text_of(record)
            if len(self._info) > MAX_INFO_BYTES:
                raise BadInput(f"an INFO document of more than {MAX_INFO_BYTES >> 20} MiB")
            if header["more"] != b"*":
                xml, self._info = bytes(self._info), bytearray()
                return Info(xml)
        if self._buffer.startswith(b"END"):  # It has no line ending.
            del self._buffer[:3]
            return "END"
        return self.line()

    def _record(self) -> bytes:
        # Half a packet, made up to length by the next, could pass for samples.
        if _PACKET_START.search(self._buffer, 1, PACKET_BYTES + _PACKET_START_BYTES - 1):
            raise BadInput("a packet that was cut short")
        record = bytes(self._buffer[HEADER_BYTES:PACKET_BYTES])
        del self._buffer[:PACKET_BYTES]
        return record


def _text_of(record: bytes) -> bytes:
    """The payload of a miniSEED log record. Its offset fits the record in only one byte order."""
    big = int.from_bytes(record[44:46], "big") < len(record)
    start, count = (int.from_bytes(record[at : at + 2], "big" if big else "little") for at in (44, 30))
    return record[start : start + count]
