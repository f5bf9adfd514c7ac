"""Analyses of an array that are made on request, and not stored: f-k, beams and PMCC."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from vestnik.errors import VestnikError
from vestnik.pipeline.array_recordings import NothingRecorded, Recording, Sensors
from vestnik.records.arrays import FloatArray
from vestnik.records.time import Span, from_seconds
from vestnik.science.array import beam_set, fk, pmcc, scan
from vestnik.science.array.families import Family, find_families
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.scan import Band
from vestnik.science.filters import USABLE_NYQUIST

LONGEST_SPAN_S = 3600
LONGEST_WINDOW_S = 600
LONGEST_PMCC_S = {Sensors.SEISMIC: 600, Sensors.INFRASOUND: 7200}
LOWEST_HZ = {Sensors.SEISMIC: beam_set.LOWEST_HZ, Sensors.INFRASOUND: 0.05}
MOST_CYCLES = 300
"""A window's length times its bandwidth, which is what f-k costs."""
_USUAL_BAND_HZ = {Sensors.SEISMIC: (0.8, 3.0), Sensors.INFRASOUND: (0.5, 3.0)}
_USUAL_CYCLES = {Sensors.SEISMIC: 8, Sensors.INFRASOUND: 18}
"""Enough for a window that starts at an onset to hold the strongest part of the signal too."""
_SLOWEST_SOUND_S_KM = 4.0
_USUAL_S_KM = {Sensors.SEISMIC: 0.08, Sensors.INFRASOUND: 3.0}


class BadChoice(VestnikError):
    """An analysis cannot be made as it was asked for."""

    def __init__(self, parameter: str, cause: str) -> None:
        super().__init__(f"{parameter}: {cause}")
        self.parameter, self.cause = parameter, cause


def check_span(span: Span, longest_s: float) -> Span:
    if span.seconds < 1:
        raise BadChoice("end", "it must be at least 1 s after the start")
    if span.seconds > longest_s:
        raise BadChoice("end", f"at most {longest_s / 60:g} minutes can be analysed at once")
    return span


@dataclass(frozen=True)
class Tuning:
    band_hz: Band
    window_s: float
    max_slowness_s_km: float

    @property
    def centre_hz(self) -> float:
        return math.sqrt(math.prod(self.band_hz))

    @property
    def shortest_window_s(self) -> float:
        return math.ceil(20 / self.band_hz[1]) / 10

    @property
    def longest_window_s(self) -> float:
        return min(math.floor(MOST_CYCLES / (self.band_hz[1] - self.band_hz[0])), LONGEST_WINDOW_S)


def band(sensors: Sensors, rate_hz: float, low_hz: float | None, high_hz: float | None) -> Band:
    """The band asked for, with a usual edge for each that was not."""
    top_hz, (usual_low_hz, usual_high_hz) = USABLE_NYQUIST * rate_hz / 2, _USUAL_BAND_HZ[sensors]
    high_hz = high_hz or min(max(usual_high_hz, 2 * (low_hz or 0)), top_hz)
    low_hz = low_hz or max(min(usual_low_hz, high_hz / 2), LOWEST_HZ[sensors])
    if high_hz > top_hz * 1.001:
        raise BadChoice("high_hz", f"at {rate_hz:g} samples a second the band ends at {top_hz:g} Hz")
    if low_hz < LOWEST_HZ[sensors]:
        raise BadChoice("low_hz", f"the {sensors} band starts at {LOWEST_HZ[sensors]:g} Hz")
    if high_hz < 1.1 * low_hz:
        raise BadChoice("high_hz", "it must be at least a tenth above the low edge")
    return low_hz, high_hz


def usual_slowness_limit(sensors: Sensors, geometry: Geometry, rate_hz: float) -> float:
    """As far as the detector's beams reach."""
    if sensors == Sensors.INFRASOUND:
        return _SLOWEST_SOUND_S_KM
    reach_s_km = max((beams.limit_s_km for beams in beam_set.beam_sets(geometry, rate_hz)[:2]), default=0)
    return min(math.ceil(10 * reach_s_km) / 10, 0.4) or 0.4


def tune(
    recording: Recording, band_hz: Band, window_s: float | None, max_slowness_s_km: float | None
) -> Tuning:
    record = recording.record
    limit_s_km = max_slowness_s_km or usual_slowness_limit(recording.sensors, record.geometry, record.rate_hz)
    bounds = Tuning(band_hz, 0, limit_s_km)
    shortest_s, longest_s = bounds.shortest_window_s, bounds.longest_window_s
    usual_s = max(math.ceil(_USUAL_CYCLES[recording.sensors] / bounds.centre_hz), 2)
    window_s = window_s or min(usual_s, longest_s)
    if not shortest_s <= window_s <= longest_s:
        raise BadChoice("window_s", f"in this band a window lasts from {shortest_s:g} to {longest_s:g} s")
    return Tuning(band_hz, window_s, limit_s_km)


