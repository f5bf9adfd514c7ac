"""Noise models, and comparisons of noise."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, computed_field

from vestnik.records.arrays import BoolArray, FloatArray, IntArray
from vestnik.records.response import Quantity
from vestnik.science.noise.model import BIN_DB, LEVEL_EDGES_DB, MIN_SEGMENTS
from vestnik.science.noise.periods import PERIOD_S, band_means
from vestnik.store.queries.comparison import Curve
from vestnik.store.tables.noise import Part
from vestnik.web.api.items.base import Item, Recipe, Simulated, read_from
from vestnik.web.api.items.health import ByBand, OfChannel


def _to_hundredths(levels_db: FloatArray) -> list[float | None]:
    return [round(level, 2) if math.isfinite(level) else None for level in levels_db.tolist()]


def _to_six_digits(periods_s: FloatArray) -> list[float]:
    return [float(f"{period:.6g}") for period in periods_s.tolist()]


def _unit(quantity: Quantity) -> str:
    return "dB re 1 Pa^2/Hz" if quantity == Quantity.PRESSURE else "dB re 1 (m/s^2)^2/Hz"


def _without_empty_levels(counts: IntArray) -> dict[str, object]:
    seen = np.flatnonzero(counts.any(axis=0))
    kept = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0)
    return {"level_db": (LEVEL_EDGES_DB[kept] + BIN_DB / 2).tolist(), "counts": counts[:, kept].tolist()}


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
        return _unit(self.quantity)

    @computed_field(description=f"Made from fewer than {MIN_SEGMENTS} segments")  # type: ignore[prop-decorator]
    @property
    def learning(self) -> bool:
        return self.segments < MIN_SEGMENTS


class Pdf(Item):
    level_db: list[float] = Field(description=f"The centres of bins {BIN_DB} dB wide")
    counts: list[list[int]]
    """For each of the model's periods, the number of segments in each bin"""


class NoiseDetail(NoiseItem):
    pdf: Annotated[Pdf, BeforeValidator(_without_empty_levels)] = read_from("counts")


class CurveItem(Item):
    """Its lists follow the comparison's `period_s`."""

    channel: str
    part: Part
    version: int | None
    """That of the channel's model; null for a chosen period"""
    start: datetime | None
    end: datetime | None
    """What its segments cover"""
    segments: int
    no_spectra_because: str | None
    median_db: Levels
    p15_db: Levels
    p85_db: Levels
    difference_db: Levels
    """Its median less that of the first curve"""
    band_differences: ByBand
    simulated: Simulated

    @classmethod
    def of(cls, curve: Curve, reference: Curve, periods: BoolArray) -> Self:
        levels = vars(curve.band) | {"difference_db": curve.minus(reference)}
        fields = {
            "channel": curve.channel.name,
            "start": curve.span and curve.span.start,
            "end": curve.span and curve.span.end,
            "no_spectra_because": curve.empty_because,
            "band_differences": band_means(curve.minus(reference)),
            "simulated": curve.channel.station.simulated,
        }
        return cls.model_validate(vars(curve) | fields | {name: db[periods] for name, db in levels.items()})


class Comparison(Item):
    unit: str | None
    """That of the levels; null if no curve has any"""
    period_s: Periods
    curves: list[CurveItem]

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> Self:
        periods = np.isfinite([curve.band.median_db for curve in curves]).any(axis=0)
        unit = next((_unit(curve.quantity) for curve in curves if curve.quantity), None)
        items = [CurveItem.of(curve, curves[0], periods) for curve in curves]
        return cls.model_validate({"unit": unit, "period_s": PERIOD_S[periods], "curves": items})
