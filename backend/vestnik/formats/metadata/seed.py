"""SEED volumes, dataless or full. ObsPy reads the control headers."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.metadata import elements
from vestnik.formats.metadata.response import describe, unreadable
from vestnik.formats.metadata.stationxml import NODE_TAGS, Responses, read_nodes
from vestnik.formats.waveforms import miniseed
from vestnik.formats.xml import Element
from vestnik.records.inventory import ResponseRecord

NAME = "SEED"
_VOLUME = re.compile(rb"[0-9 ]{6}V[ *](?:005|008|010|011|012)")
_IDENTIFIER = re.compile(rb"0(?:05|08|10)[ \d]{4}(?P<version>[ 0]\d\.\d)(?P<exponent>[ 0][89]|1[0-6])")
_PLACE = "the control headers"


def recognises(source: Source) -> bool:
    return bool(_VOLUME.match(source.head))


def read(source: Source) -> Iterator[Contents]:
    fault, nodes = None, []
    try:
        document, responses = _control_headers(source)
    except BadInput as error:
        fault = error
    else:
        nodes = [node for _, node in etree.iterwalk(document, tag=NODE_TAGS)]
        yield from read_nodes(nodes, NAME, responses)
    useful = bool(nodes)
    for batch in miniseed.read(source):
        if useful := useful or bool(batch.traces):
            yield batch
    if not useful:
        raise fault or BadInput("the volume holds neither stations nor data records")
    if fault:
        yield Contents(problems=[str(fault)])


def _control_headers(source: Source) -> tuple[Element, Responses]:
    """The inventory as StationXML without responses, and the response of each channel in it."""
    from obspy.io.stationxml.core import _write_network

    document, volume = etree.Element("FDSNStationXML"), _dataless(source)
    try:
        with warnings.catch_warnings(action="ignore"):
            networks = _networks(volume) if volume else []
            channels = [channel for network in networks for station in network for channel in station]
            responses = [_take_response(channel) for channel in channels]
            for network in networks:
                _write_network(document, network, "channel")
    except Exception as error:  # ObsPy raises plain exceptions.
        raise BadInput(f"they cannot be read ({str(error)[:200]})", place=_PLACE) from error
    found = elements.children(elements.adopt(document), "Network/Station/Channel")
    return document, dict(zip(found, responses, strict=True))


def _dataless(source: Source) -> bytes:
    """The dictionary and station records under a plain volume header; nothing if no station is described.

    ObsPy refuses volumes whose header opens with the station index, as ArcLink's do.
    """
    if not (identifier := _IDENTIFIER.search(source.head, 8)):
        raise BadInput("they do not give the record length", place=_PLACE)
    length = 1 << int(identifier["exponent"])
    records = []
    with source.path.open("rb") as file:
        while (record := file.read(length))[6:7] in (b"V", b"A", b"S", b" "):
            records += [record[6:]] if record[6:7] in b"AS" else []
    if not any(record.startswith(b"S") for record in records):
        return b""
    fields = identifier["version"] + identifier["exponent"] + b"1970,001~2038,001~1970,001~~~"
    header = b"V 010%04d%s" % (len(fields) + 7, fields)
    return b"".join((b"%06d%s" % (n, record)).ljust(length) for n, record in enumerate([header, *records], 1))


def _networks(volume: bytes) -> list[Any]:
    from obspy.io.xseed import Parser
    from obspy.io.xseed.core import _parse_to_inventory_object

    parser = Parser()
    parser.read(BytesIO(volume))
    build_response = parser.get_response_for_channel

    def response_or_error(**channel: Any) -> Any:
        try:
            return build_response(**channel)
        except Exception as error:  # Left to ObsPy, one channel's fault would cost the whole volume.
            return error

    parser.get_response_for_channel = response_or_error
    networks = _parse_to_inventory_object(parser).networks
    for station in (station for network in networks for station in network):
        station.creation_date = None  # ObsPy puts the time of writing, or of reading, here.
    return networks


def _take_response(channel: Any) -> ResponseRecord:
    response, channel.response = channel.response, None
    if isinstance(response, Exception):
        return unreadable(response)
    return describe(response, channel.sample_rate and float(channel.sample_rate))


FORMATS = (Format(NAME, recognises, read),)
