"""What makes healthy noise change: people, wind and the sea. Each depends on the seed and the time alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from vestnik.records.arrays import FloatArray

DAY_S = 86400.0


def wander(seed: Sequence[int], time_s: FloatArray, step_s: float) -> FloatArray:
    """A smooth random series of unit variance that forgets itself in `step_s`."""
    whole, part = np.divmod(time_s / step_s, 1)
    first = int(whole.min())
    steps = range(first, int(whole.max()) + 2)
    knots = np.array([np.random.default_rng([*seed, n % 2**32]).standard_normal() for n in steps])
    index = whole.astype(int) - first
    return knots[index] * np.cos(np.pi / 2 * part) + knots[index + 1] * np.sin(np.pi / 2 * part)


def happenings(
    seed: Sequence[int], time_s: FloatArray, *, per_day: float, memory_days: int
) -> Iterator[tuple[float, np.random.Generator]]:
    """A Poisson process up to the last of these times: when each began, and the dice for its details."""
    for day in range(int(time_s[0] // DAY_S) - memory_days, int(time_s[-1] // DAY_S) + 1):
        for number in range(np.random.default_rng([*seed, day % 2**32]).poisson(per_day)):
            rng = np.random.default_rng([*seed, day % 2**32, number + 1])
            yield (day + rng.uniform()) * DAY_S, rng


def hump(period_s: FloatArray, centre_s: FloatArray | float, octaves: float) -> FloatArray:
    return np.exp(-0.5 * (np.log2(period_s / centre_s) / octaves) ** 2)


def activity(time_s: FloatArray, longitude: float) -> FloatArray:
    """People at work, from 0 at night to 1 in a weekday's afternoon."""
    day, hour = np.divmod(time_s / 3600 + longitude / 15, 24)
    is_weekend = (day + 3) % 7 >= 5
    return np.clip(0.5 + 2 * np.cos(2 * np.pi * (hour - 13) / 24), 0, 1) * np.where(is_weekend, 0.4, 1)


def wind_m_s(seed: Sequence[int], time_s: FloatArray, longitude: float) -> FloatArray:
    """Log-normal about 2.5 m/s, with fronts, gusty hours and an afternoon breeze."""
    afternoon = np.cos(2 * np.pi * (time_s / 3600 + longitude / 15 - 14) / 24)
    fronts, gusts = wander([*seed, 0], time_s, 1.5 * DAY_S), wander([*seed, 1], time_s, 7200)
    return 2.5 * np.exp(0.4 * fronts + 0.2 * gusts + 0.3 * afternoon)


def sea_db(seed: Sequence[int], time_s: FloatArray, period_s: FloatArray) -> FloatArray:
    """The rise of the microseisms, by time and period: everyday swell, and a storm about every week.

    A storm adds 10 to 20 dB, builds in about a day and fades in two or three. Its long waves arrive first,
    and the primary microseism, at twice the period, rises by half as many dB.
    """
    swell_db = 2 * wander([*seed, 0], time_s, 2 * DAY_S)[:, None] * hump(period_s, 6, 1.3)
    local_sea_db = 2 * wander([*seed, 1], time_s, DAY_S)[:, None] * hump(period_s, 2, 0.8)
    storms_db = np.zeros_like(swell_db)
    for start_s, rng in happenings([*seed, 2], time_s, per_day=1 / 7, memory_days=8):
        height_db, centre_s = rng.uniform(10, 20), rng.uniform(3.5, 8)
        age_days = (time_s - start_s) / DAY_S
        life_days = np.cumsum([0, rng.uniform(0.4, 1.5), rng.uniform(0.2, 1), rng.uniform(1.5, 3.5)])
        strength = np.interp(age_days, life_days, [0, 1, 0.9, 0])[:, None]
        peak_s = centre_s * np.interp(age_days, life_days[[0, -1]], [1.2, 0.8])[:, None]
        shape = np.maximum(hump(period_s, peak_s, 0.9), 0.5 * hump(period_s, 2.1 * peak_s, 0.4))
        storms_db = np.maximum(storms_db, height_db * strength * shape)
    return swell_db + local_sea_db + storms_db
