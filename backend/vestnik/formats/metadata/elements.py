"""Values in and out of StationXML elements."""

import math
import re
from collections.abc import Iterable

from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats.xml import Element, local_name

NAMESPACE = "http://www.fdsn.org/xml/station/1"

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


def new(name: str, **attributes: str) -> Element:
    return etree.Element(tag(name), attributes, nsmap={None: NAMESPACE})


def add(parent: Element, name: str, value: str | float | None = None, **attributes: str) -> Element:
    element = etree.SubElement(parent, tag(name), attributes)
    if value is not None:
        element.text = _NOT_XML.sub("", str(value))
    return element


def add_all(parent: Element, **values: str | float | None) -> Element:
    """A child for each value that is known, in order."""
    for name, value in values.items():
        if value is not None:
            add(parent, name, value)
    return parent


def add_units(parent: Element, input_unit: str | None, output_unit: str) -> None:
    add(add(parent, "InputUnits"), "Name", input_unit or "")
    add(add(parent, "OutputUnits"), "Name", output_unit)


def add_roots(poles_zeros: Element, zeros: Iterable[complex], poles: Iterable[complex]) -> None:
    for name, roots in (("Zero", zeros), ("Pole", poles)):
        for index, root in enumerate(roots):
            add_all(add(poles_zeros, name, number=str(index)), Real=root.real, Imaginary=root.imag)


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
