"""Detections."""

from datetime import datetime

from pydantic import Field, computed_field

from vestnik.store.tables.detections import Method
from vestnik.web.api.items.base import Item, Simulated, read_from


class Reading(Item):
    """Something read at a station, on a channel that an imported bulletin may not name."""

    network: str = read_from("station", "network")
    station: str = read_from("station", "code")
    location_code: str | None = Field(validation_alias="location", exclude=True)
    channel_code: str | None = Field(validation_alias="channel", exclude=True)

    @computed_field(description="NET.STA.LOC.CHA, where it is known")  # type: ignore[prop-decorator]
    @property
    def channel(self) -> str | None:
        if not self.channel_code:
            return None
        return f"{self.network}.{self.station}.{self.location_code or ''}.{self.channel_code}"


class DetectionItem(Reading):
    id: int
    method: Method
    time: datetime
    time_error_s: float | None
    end_time: datetime | None
    phase: str | None
    """A hint. The arrival that uses the detection gives the phase its name."""
    snr: float | None
    """Signal to noise, as a ratio of amplitudes"""
    back_azimuth_deg: float | None
    slowness_s_km: float | None
    amplitude_nm: float | None
    period_s: float | None
    template: str | None = None
    """The template that matched; null for other methods"""
    correlation: float | None = None
    """Null for methods that do not correlate"""
    author: str | None
    superseded: bool
    """Reprocessing no longer finds it, but an origin still uses it"""
    simulated: Simulated = read_from("station", "simulated")

    @computed_field(description="Apparent velocity across the ground")  # type: ignore[prop-decorator]
    @property
    def velocity_km_s(self) -> float | None:
        return 1 / self.slowness_s_km if self.slowness_s_km else None
