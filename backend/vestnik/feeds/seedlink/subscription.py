"""The handshake: telling a server which stations and channels to send, and from where."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from vestnik.errors import BadInput
from vestnik.feeds.patterns import Pattern, has_wildcard
from vestnik.feeds.seedlink.connection import Connection, LinkFailed
from vestnik.feeds.seedlink.frames import SEQUENCES, Info
from vestnik.formats.xml import parse_fragment
from vestnik.records.codes import network_code, station_code
from vestnik.store.feeds import StationCodes
from vestnik.store.tables.feeds import FeedStation

_ANY_CHANNEL = "???"


@dataclass(frozen=True, slots=True)
class Subscription:
    accepted: set[StationCodes]
    refused: set[StationCodes]
    listed: set[StationCodes]
    """The wanted stations among those that the server said it has."""
    may_grow: bool
    """The server could later list a station that is wanted and that it is not sending."""


def subscribe(
    link: Connection, patterns: Sequence[Pattern], known: Mapping[StationCodes, FeedStation]
) -> Subscription:
    named = {(pattern.network, pattern.station) for pattern in patterns}
    globs = {codes for codes in named if has_wildcard(*codes)}
    offered = listed_stations(link.info("STATIONS")) if globs else set()
    listed = wanted_among(offered, patterns)
    # Only a server that lists nothing is left to expand wildcards. They go first, so that what is then
    # said of each known station overrides them.
    asked = [*sorted(set() if offered else globs), *sorted({*(named - globs), *listed, *known})]
    accepted = {codes for codes in asked if _request(link, codes, patterns, known.get(codes))}
    if not accepted:
        wanted = ", ".join(map(str, patterns))
        hint = " It may not take wildcards: name each station." if globs and not offered else ""
        raise LinkFailed(f"{link.endpoint} offers no station that matches {wanted}.{hint}")
    link.send("END")
    refused = set(asked) - accepted
    return Subscription(accepted - globs, refused, listed, may_grow=bool(offered or refused))


def listed_stations(info: Info | None) -> set[StationCodes]:
    """Those in an answer to INFO STATIONS. A refusal is a document with none."""
    try:
        # Descriptions come in any code page, and only the codes are needed.
        root = parse_fragment(re.sub(rb"[^\t\n\r -~]", b"", info.xml if info else b"").strip())
    except BadInput:
        return set()
    return {
        codes for each in root.iter("station") if (codes := _codes(each.get("network"), each.get("name")))
    }


def _codes(network: str | None, station: str | None) -> StationCodes | None:
    try:
        return network_code(network), station_code(station)
    except BadInput:
        return None


def wanted_among(stations: Iterable[StationCodes], patterns: Sequence[Pattern]) -> set[StationCodes]:
    return {codes for codes in stations if any(pattern.matches(*codes) for pattern in patterns)}


def selector(pattern: Pattern) -> str:
    """The narrowest LLCCC that lets all of a pattern's channels through. The rest is sifted on arrival."""
    channel = pattern.channel.replace("*", "?" * (4 - len(pattern.channel)), 1)
    if len(channel) != len(_ANY_CHANNEL) or "*" in channel:
        channel = _ANY_CHANNEL
    # Servers differ on whether ?? matches a blank location, but all take its omission for any.
    return pattern.location + channel if re.fullmatch("[A-Z0-9]{2}", pattern.location) else channel


def _request(
    link: Connection, codes: StationCodes, patterns: Sequence[Pattern], known: FeedStation | None
) -> bool:
    network, station = codes
    if not link.accepts(f"STATION {station} {network}"):
        return False
    selectors = {selector(pattern) for pattern in patterns if pattern.matches(*codes)}
    if _ANY_CHANNEL not in selectors and not all(link.accepts(f"SELECT {s}") for s in sorted(selectors)):
        link.accepts("SELECT")  # Cancels them, so that every channel comes.
    return (known is not None and link.accepts(_resumption(known))) or link.accepts("DATA")


def _resumption(station: FeedStation) -> str:
    if station.sequence is None:
        return f"TIME {station.subscribed_at:%Y,%m,%d,%H,%M,%S}"
    # With a time as well, the server may drop the packets of slow channels, which begin long before it.
    return f"DATA {(station.sequence + 1) % SEQUENCES:06X}"
