"""What every reader is: a test for a file's first bytes, and a function that yields its contents."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from vestnik.records.bulletin import EventRecord, PickRecord
from vestnik.records.inventory import ChannelRecord, NetworkRecord, StationRecord
from vestnik.records.station_groups import StationGroup
from vestnik.records.waveform import Trace

HEAD_BYTES = 65536


@dataclass(frozen=True, slots=True)
class Source:
    """A file to read."""

    path: Path
    head: bytes
    """Its first `HEAD_BYTES`."""
    fence: Path | None = None
    """The folder that files it names must stay inside. None for a file that the user named in person."""

    @classmethod
    def of(cls, path: Path, *, fence: Path | None = None) -> "Source":
        with path.open("rb") as file:
            return cls(path, file.read(HEAD_BYTES), fence)


@dataclass(slots=True)
class Contents:
    """One batch from a file. A large file comes as many, so that memory stays flat."""

    traces: list[Trace] = field(default_factory=list)
    networks: list[NetworkRecord] = field(default_factory=list)
    stations: list[StationRecord] = field(default_factory=list)
    channels: list[ChannelRecord] = field(default_factory=list)
    arrays: list[StationGroup] = field(default_factory=list)
    """They come with their stations."""
    events: list[EventRecord] = field(default_factory=list)
    picks: list[PickRecord] = field(default_factory=list)
    """Arrivals that belong to no event."""
    problems: list[str] = field(default_factory=list)
    """Parts of the file that could not be used, each as "place: cause"."""


def _alone(source: Source) -> Iterable[Path]:
    return ()


@dataclass(frozen=True, slots=True)
class Format:
    name: str
    recognises: Callable[[Source], bool]
    """Quick, and decided by content wherever the format has a signature."""
    read: Callable[[Source], Iterator[Contents]]
    """Raises `BadInput` if the file cannot be used at all."""
    companions: Callable[[Source], Iterable[Path]] = _alone
    """Other files that `read` takes in with this one, so that they are not read again or called skipped."""
    last_resort: bool = False
    """The test is loose or slow, and is tried only after every other format's."""
    family: str | None = None
    """What a summary counts it as, if not by its name."""
    skipped_because: str | None = None
    """Set for a format that is recognised only to say why it is passed over."""
