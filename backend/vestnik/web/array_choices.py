"""What may be asked of an array's analyses, alike in the API and on the pages."""

from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, Field
from sqlalchemy.orm import Session

from vestnik.pipeline import array_views
from vestnik.pipeline.array_recordings import NothingRecorded, Recording, Sensors, layouts
from vestnik.science.array.scan import Band
from vestnik.store.archive import YEARS
from vestnik.store.queries.filters import Filter, Moment
from vestnik.store.tables.arrays import Array


def _in_archive_years(moment: datetime) -> datetime:
    if moment.year not in YEARS:
        raise ValueError(f"the archive holds the years {YEARS[0]} to {YEARS[-1]}")
    return moment


Time = Annotated[Moment, AfterValidator(_in_archive_years)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Slowness = Annotated[float, Field(ge=0, le=10)]


class SensorChoice(Filter):
    sensors: Sensors | None = Field(
        default=None, description="By default the kind that the array has most of"
    )

    def sensors_of(self, db: Session, array: Array, moment: datetime) -> Sensors:
        if kind := self.sensors or next(iter(layouts(db, array, moment)), None):
            return kind
        raise NothingRecorded(f"No vertical seismometer or microbarometer belongs to {array.name}.")


class BandChoice(SensorChoice):
    low_hz: float | None = Field(
        default=None,
        gt=0,
        le=100,
        description="From 0.3 Hz, or 0.05 Hz for infrasound; by default 0.8 or 0.5",
    )
    high_hz: float | None = Field(
        default=None, gt=0, le=100, description="Up to 0.4 of the sample rate; by default 3 Hz"
    )

    def band(self, recording: Recording) -> Band:
        return array_views.band(recording.sensors, recording.record.rate_hz, self.low_hz, self.high_hz)


class FkChoice(BandChoice):
    window_s: float | None = Field(
        default=None,
        gt=0,
        le=array_views.LONGEST_WINDOW_S,
        description="At least two cycles of `high_hz`, and at most 300 divided by the bandwidth in Hz",
    )
    max_slowness_s_km: float | None = Field(
        default=None, ge=0.01, le=10, description="How far to search; by default as far as the detector does"
    )

    def tuning(self, recording: Recording) -> array_views.Tuning:
        return array_views.tune(recording, self.band(recording), self.window_s, self.max_slowness_s_km)
