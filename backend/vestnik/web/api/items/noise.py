"""Noise models."""

import math
from datetime import datetime
from typing import Annotated

from pydantic import BeforeValidator, computed_field

from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.science.noise.model import MIN_SEGMENTS
from vestnik.store.tables.noise import Part
from vestnik.web.api.items.base import Recipe, Simulated, read_from
from vestnik.web.api.items.health import OfChannel


def _to_hundredths(levels_db: FloatArray) -> list[float | None]:
    return [round(level, 2) if math.isfinite(level) else None for level in levels_db.tolist()]


def _to_six_digits(periods_s: FloatArray) -> list[float]:
    return [float(f"{period:.6g}") for period in periods_s.tolist()]


def unit_of(quantity: Quantity) -> str:
    return "dB re 1 Pa^2/Hz" if quantity == Quantity.PRESSURE else "dB re 1 (m/s^2)^2/Hz"


Levels = Annotated[list[float | None], BeforeValidator(_to_hundredths)]
Periods = Annotated[list[float], BeforeValidator(_to_six_digits)]


class NoiseItem(OfChannel):
    """A channel's usual spectrum. A level is null at a period where none was measured."""

    part: Part
    version: int
    """Each week that changes the model makes a version"""
    superseded: Annotated[bool, BeforeValidator(lambda is_current: not is_current)] = read_from("is_current")
    """There is a later version"""
    pinned: bool
    """Made from a reference period alone"""
    segments: int
    """Hour-long spectra behind the model. With none, the lists are empty."""
    start: datetime
    end: datetime
    """The period that it has learnt from"""
    quantity: Quantity
    period_s: Periods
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
        return unit_of(self.quantity)

    @computed_field(description="It has too few segments to judge by")  # type: ignore[prop-decorator]
    @property
    def learning(self) -> bool:
        return self.segments < MIN_SEGMENTS
