"""A day's spectra and the day before, laid beside the channel's model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.records.response import Quantity
from vestnik.science.health.persistence import Episode
from vestnik.science.noise.model import MIN_SEGMENTS, Models
from vestnik.science.noise.periods import BANDS, SEGMENT_S, band_means
from vestnik.science.noise.spectra import Spectra

SHORT = np.array([band.longest_s <= 1 for band in BANDS])
OCEAN = np.array([band.shortest_s >= 1 and band.longest_s <= 25 for band in BANDS])
"""Microseisms, which a storm at sea raises by tens of decibels."""
LONG = ~SHORT & ~OCEAN


@dataclass(frozen=True, eq=False)
class View:
    """The day before is there so that a fault which starts before midnight is seen whole."""

    spectra: Spectra
    daytime: BoolArray | None
    models: Models
    day_start_s: float

    @property
    def is_pressure(self) -> bool:
        return self.spectra.quantity == Quantity.PRESSURE

    @property
    def has_model(self) -> bool:
        return self.models.all.segments >= MIN_SEGMENTS

    @cached_property
    def today(self) -> BoolArray:
        return self.spectra.start_s >= self.day_start_s - 1e-3

    @cached_property
    def departure_db(self) -> FloatArray:
        """From the model's median, by segment and band; NaN while the model is learning."""
        return band_means(self.spectra.level_db - self._by_segment("median_db"))

    @cached_property
    def spread_db(self) -> FloatArray:
        """Half the width of the model's 15-85% band, which is about one standard deviation."""
        return band_means(self._by_segment("p85_db") - self._by_segment("p15_db")) / 2

    def finding(self, kind: FaultKind, episode: Episode, **evidence: float | str) -> list[Finding]:
        """The episode as a finding, if any of it lies in the day. A change is put mid-segment."""
        if not self.today[episode.rows[-1]]:
            return []
        first, last = episode.rows[[0, -1]]
        follows_on = first > 0 and self.spectra.start_s[first] - self.spectra.start_s[first - 1] < SEGMENT_S
        start_s = self.spectra.start_s[first] + (SEGMENT_S / 2 if follows_on else 0)
        end_s = self.spectra.start_s[last] + SEGMENT_S
        return [Finding(kind, float(start_s), float(end_s), episode.ongoing, evidence)]

    def _by_segment(self, percentile: str) -> FloatArray:
        usual = np.tile(getattr(self.models.all.band, percentile), (len(self.spectra), 1))
        if not self.has_model:
            return usual * np.nan
        if self.daytime is not None:
            for model, rows in ((self.models.day, self.daytime), (self.models.night, ~self.daytime)):
                if model.segments >= MIN_SEGMENTS / 2:
                    usual[rows] = getattr(model.band, percentile)
        return usual
