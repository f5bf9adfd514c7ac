"""A day's spectra and the day before, laid beside the channel's model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vestnik.records.arrays import BoolArray, FloatArray, IntArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.records.response import Quantity
from vestnik.science.health.persistence import Episode, median_of, percentile_of
from vestnik.science.noise.model import MIN_SEGMENTS, Models
from vestnik.science.noise.periods import BANDS, SEGMENT_S, band_means
from vestnik.science.noise.spectra import Spectra

SHORT = np.array([band.longest_s <= 1 for band in BANDS])
OCEAN = np.array([band.shortest_s >= 1 and band.longest_s <= 25 for band in BANDS])
"""Microseisms, which a storm at sea raises by tens of decibels."""
LONG = ~SHORT & ~OCEAN
MICROSEISM = next(n for n, band in enumerate(BANDS) if band.shortest_s == 3)
"""The band of their main peak, and of the microbaroms."""

_RINGING_DB = 6.0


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
    def band_db(self) -> FloatArray:
        return band_means(self.spectra.level_db)

    @cached_property
    def excess_db(self) -> FloatArray:
        """Over the model's median, by segment and period; NaN while the model is learning."""
        return self.spectra.level_db - self._by_segment("median_db")

    @cached_property
    def departure_db(self) -> FloatArray:
        """The same by segment and band."""
        return band_means(self.excess_db)

    @cached_property
    def spread_db(self) -> FloatArray:
        """Half the width of the model's 15-85% band, which is about one standard deviation."""
        return band_means(self._by_segment("p85_db") - self._by_segment("p15_db")) / 2

    @cached_property
    def ringing(self) -> BoolArray:
        """Segments in which the long periods leap or die away, as they do after an earthquake."""
        around = sliding_window_view(np.pad(self.band_db[:, LONG], ((2, 2), (0, 0)), "edge"), 5, axis=0)
        return np.any(np.ptp(around, axis=-1) > _RINGING_DB, axis=1)

    def calm_shift_db(self, rows: IntArray | BoolArray) -> FloatArray:
        """By band, the quietest hours of these against the model's. Weather and earthquakes only ever add."""
        return band_means(percentile_of(self.spectra.level_db[rows], 15) - self.models.all.band.p15_db)

    def finding(self, kind: FaultKind, episode: Episode, **evidence: float | str) -> list[Finding]:
        """The episode as a finding, unless it ended before the day. A change is put mid-segment."""
        if not (episode.ongoing or self.today[episode.rows[-1]]):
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


def worst_bands(band_db: FloatArray, outside: BoolArray, episode: Episode) -> tuple[float, dict[str, float]]:
    """The largest usual value in the bands that are outside for most of the episode, and their periods."""
    share = outside[episode.rows].mean(axis=0)
    bands = np.flatnonzero(share >= min(0.5, share.max()))
    usual_db = median_of(band_db[episode.rows][:, bands])
    periods = {"shortest_s": BANDS[bands[0]].shortest_s, "longest_s": BANDS[bands[-1]].longest_s}
    return float(usual_db[np.nanargmax(np.abs(usual_db))]), periods
