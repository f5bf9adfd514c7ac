"""Reading SEISAN's Nordic format, in both versions: S-files, collections of them, and compact lists."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.bulletins import nordic_lines
from vestnik.formats.bulletins.nordic_lines import Phase
from vestnik.formats.bulletins.reading import Line, in_batches, noting, numbered_lines, unlocated
from vestnik.formats.text import head_text
from vestnik.records.bulletin import EventRecord, MagnitudeRecord, OriginRecord

# The year, month, day, hour, minute, second and distance class of a header line.
_HEADER = re.compile(r" [ \d]{3}\d [ \d]\d[ \d]\d.[ \d]{4} [ \d.]{4}.[LRD ]", re.ASCII)
_EVENT_TYPES = {
    "Q": "earthquake",
    "E": "explosion",
    "P": "explosion",
    "I": "induced or triggered event",
    "L": "landslide",
    "X": "landslide",
    "C": "ice quake",
    "G": "ice quake",
    "O": "other event",
}
_LINES_BEFORE_HEADER = 5


def _line_type(line: str) -> str:
    """The letter in column 80. Columns were counted in bytes, so accents may have moved it."""
    if len(line) == 80 or (len(line) < 80 <= len(line.encode(errors="replace"))):
        return line[-1]
    letter = line[79:80].strip()
    return letter or ("1" if _HEADER.match(line) and line[21] != " " else "4")


class _EventReader:
    def __init__(self, lines: list[Line]) -> None:
        self._first_number, self._main = lines[0]
        self._problems: list[str] = []
        self._time: datetime | None = None
        self._origins: list[OriginRecord] = []
        self._loose_magnitudes: list[MagnitudeRecord] = []
        self._phases: list[Phase] = []
        self._header = ""
        self._name: str | None = None
        self._locality: str | None = None
        for number, line in lines:
            with noting(self._problems, number):
                self._add(line.ljust(80), _line_type(line))

    def _add(self, line: str, kind: str) -> None:
        if kind == "1":
            self._add_header(line)
        elif kind == "4" and self._time:
            nordic_lines.add_phase(self._phases, line, self._header, self._time)
        elif kind == "7":
            self._header = line
        elif kind == "E":
            self._refine(line[11:14], line, nordic_lines.with_errors)
        elif kind == "H":
            self._refine(line[60:63], line, nordic_lines.with_more_digits)
        elif kind == "I" and line[57:60] == "ID:":
            self._name = line[60:74].strip() or None
        elif kind == "3" and line[1:10].upper() == "LOCALITY:":
            self._locality = line.rstrip()[10:-1].strip() or None

    def _add_header(self, line: str) -> None:
        """A header without an epicentre only adds magnitudes."""
        time = nordic_lines.origin_time(line)
        self._time = self._time or time
        if origin := nordic_lines.origin(line):
            self._origins.append(origin)
        else:
            self._loose_magnitudes += nordic_lines.magnitudes(line)

    def _refine(self, agency: str, line: str, refine: nordic_lines.Refinement) -> None:
        """The line belongs to the origin of the agency that it names, or else to the main one."""
        authors = [origin.author for origin in self._origins]
        if agency.strip() in authors:
            index = authors.index(agency.strip())
        elif authors and self._main[23:38].strip():
            index = 0
        else:
            return
        self._origins[index] = refine(self._origins[index], line)

    def contents(self) -> Contents:
        if not self._origins:
            return unlocated(self._first_number, [phase.pick for phase in self._phases], self._problems)
        main, *others = self._origins
        arrivals = tuple(phase.arrival for phase in self._phases if phase.arrival)
        main = replace(main, arrivals=arrivals, magnitudes=(*main.magnitudes, *self._loose_magnitudes))
        record = EventRecord(
            origins=(main, *others),
            picks=tuple(phase.pick for phase in self._phases if not phase.arrival),
            event_type=_EVENT_TYPES.get(self._main[22:23].upper()),
            description=self._locality,
            source_id=self._name,
        )
        return Contents(events=[record], problems=self._problems)


def _event_lines(source: Source) -> Iterator[list[Line]]:
    """An event starts at a header line that follows a blank line or a phase; in a compact file, at each."""
    head = head_text(source).strip("\n").split("\n")[:-1]
    compact = len(head) > 0 and all(line.strip() and _line_type(line.rstrip()) == "1" for line in head)
    double_spaced = len(head) > 2 and not any(line.strip() for line in head[1::2])
    lines: list[Line] = []
    blanks = 0
    for number, line in numbered_lines(source):
        if not line:
            blanks += 1
            continue
        is_header = _line_type(line) == "1"
        if lines and is_header:
            last = lines[-1][1]
            if blanks > double_spaced or _line_type(last) == "4" or (compact and line[:21] != last[:21]):
                yield lines
                lines = []
        if lines or is_header:
            lines.append((number, line))
        blanks = 0
    if lines:
        yield lines


def _read(source: Source) -> Iterator[Contents]:
    return in_batches(_EventReader(lines).contents() for lines in _event_lines(source))


def _recognises(source: Source) -> bool:
    start = replace(source, head=source.head[:4096])
    lines = [line.rstrip() for line in head_text(start).split("\n") if line.strip()][:_LINES_BEFORE_HEADER]
    return any(_HEADER.match(line) and len(line) <= 80 and _line_type(line) == "1" for line in lines)


FORMATS = (Format("Nordic bulletin", _recognises, _read),)
