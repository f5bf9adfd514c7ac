"""The sample formats that a wfdisc's `datatype` names."""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.css.e1 import read_e1
from vestnik.records.arrays import Samples

Decoder = Callable[[IO[bytes], int], Iterator[Samples]]
"""Gives pieces from the file's position on, until it has given the count or the file ends."""

_SAMPLES_AT_ONCE = 1 << 18
_SAC_HEADER_BYTES = 632
_SAC_VERSION_AT = 304


def _chunks(file: IO[bytes], count: int, width: int) -> Iterator[bytes]:
    while count > 0 and len(raw := file.read(min(count, _SAMPLES_AT_ONCE) * width)) >= width:
        count -= len(raw) // width
        yield raw[: len(raw) - len(raw) % width]


def _binary(stored: str, file: IO[bytes], count: int) -> Iterator[Samples]:
    dtype = np.dtype(stored)
    native = np.dtype(np.int32) if dtype.kind == "i" else dtype.newbyteorder("=")
    return (np.frombuffer(raw, dtype).astype(native) for raw in _chunks(file, count, dtype.itemsize))


def _three_bytes(order: str, file: IO[bytes], count: int) -> Iterator[Samples]:
    for raw in _chunks(file, count, 3):
        padded = np.zeros((len(raw) // 3, 4), np.uint8)
        padded[:, slice(0, 3) if order == ">" else slice(1, 4)] = np.frombuffer(raw, np.uint8).reshape(-1, 3)
        yield (padded.view(f"{order}i4").ravel() >> 8).astype(np.int32)


def _text(width: int, dtype: str, file: IO[bytes], count: int) -> Iterator[Samples]:
    for raw in _chunks(file, count, width):
        try:
            yield np.frombuffer(raw, f"S{width}").astype(dtype)
        except (ValueError, OverflowError):
            raise BadInput(f"it does not hold numbers of {width} characters each") from None


def _sac(file: IO[bytes], count: int) -> Iterator[Samples]:
    header = file.read(_SAC_HEADER_BYTES)
    for order in "<>" if len(header) == _SAC_HEADER_BYTES else "":
        if struct.unpack_from(f"{order}i", header, _SAC_VERSION_AT)[0] in (6, 7):
            return _binary(f"{order}f4", file, count)
    raise BadInput("it has no SAC header at that offset")


def _miniseed(file: IO[bytes], count: int) -> Iterator[Samples]:
    """The first record's channel, for as long as it runs without a break."""
    from pymseed import MiniSEEDError, MS3Record

    source_id, due_ns = None, 0.0
    try:
        for record in MS3Record.from_filelike(file, unpack_data=True):
            if not record.numsamples or record.samprate <= 0 or source_id not in (None, record.sourceid):
                continue
            interval_ns = 1e9 / record.samprate
            if source_id and abs(record.starttime - due_ns) > interval_ns / 2:
                raise BadInput("its miniSEED records have a gap or overlap that the row does not show")
            if record.sampletype == "t":
                raise BadInput("its miniSEED records hold text")
            source_id, due_ns = record.sourceid, record.starttime + record.numsamples * interval_ns
            yield record.np_datasamples.copy()
            if (count := count - record.numsamples) <= 0:
                return
    except (MiniSEEDError, ValueError):
        raise BadInput("a miniSEED record is damaged") from None


_BINARY = {"s4": ">i4", "i4": "<i4", "s2": ">i2", "i2": "<i2", "t4": ">f4", "t8": ">f8"}
_BINARY |= {"f4": "<f4", "u4": "<f4", "f8": "<f8"}
_TEXT = {"a": (15, "float32"), "b": (24, "float64"), "c": (12, "int32")}

DECODERS: dict[str, Decoder] = {
    **{name: partial(_binary, stored) for name, stored in _BINARY.items()},
    **{letter + mark: partial(_text, *form) for letter, form in _TEXT.items() for mark in "0#"},
    "s3": partial(_three_bytes, ">"),
    "i3": partial(_three_bytes, "<"),
    "e1": read_e1,
    "sc": _sac,
    "sd": _miniseed,
}
