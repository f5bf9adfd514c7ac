"""One miniSEED day file on disk, kept in time order because SDS readers search it by bisection."""

import os
from collections.abc import Iterable
from pathlib import Path

from vestnik.formats.waveforms import miniseed
from vestnik.records.time import Span
from vestnik.records.waveform import Trace


def size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def read(path: Path, span: Span | None = None) -> list[Trace]:
    return miniseed.decode(_bytes(path), span)


def append(path: Path, traces: Iterable[Trace]) -> None:
    """Add traces that come after everything in the file."""
    _write(path, "ab", map(miniseed.encode, sorted(traces, key=lambda t: t.start_ns)))


def merge(path: Path, traces: Iterable[Trace]) -> None:
    """Add traces anywhere. A reader sees the old file or the new, and a torn last record is dropped."""
    buffers = [_bytes(path), *map(miniseed.encode, traces)]
    records = sorted((r for buffer in buffers for r in miniseed.split_records(buffer)), key=lambda r: r[0])
    draft = path.with_name(f".{path.name}.new")
    _write(draft, "wb", (record for _, record in records))
    draft.replace(path)


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


def _write(path: Path, mode: str, blocks: Iterable[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open(mode) as file:
        file.writelines(blocks)
        file.flush()
        os.fsync(file.fileno())
