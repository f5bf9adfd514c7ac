"""The results of analyses that are made on request."""

from datetime import datetime

from vestnik.pipeline.array_recordings import Sensors, Unit
from vestnik.web.api.items.base import Item, Simulated


class Analysis(Item):
    array: str
    sensors: Sensors
    reference: str
    """The central element, to which times refer"""
    channels: list[str]
    """The elements that took part"""
    left_out: dict[str, str]
    """Why each other element did not"""
    low_hz: float
    high_hz: float
    simulated: Simulated


class PlaneWaveItem(Item):
    """Errors are one standard deviation."""

    back_azimuth_deg: float | None = None
    back_azimuth_error_deg: float | None = None
    slowness_s_km: float | None = None
    slowness_error_s_km: float | None = None
    velocity_km_s: float | None = None
    """Apparent, across the ground"""
    velocity_error_km_s: float | None = None
    f_statistic: float
    """Coherent against incoherent power: about 1 for noise on a fixed beam"""


class FkItem(PlaneWaveItem, Analysis):
    time: datetime
    window_s: float
    relative_power: float
    """1 for a perfect plane wave"""
    no_direction_because: str | None
    slowness_along_line_s_km: float | None
    """What elements in a line can still measure; null where there is a direction"""
    grid_s_km: list[float]
    """Both axes of `power`"""
    power: list[list[float]]
    """Relative power by north, then east slowness. The slowness points towards the source."""


class TrackPoint(Item):
    time: datetime
    """The middle of the window"""
    back_azimuth_deg: float
    slowness_s_km: float
    relative_power: float


class TrackItem(Analysis):
    window_s: float
    """Longer than was asked for, where a wave needs that to cross the array"""
    no_direction_because: str | None
    points: list[TrackPoint]


class BeamItem(Analysis):
    start: datetime
    rate_hz: float
    unit: Unit
    """By the response at the middle of the band; counts if an element has none"""
    samples: list[float | None]
    """Null where no element has data"""


class FamilyItem(PlaneWaveItem):
    time: datetime
    end_time: datetime
    """This and `time` are the middles of its last and first windows"""
    low_hz: float
    high_hz: float
    frequency_hz: float
    correlation: float
    consistency_s: float
    elements: int
    pixels: int
    amplitude: float
    """RMS in its loudest window"""
    unit: Unit


class PixelItem(Item):
    time: datetime
    """The middle of the window"""
    low_hz: float
    high_hz: float
    back_azimuth_deg: float
    slowness_s_km: float
    correlation: float
    consistency_s: float
    elements: int
    family: int | None
    """An index into `families`"""


class PmccItem(Analysis):
    window_s: float
    step_s: float
    no_direction_because: str | None
    families: list[FamilyItem]
    pixels: list[PixelItem]
