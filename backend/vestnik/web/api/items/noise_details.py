"""A model with its PDF, and comparisons of noise."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field

from vestnik.records.arrays import BoolArray, IntArray
from vestnik.science.noise.levels import measured_periods
from vestnik.science.noise.model import BIN_DB, LEVEL_EDGES_DB
from vestnik.science.noise.periods import PERIOD_S, band_means
from vestnik.store.queries.comparison import Curve
from vestnik.store.tables.noise import Part
from vestnik.web.api.items.base import Item, Simulated, read_from
from vestnik.web.api.items.health import ByBand
from vestnik.web.api.items.noise import Levels, NoiseItem, Periods, unit_of


def _without_empty_levels(counts: IntArray) -> dict[str, object]:
    seen = np.flatnonzero(counts.any(axis=0))
    kept = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0)
    return {"level_db": (LEVEL_EDGES_DB[kept] + BIN_DB / 2).tolist(), "counts": counts[:, kept].tolist()}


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
        periods = measured_periods([curve.band.median_db for curve in curves])
        unit = next((unit_of(curve.quantity) for curve in curves if curve.quantity), None)
        items = [CurveItem.of(curve, curves[0], periods) for curve in curves]
        return cls.model_validate({"unit": unit, "period_s": PERIOD_S[periods], "curves": items})
