"""What an array takes in, and the bands and beams that follow from that."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy.orm import Session

from vestnik.pipeline.array_elements import Layout, layout
from vestnik.records.time import now
from vestnik.science.array import beam_set, pmcc
from vestnik.science.array.geometry import Geometry
from vestnik.store import epochs
from vestnik.store.queries.arrays import described_channels, latest_hour, latest_runs
from vestnik.store.tables.arrays import Array, ArrayHour
from vestnik.store.tables.waveforms import Run

_SAME_SPOT_KM = 0.002


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float
    beams: int | None = None
    max_slowness_s_km: float | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """An array's seismometers, or its microbarometers."""

    kind: Literal["seismic", "infrasound"]
    layout: Layout
    sites: Geometry | None
    """A row for each spot that has a channel. None if no channel has a position."""
    rate_hz: float | None
    """The rate that it is processed at."""
    latest_hour: ArrayHour | None

    @property
    def aperture_km(self) -> float | None:
        return self.sites.aperture_km if self.sites else None

    @property
    def no_direction_because(self) -> str | None:
        if self.sites is None:
            return "no element has coordinates"
        if len(self.sites) < 3:
            return "it has fewer than three elements"
        return "its elements stand in a line" if self.sites.no_direction_because else None

    @property
    def bands(self) -> list[Band]:
        if self.sites is None or self.rate_hz is None:
            return []
        if self.kind == "seismic":
            sets = beam_set.beam_sets(self.sites, self.rate_hz)
            return [Band(s.low_hz, s.high_hz, len(s.slowness), round(s.limit_s_km, 3)) for s in sets]
        plan = pmcc.plan_for(self.sites, self.rate_hz, infrasound=True)
        return [] if self.no_direction_because else [Band(*band_hz) for band_hz in plan.bands_hz]


def outline(db: Session, array: Array) -> list[Part]:
    """As the array stood when it last recorded."""
    channels = described_channels(db, array)
    runs = latest_runs(db, channels)
    moment = max((run.end - timedelta(seconds=1) for run in runs.values()), default=now())
    parts = []
    for infrasound in (False, True):
        if plan := layout(db, array, moment, infrasound=infrasound):
            hour = latest_hour(db, array, infrasound=infrasound)
            rate_hz = _rate_hz(plan, runs, hour, moment)
            highest_hz = pmcc.INFRASOUND_RATE_HZ if infrasound else beam_set.HIGHEST_RATE_HZ
            kind: Literal["seismic", "infrasound"] = "infrasound" if infrasound else "seismic"
            parts.append(Part(kind, plan, _sites(plan), rate_hz and min(rate_hz, highest_hz), hour))
    return parts


def _sites(plan: Layout) -> Geometry | None:
    if not plan.channels:
        return None
    geometry = plan.geometry
    first_at_spot = (geometry.separation_km < _SAME_SPOT_KM).argmax(axis=1)
    return geometry[sorted(set(first_at_spot.tolist()))]


def _rate_hz(plan: Layout, runs: dict[int, Run], hour: ArrayHour | None, moment: datetime) -> float | None:
    """The slowest of the elements last used; before any is, the commonest rate that is known."""
    rates_hz = {}
    for channel in plan.channels:
        known = runs.get(channel.id) or epochs.epoch_at(channel, moment)
        if known and known.rate_hz:
            rates_hz[channel.name] = float(f"{known.rate_hz:.4g}")
    used = [rates_hz[name] for name in (hour.used if hour else ()) if name in rates_hz]
    falling = sorted(rates_hz.values(), reverse=True)
    return min(used) if used else max(falling, key=falling.count, default=None)
