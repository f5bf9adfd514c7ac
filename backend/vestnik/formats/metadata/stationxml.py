"""FDSN StationXML 1.0 to 1.2, read a channel at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from vestnik.errors import BadInput
from vestnik.formats import xml
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.metadata import nodes
from vestnik.formats.metadata.elements import NAMESPACE, tag
from vestnik.formats.xml import Element
from vestnik.records.inventory import ResponseRecord

Responses = dict[Element, ResponseRecord]

NAME = "StationXML"
_BATCH = 200
_PARENTS = {"Network": "FDSNStationXML", "Station": "Network", "Channel": "Station"}
NODE_TAGS = [f"{{*}}{name}" for name in _PARENTS]


def recognises(source: Source) -> bool:
    return xml.local_name(xml.root_tag(source)) == "FDSNStationXML"


def read(source: Source) -> Iterator[Contents]:
    ended = xml.iterparse(source, tags=NODE_TAGS)
    return read_nodes((element for _, element in ended), NAME, {})


def read_nodes(ended: Iterable[Element], format: str, responses: Responses) -> Iterator[Contents]:
    """Take networks, stations and channels in the order in which their elements end.

    Another format may be read by way of these elements, and give its channels' responses apart.
    """
    batch = Contents()
    try:
        for node in filter(_is_node, ended):
            _take(node, batch, format, responses.pop(node, None))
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
    name = xml.local_name(element.tag)
    if parent is None or xml.local_name(parent.tag) != _PARENTS[name]:
        return False
    return name == "Network" or _is_node(parent)


def _take(node: Element, batch: Contents, format: str, response: ResponseRecord | None) -> None:
    _into_namespace(node)
    codes = [each.get("code") for each in (*list(node.iterancestors(*NODE_TAGS))[::-1], node)]
    try:
        if node.tag == tag("Channel"):
            channel = nodes.channel_record(node, codes[-3], codes[-2], format)
            batch.channels.append(replace(channel, response=response) if response else channel)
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
