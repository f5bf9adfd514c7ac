"""Finding the files under some paths."""

import os
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Found:
    path: Path
    named: bool
    """The user gave this very path, rather than a folder above it."""
    unrelated_because: str | None = None
    """It holds no data, which is an error only if it was named."""
    unreadable_because: str | None = None

    @property
    def real_path(self) -> str:
        return real(self.path)


def real(path: Path) -> str:
    """One name for all the ways to a file."""
    return os.path.realpath(path)


def walk(paths: Iterable[Path], fence: Path | None = None) -> Iterator[Found]:
    """Each file once, in name order, following links. Named files come before the folders' contents."""
    seen: set[str] = set()
    ahead = [(path, True) for path in sorted(paths, key=os.path.isdir)][::-1]
    while ahead:
        path, named = ahead.pop()
        if (key := real(path)) in seen:
            continue
        seen.add(key)
        if fence and not Path(key).is_relative_to(real(fence)):
            yield Found(path, named, unrelated_because="a link that leads out of the folder")
            continue
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                ahead += [(child, False) for child in sorted(path.iterdir(), reverse=True)]
            else:
                yield Found(path, named, _why_no_data(status))
        except OSError as error:
            yield _unreachable(path, named, error)


def _why_no_data(status: os.stat_result) -> str | None:
    if not stat.S_ISREG(status.st_mode):
        # Opening a pipe would wait for ever.
        return "a pipe, socket or device, not a file"
    return None if status.st_size else "an empty file"


def _unreachable(path: Path, named: bool, error: OSError) -> Found:
    if os.path.islink(path) and not isinstance(error, PermissionError):  # noqa: PTH114 (Path's can raise)
        return Found(path, named, unrelated_because="a link that leads nowhere")
    if isinstance(error, FileNotFoundError):
        return Found(path, named, unrelated_because="there is no such file or folder")
    return Found(path, named, unreadable_because=f"it cannot be read ({error.strerror})")
