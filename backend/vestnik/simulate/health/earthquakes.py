"""Earthquakes as a nuisance to noise: distant ones that ring for hours, and near ones that pass quickly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.simulate.health.weather import happenings

_PERIOD_S = np.log([0.1, 0.5, 1, 3, 8, 20, 50, 100, 300])
_SHAPE_DB = [-95, -45, -27, -16, -10, 0, -14, -26, -42]
"""The acceleration spectrum of the strongest waves, relative to that at 20 s."""
_CODA_Q = [4000, 2500, 1800, 1100, 700, 420, 190, 140, 200]
_SMALLEST_BURST_COUNTS = 150


@dataclass(frozen=True)
class Teleseism:
    time_s: float
    magnitude: float
    distance_deg: float

    def power(self, time_s: FloatArray, period_s: FloatArray) -> FloatArray:
        """In (m/s²)²/Hz, by time and period. The peak follows the Prague formula for Ms."""
        velocity_um_s = 2 * np.pi * 10 ** (min(self.magnitude, 8.3) - 3.3) / self.distance_deg**1.66
        rms_m_s2 = 1e-6 * velocity_um_s * (2 * np.pi / 20) / 3
        shape_db, coda_q = (np.interp(np.log(period_s), _PERIOD_S, row) for row in (_SHAPE_DB, _CODA_Q))
        age_s = time_s[:, None] - self.time_s - self.distance_deg * np.where(period_s > 8, 30, 9)
        decay = np.exp(-2 * np.pi * np.maximum(age_s, 0) / (period_s * coda_q))
        return (age_s >= 0) * rms_m_s2**2 / 0.03 * 10 ** (shape_db / 10) * decay


def teleseisms(seed: Sequence[int], time_s: FloatArray) -> Iterator[Teleseism]:
    """The world's rate above magnitude 5.5, and a great one a month, which is thirty times too many."""
    for start_s, rng in happenings([*seed, 0], time_s, per_day=1.3, memory_days=2):
        yield Teleseism(start_s, 5.5 + rng.exponential(1 / np.log(10)), rng.uniform(25, 150))
    for start_s, rng in happenings([*seed, 1], time_s, per_day=1 / 30, memory_days=5):
        yield from with_aftershocks(Teleseism(start_s, rng.uniform(8, 9), rng.uniform(30, 120)), rng)


def with_aftershocks(main: Teleseism, rng: np.random.Generator) -> Iterator[Teleseism]:
    """Three days of them, at Omori's rate."""
    yield main
    for _ in range(25):
        magnitude = min(main.magnitude - 2.8 + rng.exponential(1 / np.log(10)), main.magnitude - 1)
        yield Teleseism(main.time_s + 1200 * 216 ** rng.uniform(), magnitude, main.distance_deg)


def add_local_quakes(
    counts: FloatArray, start_s: float, rate_hz: float, seed: Sequence[int], *, per_day: float
) -> None:
    """Bursts with a sharp onset, a coda and Gutenberg and Richter's spread of sizes."""
    ends_s = start_s + np.array([0, len(counts) / rate_hz])
    since_s = np.arange(round(300 * rate_hz)) / rate_hz
    for onset_s, rng in happenings(seed, ends_s, per_day=per_day, memory_days=1):
        first = round((onset_s - start_s) * rate_hz)
        if -len(since_s) < first < len(counts):
            size, coda_s = _SMALLEST_BURST_COUNTS / rng.uniform(1e-3, 1), rng.uniform(8, 35)
            shaking = np.diff(rng.standard_normal(len(since_s) + 1))
            burst = size * shaking * (1 - np.exp(-since_s)) * np.exp(-since_s / coda_s)
            burst = burst[max(-first, 0) : len(counts) - first]
            counts[max(first, 0) :][: len(burst)] += burst
