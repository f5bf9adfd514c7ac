from dataclasses import replace

import numpy as np
import pytest

from benchmarks.array_records import START, after, simulated
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.time import Span
from vestnik.science.array import pmcc
from vestnik.science.array.arrivals import find_arrivals
from vestnik.science.array.families import families_of_window, find_families
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.record import Element, align
from vestnik.science.defects import live_parts
from vestnik.simulate.arrays import Wave, array_traces, spiral_km

P = Wave(
    time=after(150), back_azimuth_deg=286, slowness_s_km=0.068, snr=8, low_hz=0.8, high_hz=3, duration_s=3
)
BOOM = Wave(
    time=after(200), back_azimuth_deg=358, slowness_s_km=2.9, snr=2, low_hz=0.5, high_hz=3, duration_s=30
)


def arrivals(record):
    return find_arrivals(record, threshold=3)


def families(record):
    plan = pmcc.plan_for(record.geometry, record.rate_hz, infrasound=True)
    return find_families(pmcc.find_pixels(record, plan), record.geometry, plan)


def off_deg(direction, wave):
    return abs((direction.back_azimuth_deg - wave.back_azimuth_deg + 180) % 360 - 180)


def spoilt(offset_km, waves, spoil, lowest_hz=0.3):
    span = Span(START, after(400))
    elements = [
        Element(traces=live_parts(spoil(n, t))) for n, t in enumerate(array_traces(offset_km, span, waves))
    ]
    return align(
        elements, Geometry(offset_km, np.zeros(len(offset_km))), span, rate_hz=20.0, lowest_hz=lowest_hz
    )


@pytest.mark.parametrize(("aperture_km", "within_deg"), [(4, 6), (20, 2), (100, 1)])
def test_one_arrival_gives_one_detection_with_its_time_and_direction(aperture_km, within_deg):
    [found] = arrivals(simulated(spiral_km(12, aperture_km), 300, [P]))
    assert found.time_s == pytest.approx(P.time.timestamp(), abs=0.4)
    assert off_deg(found.direction, P) < within_deg
    assert (found.direction.slowness_s_km, found.phase) == (pytest.approx(0.068, abs=0.008), "P")


def test_pn_and_lg_are_told_apart_by_their_slowness():
    waves = [replace(P, slowness_s_km=0.124), replace(P, time=after(185), slowness_s_km=0.285, snr=15)]
    assert [found.phase for found in arrivals(simulated(spiral_km(9, 4), 300, waves))] == ["Pn", "Lg"]


def test_a_signal_as_weak_as_each_elements_noise_is_found_on_the_beam():
    [found] = arrivals(simulated(spiral_km(25, 8), 300, [replace(P, snr=1.0)]))
    assert off_deg(found.direction, P) < 10


def test_amplitude_and_period_are_those_of_the_ground():
    record = simulated(spiral_km(9, 4), 300)
    since_s = np.arange(record.samples.shape[1]) / 20 - 150
    wave = 40_000 * np.sin(2 * np.pi * 1.6 * since_s) * np.exp(-(((since_s - 2.5) / 1.5) ** 2))
    counts_per_m = ResponseCurve(Quantity.DISPLACEMENT, np.array([1e-3, 1e3]), np.full(2, 1e12), np.zeros(2))
    [found] = arrivals(replace(record, samples=record.samples + wave.astype("f4"), response=counts_per_m))
    assert (found.period_s, found.amplitude_nm) == pytest.approx((1 / 1.6, 40), rel=0.1)


def test_a_reversed_element_is_left_out_of_the_direction():
    def flipped(n, trace):
        return [replace(trace, samples=-trace.samples) if n == 4 else trace]

    [found] = arrivals(spoilt(spiral_km(9, 8), [replace(P, snr=20)], flipped))
    assert found.elements == 8
    assert off_deg(found.direction, P) < 3


@pytest.mark.parametrize(
    ("offset_km", "reason"),
    [(np.outer(np.arange(6), [0.6, 0.8]), "stand in a line"), (spiral_km(2, 1), "fewer than three")],
)
def test_a_line_or_a_pair_gives_the_time_and_says_why_there_is_no_direction(offset_km, reason):
    [found] = arrivals(record := simulated(offset_km, 300, [replace(P, snr=15)]))
    assert found.time_s == pytest.approx(P.time.timestamp(), abs=0.6)
    assert found.direction is None and reason in found.no_direction_because
    assert families(record) == []


def with_samples(trace, where, value):
    samples = trace.samples.copy()
    samples[where] = value
    return [replace(trace, samples=samples)]


