"""PMCC against plain correlation: 8 sensors, an hour at 20 Hz, ten bands, 50 s every 5 s.

The baseline filters each band, correlates each pair in each window with SciPy, and fits a plane to the
delays. It neither grows sub-arrays nor makes families, both of which are in Vestnik's time.
"""

from itertools import combinations

import numpy as np
from scipy import signal

from benchmarks.array_records import after, simulated
from benchmarks.harness import Benchmark, Measurement, cpu_seconds
from vestnik.records.arrays import FloatArray
from vestnik.science.array import pmcc
from vestnik.science.array.families import find_families
from vestnik.science.array.geometry import back_azimuth_deg
from vestnik.science.array.record import ArrayRecord
from vestnik.simulate.arrays import Wave, spiral_km


def plain_slowness(record: ArrayRecord, plan: pmcc.Plan) -> FloatArray:
    """By band and window."""
    count, step = round(plan.window_s * record.rate_hz), round(plan.step_s * record.rate_hz)
    pairs = list(combinations(range(len(record)), 2))
    baselines_km = np.array([record.geometry.offset_km[j] - record.geometry.offset_km[i] for i, j in pairs])
    found = []
    for band_hz in plan.bands_hz:
        filtered = signal.sosfiltfilt(
            signal.butter(4, band_hz, "bandpass", fs=record.rate_hz, output="sos"), record.samples
        )
        windows = (
            filtered[:, first : first + count] for first in range(0, filtered.shape[1] - count + 1, step)
        )
        lags = [[signal.correlate(w[j], w[i]).argmax() - count + 1 for i, j in pairs] for w in windows]
        found.append(np.linalg.lstsq(baselines_km, np.array(lags).T / record.rate_hz)[0].T)
    return np.array(found)


def disagreement_deg(
    pixels: np.ndarray, plain: FloatArray, record: ArrayRecord, plan: pmcc.Plan
) -> FloatArray:
    band = np.searchsorted(np.array(plan.edges_hz, np.float32), pixels["low_hz"])
    window = np.rint((pixels["time_s"] - record.start_s - plan.window_s / 2) / plan.step_s).astype(int)
    return np.abs(
        (back_azimuth_deg(pixels["slowness"]) - back_azimuth_deg(plain[band, window]) + 180) % 360 - 180
    )


def measure() -> Measurement:
    waves = [
        Wave(
            time=after(t),
            back_azimuth_deg=t / 10,
            slowness_s_km=2.9,
            snr=3,
            low_hz=0.1,
            high_hz=4,
            duration_s=200,
        )
        for t in (400, 1500, 2700)
    ]
    record = simulated(spiral_km(8, 2.0), 3600, waves, lowest_hz=0.05)
    plan = pmcc.plan_for(record.geometry, record.rate_hz, infrasound=True)
    answers = []
    peer_s = cpu_seconds(lambda: answers.append(plain_slowness(record, plan)), repeats=1)
    ours_s = cpu_seconds(lambda: find_families(pmcc.find_pixels(record, plan), record.geometry, plan))
    pixels = pmcc.find_pixels(record, plan)
    apart_deg = np.median(disagreement_deg(pixels, answers[0], record, plan))
    detail = f"{ours_s:.2f} s against {peer_s:.1f} s; azimuths differ by a median {apart_deg:.2f}°."
    return Measurement(peer_s / ours_s, detail, agrees=bool(apart_deg < 1))


BENCHMARKS = (
    Benchmark(name="pmcc", meaning="times as fast as plain correlation", measure=measure, at_least=15),
)
