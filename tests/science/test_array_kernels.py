from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import fk as fk_benchmark
from benchmarks import pmcc as pmcc_benchmark
from benchmarks.array_records import START, after, simulated
from tests.support.series import counts, trace_of
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.time import Span
from vestnik.science.array import fk, pmcc
from vestnik.science.array.beam_set import beam_sets
from vestnik.science.array.geometry import Geometry, back_azimuth_deg, central_element, slowness_vector
from vestnik.science.array.record import Element, align
from vestnik.science.array.sub_arrays import SubArrays, closure_residuals_s
from vestnik.science.defects import without_glitches
from vestnik.science.detection.polarisation import east_north_up, polarisation
from vestnik.simulate.arrays import Wave, positions, spiral_km


def flat(offset_km):
    return Geometry(np.asarray(offset_km, float), np.zeros(len(offset_km)))


@pytest.mark.parametrize("origin", [(46.8, 82.3), (-16.0, 179.99), (89.9, 0.0)])
def test_offsets_are_recovered_from_coordinates_anywhere(origin):
    places = positions(spiral_km(9, 20), origin)
    assert Geometry.around(places[0], places).offset_km == pytest.approx(spiral_km(9, 20), abs=1e-6)
    assert central_element(places) == 0


def test_a_wave_from_the_east_reaches_the_eastern_and_the_lower_element_first():
    geometry = Geometry(np.array([[0.0, 0], [10, 0], [0, 0]]), np.array([0, 0, 0.5]))
    # Through rock of 5 km/s, a ray of 0.12 s/km climbs at 0.16 s/km.
    assert geometry.delays_s(slowness_vector(90, 0.12)) == pytest.approx([0, -1.2, 0.08])


def test_two_elements_respond_as_a_squared_cosine():
    response = flat([[0, 0], [1, 0]]).response(np.array([2.0]), grid := np.linspace(-0.5, 0.5, 21))
    assert response[3] == pytest.approx(np.cos(np.pi * 2 * grid) ** 2)


@pytest.mark.parametrize("aperture_km", [0.1, 4, 25, 100])
def test_no_wave_within_reach_loses_three_decibels_between_beams(aperture_km):
    geometry, rng = flat(spiral_km(12, aperture_km)), np.random.default_rng(0)
    sets = beam_sets(geometry, 40.0)
    assert sets[0].limit_s_km > 0.08 or len(sets[0].slowness) == 1
    for beams in sets:
        for wave in rng.uniform(-0.06, 0.06, (20, 2)):
            turns = beams.centre_hz * (beams.slowness - wave) @ geometry.offset_km.T
            assert np.abs(np.exp(2j * np.pi * turns).mean(axis=1)).max() ** 2 > 0.5


def test_sliding_fk_gives_obspys_answers():
    wave = Wave(
        time=after(3), back_azimuth_deg=70, slowness_s_km=0.12, snr=3, low_hz=1, high_hz=5, duration_s=4
    )
    record = simulated(spiral_km(6, 4.0), 12, [wave], rate_hz=40.0)
    assert fk_benchmark.share_agreeing(fk_benchmark.ours(record), fk_benchmark.obspys(record)) == 1


def test_one_windows_power_map_peaks_where_the_sliding_fk_does():
    record, axis = simulated(spiral_km(6, 4.0), 2, rate_hz=40.0), np.linspace(-0.4, 0.4, 81)
    power = fk.power_map(fk.Lines.of(record.samples, 40.0, 1, 5), record.geometry, axis, axis)
    north, east = np.unravel_index(power.argmax(), power.shape)
    track = fk_benchmark.ours(record)
    assert (*track.slowness[0], track.relative_power[0]) == pytest.approx(
        (axis[east], axis[north], power.max()), abs=1e-4
    )


def test_pixels_point_where_plain_correlation_does():
    wave = Wave(
        time=after(0), back_azimuth_deg=215, slowness_s_km=2.9, snr=4, low_hz=0.1, high_hz=4, duration_s=90
    )
    record = simulated(spiral_km(5, 1.5), 80, [wave], lowest_hz=0.05)
    plan = pmcc.plan_for(record.geometry, record.rate_hz, infrasound=True)
    pixels = pmcc.find_pixels(record, plan)
    plain = pmcc_benchmark.plain_slowness(record, plan)
    assert len(pixels) > 50
    assert np.median(pmcc_benchmark.disagreement_deg(pixels, plain, record, plan)) < 1
    assert np.median(back_azimuth_deg(pixels["slowness"])) == pytest.approx(215, abs=0.3)


