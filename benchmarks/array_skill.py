"""How well the array detectors do on simulated noise and plane waves, and the memory that they need.

The seismic array has nine elements over 4 km, and the infrasound array eight over 2 km.
"""

from collections.abc import Sequence

import numpy as np

from benchmarks.array_records import after, simulated
from benchmarks.harness import Benchmark, Measurement, peak_bytes
from vestnik.science.array import pmcc
from vestnik.science.array.arrivals import find_arrivals
from vestnik.science.array.families import find_families
from vestnik.science.array.geometry import Direction, slowness_vector
from vestnik.science.array.record import ArrayRecord
from vestnik.simulate.arrays import Wave, spiral_km

SEISMIC_KM, INFRASOUND_KM = spiral_km(9, 4.0), spiral_km(8, 2.0)
HOUR_S = 3600
SEED = 1000


def seismic(record: ArrayRecord) -> list[tuple[float, Direction]]:
    return [(a.time_s, a.direction) for a in find_arrivals(record, threshold=3) if a.direction]


def infrasound(record: ArrayRecord) -> list[tuple[float, Direction]]:
    plan = pmcc.plan_for(record.geometry, record.rate_hz, infrasound=True)
    return [
        (f.start_s, f.direction) for f in find_families(pmcc.find_pixels(record, plan), record.geometry, plan)
    ]


def hour_of(waves: Sequence[Wave], *, sound: bool, seed: int) -> list[tuple[float, Direction]]:
    if sound:
        return infrasound(
            simulated(INFRASOUND_KM, HOUR_S, waves, lowest_hz=0.05, site_delay_s=0.003, seed=seed)
        )
    return seismic(simulated(SEISMIC_KM, HOUR_S, waves, site_delay_s=0.01, seed=seed))


def false_detections(*, sound: bool) -> Measurement:
    days = 2
    count = sum(len(hour_of([], sound=sound, seed=SEED + hour)) for hour in range(24 * days))
    return Measurement(count / days, f"{count} in {days} days of noise.")


def gain() -> Measurement:
    """The beam's signal-to-noise ratio over one element's, for a wave that the detector itself steers to."""
    wave = Wave(
        time=after(1800), back_azimuth_deg=200, slowness_s_km=0.08, snr=4, low_hz=1, high_hz=3, duration_s=60
    )
    record = simulated(SEISMIC_KM, HOUR_S, [wave], seed=SEED)
    found = min(seismic(record), key=lambda one: abs(one[0] - wave.time.timestamp()))[1]
    delays_s = record.geometry.delays_s(slowness_vector(found.back_azimuth_deg, found.slowness_s_km))
    band, onset, rate = record.filtered(1, 3), record.index(wave.time.timestamp()), round(record.rate_hz)

    def snr(series: np.ndarray) -> float:
        noise = np.nanvar(series[10 * rate : onset - 5 * rate])
        return float(np.sqrt(np.var(series[onset : onset + 60 * rate]) / noise - 1))

    ratio = snr(band.beam(delays_s, 0, band.samples.shape[1])) / float(
        np.mean([snr(row) for row in band.samples])
    )
    return Measurement(ratio / len(record) ** 0.5, f"The beam gains {ratio:.2f} with {len(record)} elements.")


def azimuth_cover(*, sound: bool) -> Measurement:
    rng, misses, sent = np.random.default_rng(SEED), [], 0
    for hour in range(8):
        waves = [
            _random_wave(rng, at_s, sound=sound) for at_s in range(120, HOUR_S - 120, 280 if sound else 150)
        ]
        found = hour_of(waves, sound=sound, seed=SEED + 100 + hour)
        sent += len(waves)
        for wave in waves:
            for direction in [
                d for time_s, d in found if abs(time_s - wave.time.timestamp()) < (40 if sound else 4)
            ][:1]:
                turn_deg = (direction.back_azimuth_deg - wave.back_azimuth_deg + 180) % 360 - 180
                misses.append(abs(turn_deg) / direction.back_azimuth_error_deg)
    one, two = (float(np.mean(np.array(misses) <= sigmas)) for sigmas in (1, 2))
    return Measurement(
        two, f"{len(misses)} of {sent} waves found; one error covers {one:.0%}, and two {two:.0%}."
    )


def _random_wave(rng: np.random.Generator, at_s: float, *, sound: bool) -> Wave:
    low_hz = rng.uniform(0.2, 1.2) if sound else rng.uniform(0.8, 2.5)
    return Wave(
        time=after(at_s),
        back_azimuth_deg=rng.uniform(0, 360),
        slowness_s_km=rng.uniform(2.4, 3.1) if sound else rng.uniform(0.05, 0.3),
        snr=np.exp(rng.uniform(np.log(0.8), np.log(8))) * (1 if sound else 2),
        low_hz=low_hz,
        high_hz=3 * low_hz,
        duration_s=rng.uniform(20, 60) if sound else rng.uniform(2, 5),
    )


def memory() -> Measurement:
    """An array is processed an hour at a time, so a day needs what its largest hour does."""
    seconds = HOUR_S + 480
    wide_mb = peak_bytes(lambda: seismic(simulated(spiral_km(25, 10.0), seconds, rate_hz=40.0))) / 1e6
    sound_mb = peak_bytes(lambda: infrasound(simulated(spiral_km(15, 3.0), seconds, lowest_hz=0.05))) / 1e6
    detail = f"{wide_mb:.0f} MB for 25 seismometers at 40 Hz, {sound_mb:.0f} MB for 15 microbarometers."
    return Measurement(max(wide_mb, sound_mb) / 1000, detail)


BENCHMARKS = (
    Benchmark(
        name="beam-false",
        meaning="false detections a day",
        measure=lambda: false_detections(sound=False),
        at_most=24,
    ),
    Benchmark(
        name="pmcc-false",
        meaning="false detections a day",
        measure=lambda: false_detections(sound=True),
        at_most=24,
    ),
    Benchmark(name="beam-gain", meaning="of the square root of N", measure=gain, at_least=0.9),
    Benchmark(
        name="beam-cover",
        meaning="of true azimuths lie within two errors",
        measure=lambda: azimuth_cover(sound=False),
        at_least=0.9,
    ),
    Benchmark(
        name="pmcc-cover",
        meaning="of true azimuths lie within two errors",
        measure=lambda: azimuth_cover(sound=True),
        at_least=0.9,
    ),
    Benchmark(name="array-memory", meaning="GB of arrays at once", measure=memory, at_most=0.7),
)
