from datetime import timedelta

import numpy as np
import obspy
import pytest

from tests.support.series import NOON, counts, trace_of
from vestnik.formats.metadata.response import describe
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.records.time import Span
from vestnik.science.magnitude import local
from vestnik.science.magnitude.instruments import wood_anderson_nm

ONE_COUNT_PER_NM = ResponseCurve(Quantity.DISPLACEMENT, np.array([1e-3, 1e3]), np.full(2, 1e9), np.zeros(2))
WINDOW = Span(NOON + timedelta(seconds=20), NOON + timedelta(seconds=40))


def burst(amplitude_nm):
    time_s = np.arange(6000) / 100 - 30
    wave = amplitude_nm * np.cos(2 * np.pi * 1.25 * time_s) * np.exp(-((time_s / 4) ** 2))
    return (wave + counts(6000) / 30).astype(np.int32)


def measured(*traces):
    return local.amplitude_nm(traces, ONE_COUNT_PER_NM, WINDOW)


def test_richters_millimetre_at_100_km_is_magnitude_3():
    assert local.Scale().magnitude(1e6 / 2080, 100) == pytest.approx(3.0, abs=0.01)


def test_at_its_own_period_the_wood_anderson_gain_is_one_over_twice_its_damping():
    assert measured(trace_of(burst(70_000), rate_hz=100.0)) == pytest.approx(70_000 / 1.4, rel=0.01)


def test_a_real_record_swings_as_it_does_in_obspy():
    trace = obspy.read().select(component="N")[0]
    response = obspy.read_inventory().get_response(trace.id, trace.stats.starttime)
    ours_nm = wood_anderson_nm(trace_of(trace.data, rate_hz=100.0), describe(response, 100.0).curve)
    trace.stats.response = response
    trace.remove_response(output="DISP", water_level=None, pre_filt=(0.05, 0.15, 36, 40))
    trace.simulate(
        paz_simulate={
            "poles": [-5.49779 + 5.60886j, -5.49779 - 5.60886j],
            "zeros": [0, 0],
            "gain": 1,
            "sensitivity": 1,
        }
    )
    assert np.abs(ours_nm).max() == pytest.approx(1e9 * np.abs(trace.data).max(), rel=0.03)


def test_no_amplitude_comes_from_a_record_that_cannot_be_trusted():
    whole = trace_of(burst(70_000), rate_hz=100.0)
    assert "clipped" in measured(trace_of(whole.samples.clip(-30_000, 30_000), rate_hz=100.0))
    assert "gap" in measured(whole.part(0, 2900), whole.part(3000, 6000))
    assert "noise" in measured(trace_of(burst(0), rate_hz=100.0))