@dataclass(frozen=True, eq=False)
class WindowFk:
    window: scan.Window
    scan: scan.Scan
    channels: list[str]
    """Those that are live throughout the window."""
    geometry: Geometry

    @property
    def along_line_s_km(self) -> float | None:
        """All that elements in a line can measure. The wave's own slowness is at least this."""
        if self.scan.fit.direction:
            return None
        return abs(float(self.scan.fit.slowness @ self.geometry.axes[1][:, 1]))


def window_fk(recording: Recording, start: datetime, tuning: Tuning) -> WindowFk:
    record = recording.filtered(tuning.band_hz, levelled=True)
    window = scan.Window(record, start.timestamp(), tuning.window_s, tuning.band_hz, not recording.infrasound)
    if (found := scan.scan(window, tuning.max_slowness_s_km)) is None:
        raise NothingRecorded("Fewer than two elements have data throughout this window.")
    channels = [name for name, live in zip(recording.channels, found.live, strict=True) if live]
    return WindowFk(window, found, channels, record.geometry[found.live])


def strongest_start(recording: Recording, onset: datetime, tuning: Tuning) -> datetime:
    """Of the window with most beam power, from a little before an onset to one window after it.

    The most coherent window is often one that has only the first swing, in its taper, and misleads.
    """
    lead_s, rate_hz = 1.5 * fk.TAPER_SHARE * tuning.window_s, recording.record.rate_hz
    reach = Span(onset, onset).widened(lead_s, 2 * tuning.window_s)
    try:
        slowness = window_fk(recording, onset, tuning).scan.fit.slowness
    except NothingRecorded:
        return onset
    power = np.nan_to_num(beam(recording, tuning.band_hz, reach, slowness)) ** 2
    first = np.convolve(power, np.hanning(round(tuning.window_s * rate_hz)), "valid").argmax()
    return from_seconds(round(reach.start.timestamp() + first / rate_hz, 1))


def sliding_fk(recording: Recording, tuning: Tuning) -> scan.Slide:
    """Its windows are not steered, so on a wide array they are lengthened until a wave fits in them."""
    record, span = recording.filtered(tuning.band_hz, levelled=True), recording.span
    crossing_s = record.geometry.aperture_km * _USUAL_S_KM[recording.sensors]
    window_s = min(max(tuning.window_s, math.floor(3 * crossing_s)), tuning.longest_window_s)
    part = record.between(span.start.timestamp() - window_s / 2, span.end.timestamp() + window_s / 2)
    return scan.slide(part, tuning.band_hz, window_s, tuning.max_slowness_s_km)


def delays_s(recording: Recording, slowness: FloatArray) -> FloatArray:
    return recording.record.geometry.delays_s(slowness, through_rock=not recording.infrasound)


def traces(recording: Recording, band_hz: Band, span: Span, slowness: FloatArray | None = None) -> FloatArray:
    """A row of counts for each element, NaN in its gaps; moved into step for a slowness, if one is given."""
    record = recording.filtered(band_hz)
    shifts_s = np.zeros(len(record)) if slowness is None else delays_s(recording, slowness)
    first, count = record.index(span.start.timestamp()), round(span.seconds * record.rate_hz)
    return np.array([record[n : n + 1].beam(shifts_s[n : n + 1], first, count) for n in range(len(record))])


def beam(recording: Recording, band_hz: Band, span: Span, slowness: FloatArray) -> FloatArray:
    """In counts; NaN where no element is live."""
    record = recording.filtered(band_hz)
    first, count = record.index(span.start.timestamp()), round(span.seconds * record.rate_hz)
    return record.beam(delays_s(recording, slowness), first, count)


@dataclass(frozen=True, eq=False)
class Pmcc:
    plan: pmcc.Plan
    pixels: np.ndarray
    families: list[Family]

    @property
    def family_of_pixel(self) -> list[int | None]:
        """The index of each pixel's family, if it has one."""
        owners = {pixel.tobytes(): n for n, family in enumerate(self.families) for pixel in family.pixels}
        return [owners.get(pixel.tobytes()) for pixel in self.pixels]


def run_pmcc(recording: Recording) -> Pmcc:
    """On the windows whose middle is in the span. They start on whole steps, as the detector's do."""
    record, span = recording.record, recording.span
    plan = pmcc.plan_for(record.geometry, record.rate_hz, infrasound=recording.infrasound)
    earliest_s = max(span.start.timestamp() - plan.window_s / 2, record.start_s)
    first_s = math.ceil(earliest_s / plan.step_s) * plan.step_s
    pixels = pmcc.find_pixels(record.between(first_s, span.end.timestamp() + plan.window_s / 2), plan)
    return Pmcc(plan, pixels, find_families(pixels, record.geometry, plan))
