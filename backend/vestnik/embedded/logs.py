"""The log files of child processes."""

import re
from pathlib import Path
from typing import BinaryIO

from vestnik.errors import VestnikError

LARGEST_LOG_BYTES = 10_000_000
TAIL_BYTES = 4000


def open_log(path: Path) -> BinaryIO:
    """Open a log to append to, after setting aside one that has grown large."""
    try:
        if path.exists() and path.stat().st_size > LARGEST_LOG_BYTES:
            path.replace(path.with_suffix(".log.1"))
        return path.open("ab")
    except OSError as error:
        raise VestnikError(f"Cannot write to {path} ({error.strerror}).") from error


def last_complaint(path: Path) -> str:
    """The line near a log's end that best says why its process ended."""
    with path.open("rb") as log:
        log.seek(max(0, path.stat().st_size - TAIL_BYTES))
        lines = log.read().decode(errors="replace").strip().splitlines() or ["it gave no reason"]
    marked = [found[1] for line in lines[-5:] if (found := re.search(r"(?:FATAL|PANIC|error): +(.+)", line))]
    return (marked or lines)[-1].strip().rstrip(".")
