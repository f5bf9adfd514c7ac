"""Network, station, location and channel codes."""

import re
from dataclasses import dataclass
from typing import Self

from vestnik.errors import BadInput

UNKNOWN_NETWORK = "XX"
SIMULATED_NETWORK = "SY"
"""The code that the FDSN reserves for synthetic data. Whatever comes from it is labelled as simulated."""

# Together they must fit libmseed's 64-byte source identifier.
_MAX_LENGTH = {"network": 8, "station": 16, "location": 8, "channel": 16}
# Codes become file names and parts of URLs, so nothing that could act as a separator is let in.
_CODE = re.compile(r"[A-Za-z0-9_+#$@-]*")


def _checked(kind: str, code: str | None) -> str:
    text = (code or "").strip(" \t\0")
    if len(text) > _MAX_LENGTH[kind] or not _CODE.fullmatch(text):
        raise BadInput(
            f"the {kind} code {text[:40]!r} cannot be used: it may have up to {_MAX_LENGTH[kind]} "
            "Latin letters, digits or any of _ + # $ @ -"
        )
    return text


def network_code(code: str | None) -> str:
    return _checked("network", code) or UNKNOWN_NETWORK


def station_code(code: str | None) -> str:
    if text := _checked("station", code):
        return text
    raise BadInput("the station code is empty")


@dataclass(frozen=True, order=True, slots=True)
class ChannelId:
    """Build one from a file's or a user's text with `of` or `parse`, which check the codes."""

    network: str
    station: str
    location: str
    channel: str

    @classmethod
    def of(cls, network: str | None, station: str | None, location: str | None, channel: str | None) -> Self:
        place = _checked("location", location)
        return cls(
            network_code(network),
            station_code(station),
            "" if place == "--" else place,
            _checked("channel", channel),
        )

    @classmethod
    def parse(cls, text: str) -> Self:
        parts = text.split(".")
        if len(parts) != 4:
            raise BadInput(f"{text[:80]!r} is not a channel: write NET.STA.LOC.CHA, such as IU.ANMO.00.BHZ")
        return cls.of(*parts)

    def __str__(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def sensor(self) -> str:
        """What the components of one instrument share, such as `IU.ANMO.00.BH`."""
        return f"{self.network}.{self.station}.{self.location}.{self.channel[:-1]}"

    @property
    def component(self) -> str:
        return self.channel[-1:].upper()

    @property
    def fits_miniseed2(self) -> bool:
        codes = (self.network, self.station, self.location, self.channel)
        fits = all(len(code) <= most for code, most in zip(codes, (2, 5, 2, 3), strict=True))
        return fits and len(self.channel) == 3 and "_" not in "".join(codes)
