"""The station service's StationXML: the stored metadata, with aliases and the extent of the waveforms."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from vestnik.formats.metadata import stationxml_writer
from vestnik.formats.metadata.elements import add, child, children, new, remove, serialise
from vestnik.formats.metadata.times import format_time
from vestnik.formats.xml import Element, parse_fragment
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Level, NetworkNode, NetworkRecord, StationNode
from vestnik.records.time import Span
from vestnik.web.fdsn.parameters import ARCHIVE_TIME
from vestnik.web.fdsn.station_names import Names

Extents = Mapping[tuple[ChannelId, datetime | None], Span]
"""Of the waveforms, by a channel's codes and its epoch's start."""

_BEFORE_AVAILABILITY = ("Description", "Identifier", "Comment")


def write(level: Level, names: Names, extents: Extents, networks: Iterable[NetworkNode]) -> Iterator[bytes]:
    return stationxml_writer.write((_network(network, names, extents) for network in networks), level)


def _network(node: NetworkNode, names: Names, extents: Extents) -> NetworkNode:
    stations = (_station(station, names, extents) for station in node.stations)
    return replace(node, record=replace(node.record, code=names.network(node.record)), stations=stations)


def _station(node: StationNode, names: Names, extents: Extents) -> StationNode:
    code = names.station(node.record)
    if extents or code != node.record.code or any(names.channel(c) != c.id for c in node.channels):
        node = _annotated(node, names, extents)
    # ObsPy's mass downloader fails on a channel that has no start.
    channels = [replace(c, id=names.channel(c), start=c.start or ARCHIVE_TIME.start) for c in node.channels]
    return replace(node, record=replace(node.record, code=code), channels=channels)


def _annotated(node: StationNode, names: Names, extents: Extents) -> StationNode:
    """With what only XML can say, which first has to be written out for records that came without any."""
    alone = NetworkNode(NetworkRecord(code=node.record.network), [node])
    station: Element = child(
        parse_fragment(b"".join(stationxml_writer.write([alone], Level.CHANNEL))), "Network/Station"
    )
    channels = [
        replace(record, xml=_annotated_channel(element, record, names, extents))
        for record, element in zip(node.channels, children(station, "Channel"), strict=True)
    ]
    remove(station, "Channel")
    if names.station(node.record) != node.record.code:
        station.set("alternateCode", node.record.code)
    return replace(node, record=replace(node.record, xml=serialise(station)), channels=channels)


def _annotated_channel(channel: Element, record: ChannelRecord, names: Names, extents: Extents) -> str:
    remove(channel, "Response")
    if names.channel(record) != record.id:
        channel.set("alternateCode", str(record.id))
    if extent := extents.get((record.id, record.start)):
        availability = new("DataAvailability")
        add(availability, "Extent", start=format_time(extent.start), end=format_time(extent.end))
        remove(channel, "DataAvailability")
        channel.insert(sum(len(children(channel, name)) for name in _BEFORE_AVAILABILITY), availability)
    return serialise(channel)
