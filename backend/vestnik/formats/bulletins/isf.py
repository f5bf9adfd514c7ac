"""Reading ISF and IMS1.0 bulletins: finding the events, and the blocks inside each."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.bulletins import isf_lines
from vestnik.formats.bulletins import vocabulary as words
from vestnik.formats.bulletins.gse import GSE_ORIGIN_HEADER
from vestnik.formats.bulletins.isf_lines import Phase
from vestnik.formats.bulletins.reading import Line, in_batches, noting, numbered_lines, unlocated
from vestnik.formats.text import head_text
from vestnik.records.bulletin import EventRecord, MagnitudeRecord, OriginRecord

_FLAGS = re.IGNORECASE | re.MULTILINE
_DATA_TYPE = re.compile(r"^ *DATA_TYPE[ \t]+(\w+)[ \t]*(\S*)", _FLAGS)
_ORIGIN_HEADER = re.compile(r"^ *Date +Time +Err +RMS +Latitude", _FLAGS)
_WAVEFORM = re.compile(r"^WID[12] +\d", _FLAGS)
# A station may be named EVENT, but its line has a time of day.
_EVENT = re.compile(r" *Event\b(?!.{23}\d\d:\d\d:\d\d) *(\S*) *(.*)", re.IGNORECASE)
_BLOCKS = {
    "date time err": "origins",
    "magnitude err nsta": "magnitudes",
    "sta dist evaz": "phases",
    "year volume page1": "other",
    "effects loctyp location": "other",
    "net chan f": "other",
}
_ORIGIN_LINK = re.compile(r"#OrigID\s+(\S+)", re.IGNORECASE)


class _EventReader:
    def __init__(self, line_number: int, name: str, region: str, *, ours: bool) -> None:
        self._line_number = line_number
        self._name = f"{words.OWN_IDS}/event/{name}" if ours else name
        self._region = region
        self._block = "other"
        self._problems: list[str] = []
        self._origins: list[OriginRecord] = []
        self._types: list[str | None] = []
        self._prime: int | None = None
        self._last_origin: int | None = None
        self._time: datetime | None = None
        self._magnitudes: list[tuple[str, MagnitudeRecord]] = []
        self._phase_lines: list[tuple[Line, str | None]] = []
        self._phase_origin: str | None = None
        self._stated_type: str | None = None
        self._simulated = False

    def add(self, number: int, line: str) -> None:
        if block := _BLOCKS.get(" ".join(line.lower().split()[:3])):
            self._block, self._phase_origin = block, None
        elif line.lstrip().startswith("("):
            self._add_comment(line.strip().removeprefix("(").removesuffix(")").strip())
        elif self._block == "phases":
            self._phase_lines.append(((number, line), self._phase_origin))
        elif self._block == "magnitudes":
            with noting(self._problems, number):
                self._magnitudes.append(isf_lines.magnitude(line))
        elif self._block == "origins" or isf_lines.starts_with_date(line):
            with noting(self._problems, number):
                self._add_origin(line)

    def _add_origin(self, line: str) -> None:
        self._last_origin = None
        self._time = isf_lines.origin_time(line)
        if origin := isf_lines.origin(line):
            self._last_origin = len(self._origins)
            self._origins.append(origin)
            self._types.append(isf_lines.event_type(line))

    def _add_comment(self, comment: str) -> None:
        if comment.upper().startswith("#PRIME") and self._last_origin is not None:
            self._prime = self._last_origin
        elif link := _ORIGIN_LINK.match(comment):
            self._phase_origin = link[1]
        elif (word := comment.removeprefix(words.IMS_TYPE_COMMENT)) != comment and word in words.EVENT_TYPES:
            self._stated_type = word
        self._simulated |= comment == words.SIMULATED_COMMENT

    def contents(self) -> Contents:
        if not self._origins:
            picks = [phase.pick for phase, _ in self._phases(self._time)] if self._time else []
            return unlocated(self._line_number, picks, self._problems)
        # Without a mark, the prime origin is the last.
        prime = len(self._origins) - 1 if self._prime is None else self._prime
        origins = [self._origins[prime], *self._origins[:prime], *self._origins[prime + 1 :]]
        phases = list(self._phases(origins[0].time))
        region = (
            self._region.removeprefix(words.SIMULATED_LABEL).lstrip(": ") if self._simulated else self._region
        )
        record = EventRecord(
            origins=tuple(self._filled(origins, phases)),
            picks=tuple(phase.pick for phase, _ in phases if not phase.arrival),
            event_type=self._stated_type or self._types[prime] or self._agreed_type(),
            description=region or None,
            source_id=self._name or None,
            simulated=self._simulated,
        )
        return Contents(events=[record], problems=self._problems)

    def _agreed_type(self) -> str | None:
        stated = set(filter(None, self._types))
        return stated.pop() if len(stated) == 1 else None

    def _phases(self, origin_time: datetime) -> Iterator[tuple[Phase, str | None]]:
        for (number, line), origin_name in self._phase_lines:
            with noting(self._problems, number):
                yield isf_lines.phase(line, origin_time), origin_name

    def _filled(
        self, origins: list[OriginRecord], phases: list[tuple[Phase, str | None]]
    ) -> Iterator[OriginRecord]:
        """Each origin with its magnitudes and phases. Those that name no origin go to the prime one."""
        names = [origin.source_id for origin in origins]

        def place(name: str | None) -> int:
            return names.index(name) if name and name in names else 0

        for index, origin in enumerate(origins):
            own = [phase for phase, name in phases if place(name) == index]
            named = sorted(self._magnitudes, key=lambda pair: pair[0] != origin.source_id)
            magnitudes = [magnitude for name, magnitude in named if place(name) == index]
            arrivals = tuple(phase.arrival for phase in own if phase.arrival)
            yield replace(origin, arrivals=arrivals, magnitudes=tuple(_with_stations(magnitudes, own)))


def _with_stations(magnitudes: list[MagnitudeRecord], phases: list[Phase]) -> Iterator[MagnitudeRecord]:
    """Station magnitudes go to the first magnitude of their type."""
    done = set()
    for magnitude in magnitudes:
        alike = (p.magnitude for p in phases if p.magnitude and p.magnitude_type == magnitude.type)
        yield magnitude if magnitude.type in done else replace(magnitude, stations=tuple(alike))
        done.add(magnitude.type)


def _events(source: Source) -> Iterator[Contents]:
    event: _EventReader | None = None
    skipping = ours = False
    for number, line in numbered_lines(source):
        section, title = _DATA_TYPE.match(line), _EVENT.match(line)
        stop = line.strip().upper() == "STOP"
        if event and (section or title or stop):
            yield event.contents()
            event = None
        if section:
            skipping, ours = not _is_bulletin(section), False
            if skipping and "LOG" not in section[1].upper():
                yield Contents(problems=[f"line {number}: the section {section[0].strip()[:60]} is left out"])
        elif title and not skipping:
            event = _EventReader(number, title[1], title[2], ours=ours)
        elif event and line:
            event.add(number, line)
        else:
            ours |= line == words.IMS_OWN_TITLE
    if event:
        yield event.contents()


def _is_bulletin(section: re.Match[str]) -> bool:
    return section[1].upper() in ("BULLETIN", "EVENT") and not section[2].upper().startswith("GSE")


def _read(source: Source) -> Iterator[Contents]:
    for section in _DATA_TYPE.finditer(head_text(source)):
        if _is_bulletin(section) and section[2].upper().endswith(":LONG"):
            raise BadInput("the long form of an IMS1.0 bulletin is not read. Ask for IMS1.0:short.")
    yield from in_batches(_events(source))


def _recognises(source: Source) -> bool:
    head = source.head.replace(b"\0", b"").upper()
    if b"DATA_TYPE" not in head and b"LATITUDE" not in head:
        return False
    text = head_text(source)
    marked = any(map(_is_bulletin, _DATA_TYPE.finditer(text))) or bool(_ORIGIN_HEADER.search(text))
    return marked and not _WAVEFORM.search(text) and not GSE_ORIGIN_HEADER.search(text)


FORMATS = (Format("ISF or IMS1.0 bulletin", _recognises, _read),)