DEFECTS = {
    "none": lambda n, t: [t],
    "a spike on all": lambda n, t: with_samples(t, 4000, 1_000_000),
    "a step on all": lambda n, t: with_samples(t, slice(4000, None), t.samples[4000:] + 50_000),
    "zeros on all": lambda n, t: with_samples(replace(t, samples=t.samples + 9000), slice(4000, 4100), 0),
    "a gap on all": lambda n, t: [t.part(0, 3000), t.part(3900, 8000)],
    "gaps in turn": lambda n, t: [t.part(0, 2000 + 400 * n), t.part(3000 + 400 * n, 8000)],
    "most come late": lambda n, t: [t.part(4000 if n > 1 else 0, 8000)],
    "a burst on one": lambda n, t: with_samples(
        t, slice(4000, 4060), t.samples[4000:4060] * (60 if n == 2 else 1)
    ),
}


@pytest.mark.parametrize("defect", DEFECTS)
def test_noise_and_its_defects_make_no_detection(defect):
    assert arrivals(spoilt(spiral_km(9, 4), [], DEFECTS[defect])) == []
    assert families(spoilt(spiral_km(6, 1.5), [], DEFECTS[defect], lowest_hz=0.05)) == []


@pytest.mark.parametrize(("elements", "aperture_km"), [(3, 0.1), (4, 0.15), (8, 2), (15, 3)])
def test_an_explosion_gives_one_family_with_its_azimuth_and_velocity(elements, aperture_km):
    [family] = families(simulated(spiral_km(elements, aperture_km), 400, [BOOM], lowest_hz=0.05))
    assert family.start_s < BOOM.time.timestamp() + 15 < family.end_s
    assert off_deg(family.direction, BOOM) < max(3 * family.direction.back_azimuth_error_deg, 0.2)
    assert 1 / family.direction.slowness_s_km == pytest.approx(0.345, abs=0.025)


def test_two_sources_at_once_in_different_bands_are_two_families():
    swell = replace(BOOM, time=after(0), back_azimuth_deg=120, low_hz=0.1, high_hz=0.5, duration_s=400)
    found = families(simulated(spiral_km(8, 2), 400, [swell, replace(BOOM, low_hz=1.2)], lowest_hz=0.05))
    assert [round(family.direction.back_azimuth_deg / 2) * 2 for family in found] == [120, 358]


def test_growing_from_small_triangles_skips_no_cycle_on_a_narrow_band():
    hum = replace(BOOM, time=after(0), snr=1.5, low_hz=2.0, high_hz=2.3, duration_s=300)
    offset_km = np.vstack([spiral_km(4, 0.08), spiral_km(4, 0.5)[1:], spiral_km(3, 1.5)[1:]])
    family = max(families(simulated(offset_km, 300, [hum], lowest_hz=0.05)), key=lambda f: len(f.pixels))
    assert off_deg(family.direction, hum) < 0.5
    assert np.median(family.pixels["elements"]) == 9


def test_a_deaf_microbarometer_stays_out_of_the_sub_array():
    other = array_traces(spiral_km(6, 1.5), Span(START, after(400)), seed=9)
    record = spoilt(spiral_km(6, 1.5), [replace(BOOM, snr=5)], lambda n, t: [other[0] if n == 0 else t], 0.05)
    [family] = families(record)
    assert np.median(family.pixels["elements"]) == 5
    assert off_deg(family.direction, BOOM) < 1


@pytest.mark.parametrize(("duration_s", "count"), [(30, 1), (500, 2)])
def test_a_signal_across_two_windows_keeps_each_pixel_once(duration_s, count):
    record = simulated(
        spiral_km(5, 1), 1200, [replace(BOOM, time=after(585), duration_s=duration_s)], lowest_hz=0.05
    )
    plan, shares = pmcc.plan_for(record.geometry, 20.0, infrasound=True), []
    for window in (Span(START, after(600)), Span(after(600), after(1200))):
        seen = record.between(window.start.timestamp() - 240, window.end.timestamp() + 240)
        shares += families_of_window(families(seen), record.geometry, plan, window, 240)
    assert len(shares) == count
    assert sum(len(family.pixels) for family in shares) == len(families(record)[0].pixels)


def test_an_arrival_that_is_loud_at_low_frequencies_and_sharp_at_high_is_timed():
    waves = [replace(P, snr=60, low_hz=0.6, high_hz=1.2), replace(P, snr=10, low_hz=1.2, high_hz=15)]
    [found] = arrivals(simulated(spiral_km(9, 1.4), 300, waves, rate_hz=40.0))
    assert found.time_s == pytest.approx(P.time.timestamp(), abs=0.2)
