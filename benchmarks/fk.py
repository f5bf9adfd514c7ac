"""Sliding f-k against ObsPy: 9 elements, 10 min at 40 Hz, 1-5 Hz, 2 s every 0.5 s, an 81 × 81 grid."""

import numpy as np

from benchmarks.array_records import START, after, simulated
from benchmarks.harness import Benchmark, Measurement, cpu_seconds
from vestnik.records.arrays import FloatArray
from vestnik.science.array import fk
from vestnik.science.array.geometry import back_azimuth_deg
from vestnik.science.array.record import ArrayRecord
from vestnik.simulate.arrays import Wave, spiral_km

LIMIT_S_KM = 0.4


def ours(record: ArrayRecord) -> fk.Track:
    options = {"window_s": 2.0, "step_s": 0.5, "limit_s_km": LIMIT_S_KM}
    return fk.track(record.samples, record.rate_hz, record.geometry, band_hz=(1, 5), points=81, **options)


def obspys(record: ArrayRecord) -> FloatArray:
    """Rows of time, relative power, absolute power, back azimuth and slowness."""
    import obspy
    from obspy.signal.array_analysis import array_processing

    stream, start = obspy.Stream(), obspy.UTCDateTime(START)
    for row, (east_km, north_km) in zip(record.samples, record.geometry.offset_km, strict=True):
        place = {"x": east_km, "y": north_km, "elevation": 0.0}
        stream += obspy.Trace(
            row.astype(float), {"sampling_rate": record.rate_hz, "starttime": start, "coordinates": place}
        )
    grid = (-LIMIT_S_KM, LIMIT_S_KM, -LIMIT_S_KM, LIMIT_S_KM, LIMIT_S_KM / 40)
    end = stream[0].stats.endtime
    return array_processing(stream, 2.0, 0.25, *grid, -1e9, -1e9, 1.0, 5.0, start, end, 0, coordsys="xy")


def share_agreeing(track: fk.Track, peer: FloatArray) -> float:
    """Of the windows: the same grid point, and the same power to a thousandth."""
    slowness, power = track.slowness[: len(peer)], track.relative_power[: len(peer)]
    size = np.hypot(*slowness.T)
    turn_deg = (back_azimuth_deg(slowness) - peer[:, 3] + 180) % 360 - 180
    same_point = (np.abs(size - peer[:, 4]) < 1e-4) & (size * np.abs(turn_deg) < 1e-3)
    return float(np.mean(same_point & (np.abs(power - peer[:, 1]) < 1e-3)))


def measure() -> Measurement:
    wave = Wave(
        time=after(200), back_azimuth_deg=70, slowness_s_km=0.12, snr=3, low_hz=1, high_hz=5, duration_s=100
    )
    record = simulated(spiral_km(9, 4.0), 600, [wave], rate_hz=40.0)
    answers = []
    obspys(record.between(record.start_s, record.start_s + 5))  # imports are not timed
    peer_s = cpu_seconds(lambda: answers.append(obspys(record)), repeats=1)
    ours_s, share = cpu_seconds(lambda: ours(record)), share_agreeing(ours(record), answers[0])
    detail = (
        f"{ours_s:.2f} s against {peer_s:.1f} s; the same answer in {share:.1%} of {len(answers[0])} windows."
    )
    return Measurement(peer_s / ours_s, detail, agrees=share > 0.99)


BENCHMARKS = (
    Benchmark(name="fk", meaning="times as fast as ObsPy's array_processing", measure=measure, at_least=50),
)
