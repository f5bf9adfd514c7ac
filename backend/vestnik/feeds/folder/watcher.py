"""Telling when a file is ready to be read.

The folder is polled, since network file systems send no notice of what other hosts write.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from vestnik.errors import VestnikError
from vestnik.jobs.intake.walk import Found, walk

SETTLE_S = 5.0
GROWING_INTERVAL_S = 60.0

_BEING_COPIED = (".part", ".partial", ".filepart", ".crdownload", ".tmp")
_TAIL_BYTES = 512


class Version(NamedTuple):
    size_bytes: int
    changed_ns: int
    """The time of any change, which unlike that of modification is not set back by a copy."""


class Seen(NamedTuple):
    found: Found
    version: Version


def scan(folder: Path) -> dict[bytes, Seen]:
    """Every file by its path from the folder down, but for hidden ones and copies under way."""
    try:
        os.scandir(folder).close()
    except OSError as error:
        raise VestnikError(f"Cannot read the folder {folder} ({error.strerror}).") from error
    files = {}
    for found in walk([folder], fence=folder):
        path = found.path.relative_to(folder)
        if not any(part.startswith(".") for part in path.parts) and path.suffix.lower() not in _BEING_COPIED:
            files[os.fsencode(path)] = Seen(found, _version(found))
    return files


def _version(found: Found) -> Version:
    if not found.unrelated_because:
        with suppress(OSError):
            status = found.path.stat()
            return Version(status.st_size, status.st_ctime_ns)
    return Version(0, 0)


@dataclass(slots=True)
class _Change:
    version: Version
    first_at: float
    last_at: float


class Watcher:
    """Times changes by this host's clock, which a file server's need not agree with."""

    def __init__(self) -> None:
        self._changes: dict[bytes, _Change] = {}

    def ready(self, changed: Mapping[bytes, Seen], at: float) -> list[bytes]:
        """Of the files that differ from what was last read, those to read at this time, in seconds."""
        self._changes = {
            key: self._changes.get(key) or _Change(s.version, at, at) for key, s in changed.items()
        }
        ready = []
        for key, (found, version) in changed.items():
            change = self._changes[key]
            if change.version != version:
                change.version, change.last_at = version, at
            is_overdue = at - change.first_at >= GROWING_INTERVAL_S
            if at - change.last_at >= SETTLE_S or (is_overdue and not _ends_in_mid_line(found.path)):
                ready.append(key)
                del self._changes[key]
        return ready


def _ends_in_mid_line(path: Path) -> bool:
    """Half a record is seen to be one, but half a number in a line of text is another number."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        tail = file.read(_TAIL_BYTES)
        return not tail.endswith((b"\n", b"\r")) and all(byte >= 9 for byte in tail)
    return False
