"""SeisComP XML, which may hold an inventory, events or both."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO

from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats import xml
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.bulletins.from_obspy import from_obspy
from vestnik.formats.metadata.seiscomp_inventory import ended_nodes
from vestnik.formats.metadata.stationxml import Responses, read_nodes
from vestnik.formats.xml import Element

NAME = "SeisComP XML"


def recognises(source: Source) -> bool:
    return xml.local_name(xml.root_tag(source)) == "seiscomp"


def read(source: Source) -> Iterator[Contents]:
    # Streams refer to responses, and events to origins, anywhere in the document, so it is read whole.
    root = xml.parse(source)
    inventories, events = root.findall("{*}Inventory"), root.find("{*}EventParameters")
    if not inventories and events is None:
        raise BadInput("it holds neither an Inventory nor EventParameters")
    for inventory in inventories:
        yield from _inventory(inventory)
        root.remove(inventory)
    if events is not None and len(events):
        yield from _events(root, events)


def _inventory(inventory: Element) -> Iterator[Contents]:
    for element in inventory.iter("{*}*"):
        element.tag = xml.local_name(element.tag)
    responses: Responses = {}
    return read_nodes(ended_nodes(inventory, responses), NAME, responses)


def _events(root: Element, parameters: Element) -> Iterator[Contents]:
    from obspy.io.seiscomp.event import _read_scml

    if parameters.find("{*}event") is None:
        yield Contents(problems=[f"line {parameters.sourceline}: its picks and origins belong to no event"])
        return
    namespace = _nearest_schema(root.tag)
    for element in root.iter("{*}*"):
        element.tag = f"{{{namespace}}}{xml.local_name(element.tag)}"
    try:
        with warnings.catch_warnings(action="ignore"):
            catalogue = _read_scml(BytesIO(etree.tostring(root)))
    except Exception as error:  # ObsPy raises plain exceptions.
        cause = f"its events cannot be read ({str(error)[:200]})"
        raise BadInput(cause, place=f"line {parameters.sourceline}") from error
    yield from from_obspy(catalogue)


def _nearest_schema(root_tag: str) -> str:
    """ObsPy knows versions 0.7 to 0.14 and refuses the others, which differ little from their neighbours."""
    minor = int(match[1]) if (match := re.search(r"/0\.(\d{1,3})\}", root_tag)) else 14
    if minor >= 14:
        return "http://geofon.gfz.de/ns/seiscomp-schema/0.14"
    return f"http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.{max(minor, 7)}"


FORMATS = (Format(NAME, recognises, read),)
