"""Arrays in words."""

from collections.abc import Iterator

from vestnik.cli.array_suggestions import length
from vestnik.pipeline.array_outline import Part
from vestnik.store.tables.arrays import Array

_NAMES_SHOWN = 4


def described(array: Array, parts: list[Part]) -> Iterator[str]:
    yield f"{array.name}: {' '.join(array.patterns)}"
    for part in parts:
        yield from (f"  {line}" for line in _part(part))
    if not parts:
        yield "  No vertical seismometer or microbarometer matches yet. Those imported later join it."
    if delays := [f"{name} {delay_s:+g} s" for name, delay_s in sorted(array.delays_s.items())]:
        yield f"  Delays: {', '.join(delays)}."


def _part(part: Part) -> Iterator[str]:
    if part.sites:
        count, centre = len(part.sites), part.layout.channels[0].name
        elements = f"{count} {part.kind} element{'s' * (count != 1)}"
        yield f"{elements}, aperture {length(part.sites.aperture_km)}, timed at {centre}."
    if unplaced := [channel.name for channel in part.layout.unplaced]:
        yield f"Left out until their coordinates are imported: {_some(unplaced)}."
    if part.sites and (because := part.no_direction_because):
        left = "Beams still give onsets and amplitudes" if part.kind == "seismic" else "PMCC finds nothing"
        yield f"Back azimuth and slowness cannot be measured, because {because}. {left}."


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
