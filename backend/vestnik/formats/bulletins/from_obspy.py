"""Events that ObsPy has read, as our records. They go by way of QuakeML, so that as much is kept."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from vestnik.formats.base import Contents
from vestnik.formats.bulletins.quakeml import read_events
from vestnik.formats.xml import Element, parse_fragment

_LINE = re.compile(r"line \w+")


def from_obspy(events: Iterable[Any]) -> Iterator[Contents]:
    """Takes a catalogue or any other iterable of events. A problem's place is the event's number."""
    for number, event in enumerate(events, 1):
        for contents in read_events(_as_quakeml(event)):
            contents.problems = [_LINE.sub(f"event {number}", text, count=1) for text in contents.problems]
            yield contents


def _as_quakeml(event: Any) -> list[Element]:
    from obspy import Catalog

    with warnings.catch_warnings():
        # It warns of ids that QuakeML forbids, which the reader mends.
        warnings.simplefilter("ignore")
        Catalog([event]).write(buffer := io.BytesIO(), format="QUAKEML")
    return parse_fragment(buffer.getvalue()).findall("*/{*}event")
