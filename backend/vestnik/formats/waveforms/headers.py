"""What the readers of waveform files share: from a header's fields and an array to records."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Source
from vestnik.formats.text import unicode_encoding
from vestnik.records.arrays import Samples
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Position, StationRecord
from vestnik.records.time import DAY, Span, to_ns
from vestnik.records.waveform import Trace

BATCH_SAMPLES = 4_000_000
YEARS = (1900, 2100)
RATES_HZ = (1e-5, 1e6)
MAX_LINE_CHARACTERS = 2**24

_FIRST_NS, _LAST_NS = (to_ns(datetime(year, 1, 1, tzinfo=UTC)) for year in YEARS)
_SINGLE_PRECISION = 2.5e-7
"""Two steps of a float32, since programs that compute the interval often miss by one."""


def channel_id(network: str, station: str, location: str, channel: str) -> ChannelId:
    """Older formats pad codes inside as well, as in `S Z`."""
    return ChannelId.of(*(code.replace(" ", "") for code in (network, station, location, channel)))


def intended_rate_hz(interval_s: float) -> float:
    """The roundest rate or interval that a single-precision interval can stand for.

    Taken as it is, 0.01 s is 100.0000022 Hz, and the last sample of a day is 2 ms early.
    """
    if not 0 < interval_s < math.inf:
        raise BadInput(f"the sampling interval is {interval_s:g} s")
    for digits in range(1, 7):
        for rate_hz in (float(f"{1 / interval_s:.{digits}g}"), 1 / float(f"{interval_s:.{digits}g}")):
            if abs(rate_hz * interval_s - 1) <= _SINGLE_PRECISION:
                return rate_hz
    return 1 / interval_s


def check_timing(start_ns: int, rate_hz: float, count: int) -> None:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise BadInput(f"the sampling rate, {rate_hz:g} Hz, is outside {RATES_HZ[0]:g}..{RATES_HZ[1]:g} Hz")
    if not _FIRST_NS <= start_ns <= start_ns + count * 1e9 / rate_hz < _LAST_NS:
        raise BadInput(f"the samples' times are outside the years {YEARS[0]} to {YEARS[1]}")


def exact(samples: Samples) -> Samples:
    """The same values as int32, float32 or float64."""
    if samples.dtype.kind == "f":
        return samples.astype(np.float32 if samples.itemsize <= 4 else np.float64, copy=False)
    if samples.dtype.kind in "iu":
        for kind in (np.int32, np.float64):
            converted = samples.astype(kind, copy=False)
            if np.array_equal(converted, samples) and np.array_equal(
                converted.astype(samples.dtype), samples
            ):
                return converted
    raise BadInput(f"its samples, of type {samples.dtype}, cannot be kept exactly")


def contents_of(trace: Trace) -> Contents:
    """A sample that is not a number marks missing data, so it becomes a gap."""
    check_timing(trace.start_ns, trace.rate_hz, len(trace))
    present = np.isfinite(trace.samples)
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)
    contents = Contents(traces=[trace.part(first, stop) for first, stop in edges.tolist()])
    if absent := len(trace) - np.count_nonzero(present):
        contents.problems.append(
            f"{trace.channel}: samples that are not numbers ({absent:,}) are left as gaps"
        )
    return contents


@dataclass(frozen=True, slots=True)
class Siting:
    """Where a header says that its sensor stood, and how it pointed."""

    position: Position | None = None
    depth_m: float | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None

    @classmethod
    def of(
        cls,
        *,
        latitude: float | None = None,
        longitude: float | None = None,
        elevation_m: float | None = None,
        depth_m: float | None = None,
        azimuth_deg: float | None = None,
        from_vertical_deg: float | None = None,
    ) -> Self:
        """Headers mark what they do not know with impossible values, or with 0° N 0° E."""
        position = None
        latitude, longitude = _within(latitude, -90, 90), _within(longitude, -180, 360)
        if latitude is not None and longitude is not None and (latitude or longitude):
            east = round(longitude - 360, 9) if longitude > 180 else longitude
            position = Position(latitude, east, _within(elevation_m, -12_000, 9_000))
        azimuth_deg, tilt_deg = _within(azimuth_deg, -360, 360), _within(from_vertical_deg, 0, 180)
        return cls(
            position,
            _within(depth_m, 0, 13_000),
            None if azimuth_deg is None else azimuth_deg % 360,
            None if tilt_deg is None else tilt_deg - 90,
        )

    def describe(self, contents: Contents) -> Contents:
        """Add epochs for the days of the traces, which is all that a header can vouch for."""
        if not contents.traces or (self.position is None and self.dip_deg is None):
            return contents
        first, last = contents.traces[0], contents.traces[-1]
        days = list(Span(first.span.start, last.span.end).windows(DAY))
        codes, start, end = first.channel, days[0].start, days[-1].end
        if self.position:
            contents.stations.append(
                StationRecord(
                    network=codes.network,
                    code=codes.station,
                    position=self.position,
                    start=start,
                    end=end,
                    from_header=True,
                )
            )
        contents.channels.append(
            ChannelRecord(
                id=codes,
                start=start,
                end=end,
                position=self.position,
                depth_m=self.depth_m,
                azimuth_deg=self.azimuth_deg,
                dip_deg=self.dip_deg,
                rate_hz=first.rate_hz,
                from_header=True,
            )
        )
        return contents


def _within(value: float | None, low: float, high: float) -> float | None:
    return value if value is not None and low <= value <= high else None


def numbered_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, one at a time, since a text waveform can be large."""
    with source.path.open(encoding=unicode_encoding(source.head) or "latin-1", errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_CHARACTERS), ""), start=1):
            if text := line.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ").rstrip():
                yield number, text
