"""Reading QuakeML, one event at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from vestnik.formats import xml
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.bulletins import quakeml_fields as fields
from vestnik.formats.bulletins.kept_xml import Keeper
from vestnik.formats.bulletins.quakeml_fields import text
from vestnik.formats.bulletins.reading import in_batches, noting, unlocated
from vestnik.formats.bulletins.vocabulary import SIMULATED_COMMENT
from vestnik.formats.xml import Element
from vestnik.records.bulletin import (
    ArrivalRecord,
    EventRecord,
    MagnitudeRecord,
    OriginRecord,
    PickRecord,
    StationMagnitudeRecord,
)

_READINGS = ("amplitude", "stationMagnitude")
_WRITTEN_ANEW = ("origin", "pick", "magnitude", "type", "preferredOriginID", "preferredMagnitudeID")


def read_events(events: Iterable[Element]) -> Iterator[Contents]:
    """Each element is taken out of its tree."""
    return in_batches(_EventReader(event).contents() for event in events)


class _EventReader:
    def __init__(self, event: Element) -> None:
        self._event = event
        self._line = event.sourceline
        self._keeper = Keeper(event)
        self._problems: list[str] = []
        self._amplitudes = {_id(amplitude): amplitude for amplitude in event.iterchildren("amplitude")}
        self._station_magnitudes = {_id(each): each for each in event.iterchildren("stationMagnitude")}
        self._picks: list[PickRecord] = []

    def contents(self) -> Contents:
        event = self._event
        self._read_picks()
        if not (origins := list(self._origins())):
            return unlocated(self._line, self._picks, self._problems)
        preferred = text(event, "preferredOriginID")
        origins.sort(key=lambda origin: origin.source_id != preferred)
        used = {id(arrival.pick) for origin in origins for arrival in origin.arrivals}
        record = EventRecord(
            origins=self._with_magnitudes(origins),
            picks=tuple(pick for pick in self._picks if id(pick) not in used),
            event_type=fields.event_type(event),
            description=fields.description(event),
            source_id=_id(event),
            simulated=any(text(each, "text") == SIMULATED_COMMENT for each in event.iterchildren("comment")),
            xml=self._keeper.whole(each for each in event if each.tag not in _WRITTEN_ANEW + _READINGS),
            readings_xml=self._keeper.whole(event.iterchildren(*_READINGS)),
        )
        self._note_left_out()
        return Contents(events=[record], problems=self._problems)

    def _note_left_out(self) -> None:
        if elements := self._keeper.left_out:
            names = ", ".join(dict.fromkeys(xml.local_name(element.tag)[:40] for element in elements[:50]))
            self._problems.append(
                f"line {elements[0].sourceline}: not valid QuakeML, so not exported: {names}"
            )

    def _read_picks(self) -> None:
        amplitudes = defaultdict(list)
        for amplitude in self._event.iterchildren("amplitude"):
            amplitudes[text(amplitude, "pickID")].append(amplitude)
        for element in self._event.iterchildren("pick"):
            with noting(self._problems, element.sourceline):
                name = _id(element)
                values = fields.pick(element) | fields.amplitude(amplitudes[name] if name else [])
                self._picks.append(PickRecord(source_id=name, xml=self._keeper.content(element), **values))

    def _origins(self) -> Iterator[OriginRecord]:
        picks = {pick.source_id: pick for pick in self._picks if pick.source_id}
        for element in self._event.iterchildren("origin"):
            with noting(self._problems, element.sourceline):
                yield OriginRecord(
                    **fields.origin(element),
                    author=fields.author(element) or fields.author(self._event),
                    source_id=_id(element),
                    xml=self._keeper.content(element, without="arrival"),
                    arrivals=tuple(self._arrivals(element, picks)),
                )

    def _arrivals(self, origin: Element, picks: dict[str, PickRecord]) -> Iterator[ArrivalRecord]:
        pickless = 0
        for element in origin.iterchildren("arrival"):
            if (pick := picks.get(text(element, "pickID") or "")) is None:
                pickless += 1
                continue
            with noting(self._problems, element.sourceline):
                yield ArrivalRecord(
                    **fields.arrival(element),
                    pick=pick,
                    phase=text(element, "phase") or pick.phase or "",
                    source_id=_id(element),
                    xml=self._keeper.content(element, without="pickID"),
                )
        if pickless:
            self._problems.append(
                f"line {origin.sourceline}: arrivals ({pickless}) name no pick of the event"
            )

    def _with_magnitudes(self, origins: list[OriginRecord]) -> tuple[OriginRecord, ...]:
        """The preferred origin also gets the preferred magnitude and those of no origin."""
        place = {origin.source_id: index for index, origin in enumerate(origins) if origin.source_id}
        preferred = text(self._event, "preferredMagnitudeID")
        magnitudes: list[list[MagnitudeRecord]] = [[] for _ in origins]
        for element in self._event.iterchildren("magnitude"):
            own = place.get(text(element, "originID") or "")
            with noting(self._problems, element.sourceline):
                if preferred and _id(element) == preferred:
                    magnitudes[0].insert(0, self._magnitude(element, keep_link=own != 0))
                else:
                    magnitudes[own or 0].append(self._magnitude(element, keep_link=own is None))
        return tuple(
            replace(o, magnitudes=tuple(found)) for o, found in zip(origins, magnitudes, strict=True)
        )

    def _magnitude(self, element: Element, *, keep_link: bool) -> MagnitudeRecord:
        return MagnitudeRecord(
            **fields.magnitude(element),
            source_id=_id(element),
            xml=self._keeper.content(element, without=None if keep_link else "originID"),
            stations=tuple(self._stations(element)),
        )

    def _stations(self, magnitude: Element) -> Iterator[StationMagnitudeRecord]:
        """Those that the magnitude lists, or else those of its type and origin."""
        known = self._station_magnitudes
        listed = [
            text(each, "stationMagnitudeID")
            for each in magnitude.iterchildren("stationMagnitudeContribution")
        ]
        alike = (each for each in known.values() if _kind(each) == _kind(magnitude))
        for element in [known[name] for name in listed if name in known] if listed else alike:
            link = text(element, "amplitudeID")
            amplitudes = [self._amplitudes[link]] if link and link in self._amplitudes else []
            with noting(self._problems, element.sourceline):
                if reading := fields.station_magnitude(element, amplitudes):
                    yield reading


def _id(element: Element) -> str | None:
    return element.get("publicID", "").strip() or None


def _kind(magnitude: Element) -> tuple[str | None, str | None]:
    return text(magnitude, "type"), text(magnitude, "originID")


def _read(source: Source) -> Iterator[Contents]:
    ends = (element for _, element in xml.iterparse(source, tags=["{*}event"]))
    return read_events(element for element in ends if _is_event(element))


def _is_event(element: Element) -> bool:
    parent = element.getparent()
    return parent is not None and parent.tag == element.tag + "Parameters"


def _recognises(source: Source) -> bool:
    return xml.local_name(xml.root_tag(source)).lower() == "quakeml"


FORMATS = (Format("QuakeML", _recognises, _read),)