@given(st.integers(3, 8), st.integers(0, 1000))
def test_consistency_is_the_rms_closure_of_every_triangle(elements, seed):
    rng, arrays, one = np.random.default_rng(seed), SubArrays(flat(spiral_km(9, 2)), 1), np.array([0])
    for i, j in combinations(range(9), 2):
        arrays.set(one, i, j, rng.normal(size=1), np.ones(1))
    members = rng.permutation(9) < elements
    closures_s = closure_residuals_s(arrays.delay_s, np.array(list(combinations(np.flatnonzero(members), 3))))
    assert arrays.consistency_s(one, members[None])[0] == pytest.approx(
        np.sqrt(np.mean(closures_s**2)), rel=1e-3
    )


def test_mixed_rates_sample_times_gains_polarities_and_delays_are_aligned():
    def element(rate_hz, late_s, gain, **known):
        time_s = late_s + np.arange(round(80 * rate_hz)) / rate_hz - known.get("delay_s", 0)
        wave = gain * (np.sin(2 * np.pi * 3.1 * time_s) + np.sin(2 * np.pi * 1.3 * time_s)) + 5e4
        response = ResponseCurve(Quantity.VELOCITY, np.array([1e-3, 1e3]), np.full(2, abs(gain)), np.zeros(2))
        return Element(
            traces=[trace_of(wave, start=after(late_s), rate_hz=rate_hz)], response=response, **known
        )

    elements = [
        element(20.0, 0, 100),
        element(20.0, 0.021, 100),
        element(50.0, 0.007, 700),
        element(40.000016, 3.333, -100, inverted=True),
        element(100.0, 0, 100, delay_s=0.13),
    ]
    record = align(elements, flat(spiral_km(5, 1)), Span(after(20), after(60)), rate_hz=20.0, lowest_hz=0.3)
    assert record.live.all()
    assert np.abs(record.samples - record.samples[0]).max() < 0.03 * np.abs(record.samples[0]).max()


def test_a_gap_is_not_live_and_holds_nothing():
    trace = trace_of(counts(4000) + 9000, start=START, rate_hz=20.0)
    parts = Element(traces=[trace.part(0, 1500), trace.part(2000, 4000)])
    record = align([parts], flat([[0, 0]]), replace(trace.span), rate_hz=20.0, lowest_hz=0.3)
    assert not record.live[0, 1500:2000].any() and not record.samples[0, 1500:2000].any()
    assert record.live[0, 100:1400].all()


def test_spikes_and_steps_are_taken_out_and_a_sharp_wave_is_not():
    clean = counts(2000).astype(float)
    clean[1500:] += 3e5 * np.sin(np.arange(500) * 1.3) * np.exp(-np.arange(500) / 40)
    spoilt = clean + 1e5 * (np.arange(2000) == 400) + 4e4 * (np.arange(2000) >= 900)
    assert np.array_equal(without_glitches(clean), clean)
    assert np.abs(without_glitches(spoilt) - clean).max() < 1500


@given(st.floats(0, 359), st.floats(10, 70), st.sampled_from([-1, 1]), st.floats(0, 360))
def test_a_p_wave_points_to_its_source_whatever_its_first_motion(
    back_azimuth, incidence, first_motion, turned
):
    away, tilt = np.radians(back_azimuth + 180), np.radians(incidence)
    pulse = first_motion * np.sin(np.linspace(0, 4 * np.pi, 40))
    along = [np.cos(tilt), *(np.sin(tilt) * np.cos(away - np.radians([turned, turned + 90])))]
    motion = east_north_up(np.outer(along, pulse), np.array([0, turned, turned + 90]), np.array([-90, 0, 0]))
    found = polarisation(motion, independent_samples=8)
    assert (found.back_azimuth_deg - back_azimuth + 180) % 360 - 180 == pytest.approx(0, abs=1e-4)
    assert (found.incidence_deg, found.rectilinearity) == pytest.approx((incidence, 1), abs=1e-4)


def test_motion_in_a_circle_has_no_rectilinearity():
    turn = np.linspace(0, 4 * np.pi, 80, endpoint=False)
    found = polarisation(np.array([np.cos(turn), 0 * turn, np.sin(turn)]), independent_samples=8)
    assert (found.rectilinearity, found.back_azimuth_error_deg) == pytest.approx((0, 180), abs=1e-6)


@pytest.mark.parametrize("rate_hz", [19.999, 33.333, 99.99])
def test_a_rate_that_is_not_round_does_not_drift_through_the_hour(rate_hz):
    elements = [
        Element(traces=[trace_of(np.sin(2 * np.pi * np.arange(3700 * hz) / hz), start=START, rate_hz=hz)])
        for hz in (20.0, rate_hz)
    ]
    record = align(
        elements, flat(spiral_km(2, 1)), Span(after(3500), after(3600)), rate_hz=20.0, lowest_hz=0.3
    )
    assert record.samples[1] == pytest.approx(record.samples[0], abs=0.05)
