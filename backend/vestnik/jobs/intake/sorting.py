"""Deciding what each file is, and which files are read as part of another."""

from dataclasses import dataclass
from pathlib import Path

from vestnik.errors import VestnikError
from vestnik.formats import containers, registry
from vestnik.formats.base import Format, Source
from vestnik.jobs.intake.walk import Found, real

UNRECOGNISED = "not in a format that Vestnik reads"


@dataclass(frozen=True, slots=True)
class Entry:
    found: Found
    format: Format | None = None
    packed: bool = False
    companions: frozenset[str] = frozenset()
    refused_because: str | None = None


def identify(found: Found, fence: Path | None) -> Entry:
    if found.unrelated_because or found.unreadable_because:
        return Entry(found, refused_because=found.unreadable_because)
    try:
        source = Source.of(found.path, fence=fence)
        # A tar shows its first member in its first bytes, so containers are looked for first.
        if containers.is_container(source):
            return Entry(found, packed=True)
        if (format := registry.recognise(source)) is None:
            return Entry(found)
        return Entry(found, format, companions=frozenset(map(real, format.companions(source))))
    except Exception as error:
        return Entry(found, refused_because=explain(error))


def leaders(entries: list[Entry]) -> list[tuple[Entry, int]]:
    """The entries that no other takes in, each with how many it takes in.

    Where two name each other, the one that takes in more leads.
    """
    free = {entry.found.real_path: entry for entry in entries}
    followers: dict[str, int] = {}
    for entry in sorted((e for e in entries if e.companions), key=lambda e: -len(e.companions)):
        if (key := entry.found.real_path) in free:
            taken = [other for other in entry.companions - {key} if other in free and other not in followers]
            followers[key] = len(taken)
            for other in taken:
                del free[other]
    return [(entry, followers.get(key, 0)) for key, entry in free.items()]


def explain(error: Exception) -> str:
    """Why a file is refused, in words for the person who imported it."""
    if isinstance(error, VestnikError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"it cannot be read ({error.strerror})"
    # A database error wraps the driver's, whose first line is the cause.
    detail = str(getattr(error, "orig", error)).strip().partition("\n")[0][:200]
    return f"it met an unexpected error ({type(error).__name__}: {detail}). Please report this."
