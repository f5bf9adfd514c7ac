"""Stations that a file says belong together."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class StationGroup:
    """An array, by the network and station codes of its elements."""

    name: str
    stations: tuple[tuple[str, str], ...]
