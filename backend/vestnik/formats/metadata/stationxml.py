"""FDSN StationXML 1.0 to 1.2, read a channel at a time."""

from collections.abc import Iterable, Iterator

from vestnik.errors import BadInput
from vestnik.formats import xml
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.metadata import nodes
from vestnik.formats.metadata.elements import NAMESPACE, tag
from vestnik.formats.xml import Element

NAME = "StationXML"
_BATCH = 200
_PARENTS = {"Network": "FDSNStationXML", "Station": "Network", "Channel": "Station"}


def recognises(source: Source) -> bool:
    return xml.local_name(xml.root_tag(source)) == "FDSNStationXML"


def read(source: Source) -> Iterator[Contents]:
    ended = xml.iterparse(source, tags=[f"{{*}}{name}" for name in _PARENTS])
    return read_nodes((element for _, element in ended), NAME)


def read_nodes(ended: Iterable[Element], format: str) -> Iterator[Contents]:
    """Take networks, stations and channels in the order in which their elements end."""
    batch = Contents()
    try:
        for node in filter(_is_node, ended):
            _take(node, batch, format)
            size = len(batch.stations) + len(batch.channels)
            if size >= (_BATCH if node.tag == tag("Station") else 5 * _BATCH):
                yield batch
                batch = Contents()
            xml.release(node)
    except BadInput:
        if batch != Contents():
            yield batch
        raise
    yield batch


def _is_node(element: Element) -> bool:
    """False for an extension's element that happens to share a name."""
    parent = element.getparent()
    return parent is not None and xml.local_name(parent.tag) == _PARENTS[xml.local_name(element.tag)]


def _take(node: Element, batch: Contents, format: str) -> None:
    _into_namespace(node)
    codes = [each.get("code") for each in (node, *node.iterancestors())][-2::-1]
    try:
        if node.tag == tag("Channel"):
            batch.channels.append(nodes.channel_record(node, codes[-3], codes[-2], format))
        elif node.tag == tag("Network"):
            batch.networks.append(nodes.network_record(node))
        elif station := nodes.station_record(node, codes[-2], format):
            batch.stations.append(station)
    except BadInput as error:
        line = f"line {node.sourceline}, " if format == NAME else ""
        name = ".".join((code or "")[:20] for code in codes)
        batch.problems.append(f"{line}{xml.local_name(node.tag).lower()} {name}: {error}")


def _into_namespace(node: Element) -> None:
    """Some programs leave the namespace out, or misspell it."""
    if (namespace := node.tag[1:].rpartition("}")[0]) != NAMESPACE:
        for part in node.iter(f"{{{namespace}}}*"):
            part.tag = tag(xml.local_name(part.tag))


FORMATS = (Format(NAME, recognises, read),)
