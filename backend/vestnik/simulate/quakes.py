"""What an earthquake writes at a station.

The Earth here is a uniform crust over a uniform mantle. It is deliberately not ak135, and shares no code
with the locator or the magnitude, so that the pipeline does not mark its own work.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from vestnik.records.arrays import FloatArray
from vestnik.science.geodesy import KM_PER_DEG, distance_and_azimuth_deg
from vestnik.simulate.scenario import Quake, Site
from vestnik.simulate.sensor import counts_per_metre

CRUST_VP_KM_S = 5.9
MANTLE_VP_KM_S = 8.1
VP_OVER_VS = 1.70
MOHO_KM = 38.0
RECORD_S = 240.0
_QUALITY_FACTOR = 500.0


def epicentral_km(quake: Quake, site: Site) -> float:
    arc_deg, _ = distance_and_azimuth_deg(quake.latitude, quake.longitude, site.latitude, site.longitude)
    return float(arc_deg) * KM_PER_DEG


def hypocentral_km(quake: Quake, site: Site) -> float:
    return math.hypot(epicentral_km(quake, site), quake.depth_km + site.elevation_m / 1000)


def p_travel_s(quake: Quake, site: Site) -> float:
    """The direct wave, or the head wave where that is earlier."""
    legs_km = 2 * MOHO_KM - quake.depth_km + site.elevation_m / 1000
    head_s = (
        epicentral_km(quake, site) / MANTLE_VP_KM_S
        + legs_km * (CRUST_VP_KM_S**-2 - MANTLE_VP_KM_S**-2) ** 0.5
    )
    return min(hypocentral_km(quake, site) / CRUST_VP_KM_S, head_s)


def s_travel_s(quake: Quake, site: Site) -> float:
    return hypocentral_km(quake, site) * VP_OVER_VS / CRUST_VP_KM_S


def quake_counts(quake: Quake, site: Site, rate_hz: float, lag_s: float, seed: Sequence[int]) -> FloatArray:
    """Up, north and east for `RECORD_S`, the first sample coming `lag_s` after the origin."""
    rng = np.random.default_rng(seed)
    time_s = lag_s + np.arange(round(RECORD_S * rate_hz)) / rate_hz
    frequency_hz = fft.rfftfreq(len(time_s), 1 / rate_hz)
    corner_hz = 10 ** (1.6 - 0.3 * quake.ml)
    velocity = np.zeros((3, len(time_s)))
    waves = ((p_travel_s(quake, site), [0.3, 0.12, 0.12]), (s_travel_s(quake, site), [0.5, 1, 1]))
    for travel_s, shares in waves:
        # Brune's spectrum, absorbed on the way, under an envelope that starts sharply at the onset.
        shape = frequency_hz / (1 + (frequency_hz / corner_hz) ** 2)
        shape *= np.exp(-np.pi * frequency_hz * travel_s / _QUALITY_FACTOR) * (frequency_hz < 0.4 * rate_hz)
        scattered = fft.irfft(shape * rng.standard_normal((3, 2 * len(shape))).view(complex), len(time_s))
        since_s = np.maximum(time_s - travel_s, 0)
        pulse_s = 0.5 + 0.05 * travel_s
        envelope = (1 - np.exp(-since_s / 0.04)) * (np.exp(-since_s / pulse_s) + 0.2 * np.exp(-since_s / 12))
        velocity += np.array(shares)[:, None] * scattered / scattered.std() * envelope

    displacement = fft.rfft(velocity) / np.maximum(2 * np.pi * frequency_hz, 1e-9) / 1j
    s, natural = 2j * np.pi * frequency_hz, 2 * np.pi / 0.8
    wood_anderson = fft.irfft(displacement * s**2 / (s**2 + 1.4 * natural * s + natural**2), len(time_s))
    distance_km = hypocentral_km(quake, site)
    wanted_m = 1e-9 * 10 ** (quake.ml - 1.11 * math.log10(distance_km) - 0.00189 * distance_km + 2.09)
    scale = wanted_m / np.sqrt(np.abs(wood_anderson[1:]).max(axis=1).prod())
    return scale * fft.irfft(displacement * counts_per_metre(frequency_hz), len(time_s))
