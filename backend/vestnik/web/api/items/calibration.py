"""How true an array's directions are, and how alike its elements."""

from datetime import datetime
from typing import Literal

from vestnik.pipeline.array_calibration import Wave
from vestnik.web.api.items.base import Item


class ResidualItem(Item):
    """Residuals are measured less predicted. Errors are the detection's, as one standard deviation."""

    event_id: int
    detection_id: int
    time: datetime
    distance_km: float
    predicted_back_azimuth_deg: float
    back_azimuth_residual_deg: float
    back_azimuth_error_deg: float | None
    predicted_slowness_s_km: float | None
    """By ak135 for P, and 340 m/s for infrasound. Null for shaking, whose phase is not known."""
    slowness_residual_s_km: float | None
    slowness_error_s_km: float | None
    outlier: bool
    """Taken for another signal that came at the same time, and left out of the means"""


class BiasItem(Item):
    count: int
    mean: float
    spread: float | None
    """The standard deviation; null for one residual, as is `mean_error`"""
    mean_error: float | None


class WaveResiduals(Item):
    wave: Wave
    """`P` on seismometers, or `infrasound` or seismic `shaking` on microbarometers"""
    back_azimuth_deg: BiasItem | None
    slowness_s_km: BiasItem | None
    residuals: list[ResidualItem]
    no_residuals_because: str | None


class ElementSpectrumItem(Item):
    channel: str
    difference_db: list[float]
    """From the median of the elements, at each frequency"""
    odd_because: str | None
    """Null for an element that is like the others"""


class ElementSpectra(Item):
    kind: Literal["seismic", "infrasound"]
    detection_id: int | None
    """The strongest in the period"""
    start: datetime | None
    end: datetime | None
    frequency_hz: list[float]
    """Third octaves in which the signal is 10 dB above the noise"""
    median_db: list[float]
    unit: str | None
    """What `median_db` is relative to. In counts, unequal gains show as differences too."""
    elements: list[ElementSpectrumItem]
    left_out: dict[str, str]
    """The reason, by channel"""
    no_spectra_because: str | None
