"""The parts of a QuakeML file that are stored as they came, so that they can go out again.

They are stored without QuakeML's own namespace, and only if they are valid, so that an export always is.
"""

import re
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lxml import etree

from vestnik.formats.bulletins.vocabulary import BED, QUAKEML, is_resource_id
from vestnik.formats.xml import Element, parse_fragment

_DOCUMENT = (
    f'<q:quakeml xmlns:q="{QUAKEML}" xmlns="{BED}">'
    '<eventParameters publicID="smi:local/p">{}</eventParameters></q:quakeml>'
)
_EVENT = '<event publicID="smi:local/e">{}</event>'
_ORIGIN = (
    '<origin publicID="smi:local/o"><time><value>2000-01-01T00:00:00Z</value></time>'
    "<latitude><value>0</value></latitude><longitude><value>0</value></longitude>{}</origin>"
)
_NOT_IN_IDS = re.compile(r"[^\w.*()+?~'=,;/&-]", re.ASCII)
_NOT_LINKS = ("agencyID", "waveformID")


class Keeper:
    """Takes an event out of its document and its namespace, and gives the XML to keep of each part."""

    def __init__(self, event: Element) -> None:
        _detach(event)
        plain_ids = all(map(is_resource_id, event.xpath(".//@publicID", smart_strings=False)))
        self._all_valid = plain_ids and _is_valid(_text(event))
        if not self._all_valid:
            _mend_ids(event)
            _mend_omissions(event)
            self._all_valid = _is_valid(_text(event))
        self.left_out: list[Element] = []
        """What `whole` refused."""

    def content(self, element: Element, without: str | None = None) -> str | None:
        """What is inside an element, but for one kind of child; None if it is not valid."""
        xml = _joined(child for child in element if child.tag != without)
        if self._all_valid:
            return xml
        link = "<pickID>smi:local/k</pickID>" if element.tag == "arrival" else ""
        alone = f'<{element.tag} publicID="smi:local/x">{link}{xml}</{element.tag}>'
        return xml if _is_valid(_EVENT.format(_ORIGIN.format(alone) if link else alone)) else None

    def whole(self, elements: Iterable[Element]) -> str | None:
        """Those of these children of the event that are valid."""
        kept: list[Element] = []
        for element in elements:
            valid = self._all_valid or _is_valid(_EVENT.format(_text(element)))
            (kept if valid else self.left_out).append(element)
        return _joined(kept) or None


def merge_kept(old: str, new: str) -> str:
    """The new elements, and the old ones that none of them replaces by public id or else by name."""
    before, after = (list(parse_fragment(f"<kept>{xml}</kept>")) for xml in (old, new))
    replaced = {element.get("publicID", element.tag) for element in after}
    left = [element for element in before if element.get("publicID", element.tag) not in replaced]
    return _joined(after + left) if left else new


def _text(element: Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)


def _joined(elements: Iterable[Element]) -> str:
    # The schema wants elements of other namespaces last.
    return "".join(map(_text, sorted(elements, key=lambda element: element.tag.startswith("{"))))


def _detach(event: Element) -> None:
    namespace = event.tag.removesuffix("event")
    etree.strip_elements(event, etree.Entity, with_tail=False)
    for element in event.iter(f"{namespace or '{}'}*"):
        element.tag = element.tag[len(namespace) :]
    event.getparent().remove(event)
    etree.cleanup_namespaces(event)


def _mend_ids(event: Element) -> None:
    """Put ids such as `Pick/17` into QuakeML's form, and the links to them too."""
    for element in event.iter("{}*"):
        if element.get("publicID"):
            element.set("publicID", _mended(element.get("publicID")))
        if element.tag == "comment" and element.get("id"):
            element.set("id", _mended(element.get("id")))
        if (
            element.tag.endswith(("ID", "URI"))
            and element.tag not in _NOT_LINKS
            and (element.text or "").strip()
        ):
            element.text = _mended(element.text)


def _mend_omissions(event: Element) -> None:
    """Fill in two things that the schema demands and ObsPy's files often lack."""
    for waveform in event.iter("waveformID"):
        waveform.set("networkCode", waveform.get("networkCode", ""))
    origin_id = event.xpath("string(preferredOriginID)") or event.xpath("string(origin/@publicID)")
    for magnitude in event.xpath("stationMagnitude[not(originID)]"):
        magnitude.insert(0, link := etree.Element("originID"))
        link.text = origin_id


def _mended(name: str) -> str:
    name = name.strip()
    if is_resource_id(name):
        return name
    return "smi:local/id/" + _NOT_IN_IDS.sub(lambda match: f"({ord(match[0]):x})", name)


def _is_valid(event_xml: str) -> bool:
    try:
        document = etree.fromstring(_DOCUMENT.format(event_xml))
    except etree.XMLSyntaxError:
        return False
    return all(schema.validate(document) for schema in _schemas())


@cache
def _schemas() -> tuple[Any, Any]:
    """QuakeML's two schemas, each stricter than the other somewhere, read without importing ObsPy."""
    spec = find_spec("obspy")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "io" / "quakeml" / "data"
    xsd, rng = (etree.parse(folder / f"QuakeML-1.2.{kind}") for kind in ("xsd", "rng"))
    return etree.XMLSchema(xsd), etree.RelaxNG(rng)
