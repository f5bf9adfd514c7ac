"""An array's elements and its beam, drawn as traces."""

from dataclasses import dataclass

import numpy as np

from vestnik.pipeline import array_views
from vestnik.pipeline.array_recordings import Recording
from vestnik.records.arrays import FloatArray
from vestnik.records.time import Span
from vestnik.science.array.scan import Band
from vestnik.web.figures.drawing import Wiggle, wiggle


@dataclass(frozen=True)
class Drawn:
    wiggles: list[Wiggle]
    full_scale: float
    unit: str


def element_names(channels: list[str]) -> list[str]:
    """As short as tells them apart: the station, or else the station and location."""
    for parts in (slice(1, 2), slice(1, 3)):
        names = [".".join(channel.split(".")[parts]).rstrip(".") for channel in channels]
        if len(set(names)) == len(names):
            return names
    return [channel.partition(".")[2] for channel in channels]


def elements(recording: Recording, band_hz: Band) -> Drawn:
    rows = array_views.traces(recording, band_hz, recording.span)
    return _drawn(recording, band_hz, list(rows), _typical_peak(rows))


def beam(recording: Recording, band_hz: Band, slowness: FloatArray) -> Drawn:
    """To the elements' scale, so that it shrinks when it is steered away from a wave."""
    span = recording.span
    shown = recording.filtered(band_hz).between(span.start.timestamp(), span.end.timestamp())
    counts = array_views.beam(recording, band_hz, span, slowness)
    return _drawn(recording, band_hz, [counts], _typical_peak(shown.samples))


def in_step(recording: Recording, band_hz: Band, window: Span, slowness: FloatArray) -> Drawn:
    """Each element moved by its delay, and last their beam."""
    rows = array_views.traces(recording, band_hz, window, slowness)
    counts = array_views.beam(recording, band_hz, window, slowness)
    return _drawn(recording, band_hz, [*rows, counts], 1.4 * _typical_peak(rows))


def _typical_peak(rows: FloatArray) -> float:
    peaks = np.abs(np.nan_to_num(rows)).max(axis=1, initial=0)
    return float(np.median(peaks[peaks > 0])) if peaks.any() else 0.0


def _drawn(recording: Recording, band_hz: Band, rows: list[FloatArray], full_scale: float) -> Drawn:
    per_count, unit = recording.scale(band_hz)
    return Drawn([wiggle(row, full_scale) for row in rows], full_scale * per_count, unit)
