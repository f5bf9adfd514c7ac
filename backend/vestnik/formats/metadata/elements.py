"""Values in and out of StationXML elements."""

import math
import re
from datetime import UTC, datetime, timedelta

from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats.xml import Element, local_name

NAMESPACE = "http://www.fdsn.org/xml/station/1"

_TIME = re.compile(
    r"(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?\s*(?:Z|([+-]\d\d):?(\d\d)?)?"
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def tag(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"


def child(parent: Element, path: str) -> Element | None:
    return parent.find(path, {None: NAMESPACE})


def children(parent: Element, path: str) -> list[Element]:
    return parent.findall(path, {None: NAMESPACE})


def text(parent: Element, path: str) -> str | None:
    return (parent.findtext(path, None, {None: NAMESPACE}) or "").strip() or None


def number(parent: Element, path: str) -> float | None:
    """None if the element is absent, empty or not finite."""
    value = _float(found) if (found := child(parent, path)) is not None and text(found, ".") else math.nan
    return value if math.isfinite(value) else None


def numbers(parent: Element, path: str) -> tuple[float, ...]:
    return tuple(map(_float, children(parent, path)))


def _float(element: Element) -> float:
    try:
        return float(element.text or "")
    except ValueError:
        raise BadInput(f"{local_name(element.tag)} {(element.text or '')[:40]!r} is not a number") from None


def parse_time(value: str | None) -> datetime | None:
    """An ISO 8601 time, in UTC unless it says otherwise. 24:00:00 is the next midnight."""
    if not (value := (value or "").strip()):
        return None
    try:
        if not (match := _TIME.fullmatch(value)):
            raise ValueError
        year, month, day, hour, minute, second, zone_h, zone_min = (part or "0" for part in match.groups())
        clock = timedelta(hours=int(hour), minutes=int(minute), seconds=float(second))
        if int(minute) > 59 or float(second) >= 61 or clock > timedelta(days=1, seconds=1):
            raise ValueError
        zone = timedelta(hours=int(zone_h), minutes=int(zone_min) * (-1 if zone_h[0] == "-" else 1))
        return datetime(int(year), int(month), int(day), tzinfo=UTC) + (clock - zone)
    except ValueError:
        raise BadInput(f"{value[:40]!r} is not a time such as 2003-09-27T11:33:24") from None
    except OverflowError:
        return None


def format_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")


def new(name: str, **attributes: str) -> Element:
    return etree.Element(tag(name), attributes, nsmap={None: NAMESPACE})


def add(parent: Element, name: str, value: str | float | None = None, **attributes: str) -> Element:
    element = etree.SubElement(parent, tag(name), attributes)
    if value is not None:
        element.text = _NOT_XML.sub("", str(value))
    return element


def remove(parent: Element, path: str) -> None:
    for element in children(parent, path):
        element.getparent().remove(element)


def adopt(element: Element) -> Element:
    """Move an element that has no namespace, and its like below it, into StationXML's."""
    for part in element.iter("{}*"):
        part.tag = tag(part.tag)
    holder = new("Holder")
    holder.append(element)
    return element


def serialise(element: Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)
