"""Curves as numbers, band by band."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vestnik.science.noise.periods import BANDS, PeriodBand, band_means
from vestnik.store.queries.comparison import Curve


class BandLevel(NamedTuple):
    """Means over the band's periods; NaN where the curve does not reach."""

    median_db: float
    spread_db: float
    """Half the width of the 15-85% band."""
    difference_db: float
    """From the first curve, over the periods that both have."""


def band_table(curves: Sequence[Curve]) -> list[tuple[PeriodBand, list[BandLevel]]]:
    """A row for each band that any curve reaches, with a level for each curve."""
    columns = [_column(curve, curves[0]) for curve in curves]
    rows = ((band, [column[number] for column in columns]) for number, band in enumerate(BANDS))
    return [
        (band, levels) for band, levels in rows if any(math.isfinite(level.median_db) for level in levels)
    ]


def _column(curve: Curve, first: Curve) -> list[BandLevel]:
    spectra = (curve.band.median_db, (curve.band.p85_db - curve.band.p15_db) / 2, curve.minus(first))
    return list(map(BandLevel, *(band_means(level_db).tolist() for level_db in spectra)))
