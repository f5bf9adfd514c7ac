"""Channel-days and noise models."""

import math
from datetime import date, datetime
from typing import Annotated

from pydantic import BeforeValidator, computed_field

from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.store.queries.noise import LEARNT_AT_SEGMENTS
from vestnik.store.tables.health import Status
from vestnik.store.tables.noise import Part
from vestnik.web.api.items.base import Item, Recipe, Simulated, read_from


def _to_hundredths(levels_db: FloatArray) -> list[float | None]:
    return [round(level, 2) if math.isfinite(level) else None for level in levels_db.tolist()]


def _to_six_digits(periods_s: FloatArray) -> list[float]:
    return [float(f"{period:.6g}") for period in periods_s.tolist()]


Levels = Annotated[list[float | None], BeforeValidator(_to_hundredths)]


class OfChannel(Item):
    channel: str = read_from("channel", "name")
    """NET.STA.LOC.CHA"""


class HealthItem(OfChannel):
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
    simulated: Simulated = read_from("channel", "station", "simulated")


class NoiseItem(OfChannel):
    """A channel's usual spectrum. A level is null at a period where none was measured."""

    part: Part
    segments: int
    """Hour-long spectra behind the model"""
    start: datetime
    end: datetime
    quantity: Quantity
    period_s: Annotated[list[float], BeforeValidator(_to_six_digits)]
    median_db: Levels
    p15_db: Levels
    """The 15th percentile"""
    p85_db: Levels
    """The 85th percentile"""
    simulated: Simulated = read_from("channel", "station", "simulated")
    recipe: Recipe

    @computed_field(description="The unit of the levels")  # type: ignore[prop-decorator]
    @property
    def unit(self) -> str:
        return "dB re 1 Pa^2/Hz" if self.quantity == Quantity.PRESSURE else "dB re 1 (m/s^2)^2/Hz"

    @computed_field(description=f"Made from fewer than {LEARNT_AT_SEGMENTS} segments")  # type: ignore[prop-decorator]
    @property
    def learning(self) -> bool:
        return self.segments < LEARNT_AT_SEGMENTS
