"""Channel-days, with their metrics and faults."""

import math
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import AliasPath, BeforeValidator, Field

from vestnik.records.arrays import FloatArray
from vestnik.records.faults import FaultKind
from vestnik.science.noise.periods import BANDS
from vestnik.store.tables.health import Status
from vestnik.web.api.items.base import Item, Simulated, read_from


def _by_band(values_db: FloatArray | None) -> list[dict[str, float]]:
    pairs = () if values_db is None else zip(BANDS, values_db.tolist(), strict=True)
    return [vars(band) | {"difference_db": round(db, 2)} for band, db in pairs if math.isfinite(db)]


def _metric(name: str) -> Any:
    """Null on a day with no data."""
    return Field(default=None, validation_alias=AliasPath("metrics", name))


class BandDifference(Item):
    shortest_s: float
    longest_s: float
    difference_db: float
    """The mean over the band's periods"""


ByBand = Annotated[list[BandDifference], BeforeValidator(_by_band)]


class OfChannel(Item):
    channel: str = read_from("channel", "name")
    """NET.STA.LOC.CHA"""


class FaultItem(Item):
    """A fault as it stood on one day. One that lasts is listed on each of its days, with the same start."""

    kind: FaultKind
    start: datetime
    end: datetime
    """When it was last seen"""
    ongoing: bool
    """It was still there at the end of the day's data"""
    evidence: dict[str, float | str]
    """The figures behind it, with their units in their names"""
    sentence: str


class HealthItem(OfChannel):
    """On a day with no data, the metrics of its samples are null."""

    day: date
    """From midnight to midnight, UTC"""
    availability_percent: float
    gaps: int
    status: Status
    reasons: list[str]
    """Why the status is not good"""
    segments: int
    """Hour-long spectra measured on this day"""
    no_spectra_because: str | None
    overlaps: int
    """Stretches that came twice with different values"""
    latency_s: float | None
    """The age of the last sample when it arrived; null for data that did not come live"""
    timing_quality_percent: float | None = _metric("timing_quality_percent")
    """Null if the records state none"""
    offset_counts: float | None = _metric("offset_counts")
    rms_counts: float | None = _metric("rms_counts")
    """About the offset. Both leave out flat runs, and are null if the whole day is flat."""
    spikes: int | None = _metric("spikes")
    clipped_samples: int | None = _metric("clipped_samples")
    flat_percent: float | None = _metric("flat_percent")
    """Of the recorded time"""
    below_low_noise_percent: float | None = _metric("below_low_noise_percent")
    above_high_noise_percent: float | None = _metric("above_high_noise_percent")
    """The shares of the day's levels outside the global models; null without spectra"""
    departures: ByBand = read_from("departure_db")
    """The day's median level less the channel's model; empty without spectra, or while it is learning"""
    faults: list[FaultItem]
    simulated: Simulated = read_from("channel", "station", "simulated")
