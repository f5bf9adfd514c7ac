"""The parameters that several services share."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from vestnik.records.time import MICROSECOND, Span
from vestnik.store.archive import YEARS
from vestnik.store.queries.area import KM_PER_DEGREE
from vestnik.store.queries.filters import AnyOf, Filter, Moment, Text

SHORT_NAMES = {
    "start": "starttime",
    "end": "endtime",
    "net": "network",
    "sta": "station",
    "loc": "location",
    "cha": "channel",
    "minlat": "minlatitude",
    "maxlat": "maxlatitude",
    "minlon": "minlongitude",
    "maxlon": "maxlongitude",
    "lat": "latitude",
    "lon": "longitude",
    "minmag": "minmagnitude",
    "maxmag": "maxmagnitude",
    "magtype": "magnitudetype",
}
ARCHIVE_TIME = Span(datetime(YEARS.start, 1, 1, tzinfo=UTC), datetime(YEARS.stop, 1, 1, tzinfo=UTC))


def _dashes_for_blanks(codes: Any) -> Any:
    return ",".join(code.strip() or "--" for code in codes.split(",")) if isinstance(codes, str) else codes


class Parameters(Filter):
    format: str = ""
    nodata: Literal["204", "404"] = Field("204", description="The status to answer with when nothing matches")

    @model_validator(mode="after")
    def _limits_rise(self) -> Self:
        sizes = [(f"min{name}", f"max{name}") for name in ("latitude", "radius", "depth", "magnitude")]
        for lower, upper in [("starttime", "endtime"), *sizes]:
            low, high = getattr(self, lower, None), getattr(self, upper, None)
            if low is not None and high is not None and low > high:
                raise ValueError(f"{lower} is beyond {upper}")
        return self


class Times(Parameters):
    starttime: Moment | None = Field(None, description="On or after this time, in UTC")
    endtime: Moment | None = Field(None, description="On or before this time, in UTC")


class Channels(Times):
    """A method with these parameters also takes a POST, whose lines give them many times over."""

    network: AnyOf[Text] = Field(
        [], description="Network codes, with commas between and * and ? as wildcards"
    )
    station: AnyOf[Text] = Field([], description="Station codes")
    location: Annotated[AnyOf[Text], BeforeValidator(_dashes_for_blanks)] = Field(
        [], description="Location codes, with -- for a blank one"
    )
    channel: AnyOf[Text] = Field([], description="Channel codes")


class Named(Parameters):
    aliases: bool = Field(
        True,
        description="Show codes that miniSEED 2 cannot hold under the aliases that dataselect gives them",
    )


class Area(Parameters):
    minlatitude: float | None = Field(None, ge=-90, le=90, description="Southern edge of a box")
    maxlatitude: float | None = Field(None, ge=-90, le=90, description="Northern edge")
    minlongitude: float | None = Field(None, ge=-360, le=360, description="Western edge")
    maxlongitude: float | None = Field(None, ge=-360, le=360, description="Eastern edge")
    latitude: float = Field(0, ge=-90, le=90, description="Centre of a circle")
    longitude: float = Field(0, ge=-360, le=360, description="Centre of a circle")
    minradius: float = Field(0, ge=0, le=180, description="At least this many degrees from the centre")
    maxradius: float = Field(180, ge=0, le=180, description="At most this many degrees from the centre")

    def area(self) -> dict[str, float]:
        """The limits that were set, under the names that `AreaFilter` gives them."""
        limits = {
            "min_latitude": self.minlatitude,
            "max_latitude": self.maxlatitude,
            "min_longitude": self.minlongitude,
            "max_longitude": self.maxlongitude,
        }
        if (self.minradius, self.maxradius) != (0, 180):
            limits |= {"latitude": self.latitude, "longitude": self.longitude}
            limits |= {
                "min_radius_km": self.minradius * KM_PER_DEGREE,
                "max_radius_km": self.maxradius * KM_PER_DEGREE,
            }
        return {name: limit for name, limit in limits.items() if limit is not None}


@dataclass(frozen=True, slots=True)
class Selection:
    """Globs for each part of a channel's name, and a time range that includes both of its ends."""

    network: tuple[str, ...]
    station: tuple[str, ...]
    location: tuple[str, ...]
    channel: tuple[str, ...]
    start: datetime | None
    end: datetime | None

    @classmethod
    def of(cls, given: Channels) -> Self:
        parts = (given.network, given.station, given.location, given.channel)
        network, station, location, channel = (tuple(globs) or ("*",) for globs in parts)
        return cls(network, station, location, channel, given.starttime, given.endtime)

    @property
    def names_channels(self) -> bool:
        return "*" not in self.location or "*" not in self.channel

    @property
    def span(self) -> Span:
        """As much of the range as an archive could hold."""
        first, last = ARCHIVE_TIME.start, ARCHIVE_TIME.end
        start, end = (min(max(edge, first), last) for edge in (self.start or first, self.end or last))
        return Span(start, end + MICROSECOND)
