"""A channel's noise model (Mikhailova and Komarov, NNC RK Bulletin 2(26), 2006).

It is kept as a count of the levels seen at each period. That is the full PDF, it gives the median and the
15-85% band, and it can learn a day without rereading the past.
"""

from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray, IntArray
from vestnik.records.time import from_seconds
from vestnik.science.noise import peaks
from vestnik.science.noise.periods import PERIOD_S
from vestnik.science.noise.spectra import Spectra

MIN_SEGMENTS = 20
"""With fewer, a model is still learning."""

DAY_HOURS = (7, 19)

BIN_DB = 0.5
LEVEL_EDGES_DB = np.arange(-260, 80 + BIN_DB, BIN_DB)
"""Wide enough for ground motion and for pressure. Stored models are laid out on it, so it cannot change."""

PEAK_DB = 4
"""The prominence from which a bin counts as holding a peak."""


@dataclass(frozen=True, eq=False)
class Band:
    p15_db: FloatArray
    median_db: FloatArray
    p85_db: FloatArray


@dataclass(frozen=True, eq=False)
class Model:
    segments: int = 0
    counts: IntArray = field(
        default_factory=lambda: np.zeros((len(PERIOD_S), len(LEVEL_EDGES_DB) - 1), np.int32)
    )
    """Segments by period and level."""
    peak_counts: IntArray = field(default_factory=lambda: np.zeros(len(peaks.FREQUENCY_HZ), np.int32))
    """Segments that had a narrow peak, by frequency."""

    def taught(self, level_db: FloatArray, peak_db: IntArray) -> "Model":
        """This model with more segments in it."""
        if not len(level_db):
            return self
        rows, columns = np.nonzero(np.isfinite(level_db))
        bins = np.searchsorted(LEVEL_EDGES_DB[1:-1], level_db[rows, columns], side="right")
        counts = self.counts.copy()
        np.add.at(counts, (columns, bins), 1)
        peak_counts = self.peak_counts + (peak_db >= PEAK_DB).sum(axis=0, dtype=np.int32)
        return Model(self.segments + len(level_db), counts, peak_counts)

    @property
    def measured(self) -> BoolArray:
        return self.counts.sum(axis=1) > 0

    @cached_property
    def band(self) -> Band:
        """At every period of the grid; NaN where nothing was measured."""
        counts = self.counts[self.measured]
        below, each = np.cumsum(counts, axis=1), np.arange(len(counts))
        percentiles = np.full((3, len(PERIOD_S)), np.nan)
        for row, share in enumerate((0.15, 0.5, 0.85)):
            wanted = share * below[:, -1]
            at = (below < wanted[:, None]).sum(axis=1)
            spare = (below[each, at] - wanted) / counts[each, at]
            percentiles[row, self.measured] = LEVEL_EDGES_DB[at + 1] - BIN_DB * spare
        return Band(*percentiles)


@dataclass(frozen=True, eq=False)
class Models:
    """For all hours, and for each half of the day."""

    all: Model
    day: Model
    night: Model

    @classmethod
    def empty(cls) -> "Models":
        return cls(Model(), Model(), Model())

    def taught(self, spectra: Spectra, daytime: BoolArray | None) -> "Models":
        """Without `daytime`, only the model for all hours learns."""
        everything = self.all.taught(spectra.level_db, spectra.peak_db)
        if daytime is None:
            return Models(everything, self.day, self.night)
        day, night = spectra[daytime], spectra[~daytime]
        return Models(
            everything,
            self.day.taught(day.level_db, day.peak_db),
            self.night.taught(night.level_db, night.peak_db),
        )


def is_daytime(time_s: FloatArray, *, longitude: float, zone: tzinfo | None = None) -> BoolArray:
    """Whether it is 07:00-19:00 in the zone or, without one, by the mean sun."""
    if zone is None:
        hour = (time_s / 3600 + longitude / 15) % 24
    else:
        hour = np.array([from_seconds(moment).astimezone(zone).hour for moment in time_s])
    return (DAY_HOURS[0] <= hour) & (hour < DAY_HOURS[1])
