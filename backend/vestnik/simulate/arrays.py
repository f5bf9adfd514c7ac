"""Plane waves crossing a made-up array, in noise. Delays are worked out here, apart from the detectors'."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy import fft

from vestnik.records.arrays import FloatArray
from vestnik.records.codes import SIMULATED_NETWORK, ChannelId
from vestnik.records.inventory import Position
from vestnik.records.time import Span, to_ns
from vestnik.records.waveform import Trace
from vestnik.science.geodesy import KM_PER_DEG, destination

NOISE_COUNTS = 100.0


@dataclass(frozen=True, kw_only=True)
class Wave:
    time: datetime
    """Of its onset at the array's origin."""
    back_azimuth_deg: float
    slowness_s_km: float
    snr: float
    """Its RMS at one element while it is strongest, over that of the noise in its band."""
    low_hz: float
    high_hz: float
    duration_s: float


def spiral_km(elements: int, aperture_km: float) -> FloatArray:
    """East and north of a sunflower pattern, whose first element is the origin."""
    turn = np.radians(137.5) * np.arange(elements)
    offset = np.sqrt(np.arange(elements))[:, None] * np.column_stack([np.sin(turn), np.cos(turn)])
    return offset * aperture_km / np.linalg.norm(offset[:, None] - offset, axis=-1).max()


def positions(offset_km: FloatArray, origin: tuple[float, float] = (46.8, 82.3)) -> list[Position]:
    arc_deg, heading_deg = np.hypot(*offset_km.T) / KM_PER_DEG, np.degrees(np.arctan2(*offset_km.T))
    return [
        Position(float(a), float(b), 0.0)
        for a, b in zip(*destination(*origin, arc_deg, heading_deg), strict=True)
    ]


def array_traces(
    offset_km: FloatArray,
    span: Span,
    waves: Sequence[Wave] = (),
    *,
    rate_hz: float = 20.0,
    code: str = "SHZ",
    site_delay_s: float = 0.0,
    seed: int = 0,
) -> list[Trace]:
    """Each element has its own red noise, and with `site_delay_s` its own random delay for each wave."""
    rng, count = np.random.default_rng(seed), round(span.seconds * rate_hz)
    frequency_hz = fft.rfftfreq(count, 1 / rate_hz)
    colour = 1 / np.hypot(frequency_hz, 0.3)
    colour *= NOISE_COUNTS * count / math.sqrt(4 * np.sum(colour**2))
    white = (rng.standard_normal(2 * len(colour)).view(complex) for _ in offset_km)
    records = np.array([fft.irfft(colour * lines, count) for lines in white])

    for wave in waves:
        in_band = (frequency_hz >= wave.low_hz) & (frequency_hz <= wave.high_hz)
        amplitude = wave.snr * NOISE_COUNTS * math.sqrt(np.sum(colour[in_band] ** 2) / np.sum(colour**2))
        heading = math.radians(wave.back_azimuth_deg)
        nearer_km = offset_km @ [math.sin(heading), math.cos(heading)]
        onsets_s = (wave.time - span.start).total_seconds() - nearer_km * wave.slowness_s_km
        _add(records, _pulse(wave, rate_hz, rng) * amplitude, rng.normal(onsets_s, site_delay_s) * rate_hz)
    return [
        Trace(ChannelId(SIMULATED_NETWORK, f"AR{n:02}", "", code), to_ns(span.start), rate_hz, row)
        for n, row in enumerate(np.rint(records).astype(np.int32))
    ]


def _pulse(wave: Wave, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """Band-limited noise that rises in half a cycle, holds for the wave's duration, and dies away."""
    time_s = np.arange(fft.next_fast_len(round((3 * wave.duration_s + 5) * rate_hz))) / rate_hz
    frequency_hz = fft.rfftfreq(len(time_s), 1 / rate_hz)
    in_band = (frequency_hz >= wave.low_hz) & (frequency_hz <= wave.high_hz)
    carrier = fft.irfft(in_band * np.exp(2j * np.pi * rng.random(len(in_band))), len(time_s))
    rise = np.minimum(2 * time_s * math.sqrt(wave.low_hz * wave.high_hz), 1)
    pulse = carrier * rise * np.exp(-4 * np.maximum(time_s / wave.duration_s - 1, 0))
    return pulse / pulse[time_s <= wave.duration_s].std()


def _add(records: FloatArray, pulse: FloatArray, onsets: FloatArray) -> None:
    """`onsets` are fractional sample indices."""
    lead = 32
    spectrum = fft.rfft(np.pad(pulse, lead))
    cycles = fft.rfftfreq(length := len(pulse) + 2 * lead)
    for row, onset in zip(records, onsets, strict=True):
        first = math.floor(onset) - lead
        shifted = fft.irfft(spectrum * np.exp(-2j * np.pi * cycles * (onset % 1)), length)[max(-first, 0) :]
        part = row[max(first, 0) :][: len(shifted)]
        part += shifted[: len(part)]
