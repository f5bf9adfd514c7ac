from zoneinfo import ZoneInfo

import numpy as np
import obspy
import pytest
from obspy.signal import PPSD

from tests.support.series import NOON, OBSPY_RECORDS, trace_of
from vestnik.formats.metadata.response import describe
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.science.noise import model
from vestnik.science.noise.global_models import global_models
from vestnik.science.noise.spectra import combined, segment_spectra


def flat(quantity, gain):
    return ResponseCurve(quantity, np.array([1e-5, 1e3]), np.full(2, gain), np.zeros(2))


def white(deviation, rate_hz, hours=2):
    return trace_of(
        np.random.default_rng(0).normal(0, deviation, round(hours * 3600 * rate_hz)), rate_hz=rate_hz
    )


def test_anmo_levels_are_within_a_twentieth_of_a_decibel_of_obspys():
    [day] = obspy.read(OBSPY_RECORDS / "IUANMO.seed")
    inventory = obspy.read_inventory(OBSPY_RECORDS / "IUANMO.xml")
    ours = segment_spectra(trace_of(day.data, rate_hz=1.0), describe(inventory[0][0][0].response, 1.0).curve)
    peer = PPSD(day.stats, inventory, period_limits=(2**1.375, 2**7.375))
    peer.add(day)
    # A line exactly on an octave's edge is in or out by ObsPy's rounding; every fourth step has one.
    clear = np.arange(11, 60) % 4 != 0
    assert ours.period_s == pytest.approx(peer.period_bin_centers[:49], rel=1e-5)
    assert np.abs(ours.level_db - np.array(peer.psd_values)[:, :49])[:, clear].max() < 0.05


@pytest.mark.parametrize(("deviation", "offset"), [(50, 0), (3, 8e6), (1e-22, 0)])
def test_white_pressure_noise_has_its_variance_spread_to_nyquist(deviation, offset):
    trace = white(deviation, 20.0)
    spectra = segment_spectra(trace_of(trace.samples + offset, rate_hz=20.0), flat(Quantity.PRESSURE, 1000))
    expected_db = 10 * np.log10((deviation / 1000) ** 2 / 10)
    assert spectra.quantity == Quantity.PRESSURE
    # The mean of logarithms of a noisy estimate lies about 0.4 dB under the truth.
    assert spectra.level_db[:, spectra.period_s < 2] == pytest.approx(expected_db - 0.4, abs=0.3)


def test_white_velocity_rises_six_decibels_an_octave_as_acceleration():
    spectra = segment_spectra(white(50, 20.0), flat(Quantity.VELOCITY, 1e9))
    level_db = dict(zip(spectra.period_s, spectra.level_db.mean(axis=0), strict=True))
    assert level_db[0.25] - level_db[0.5] == pytest.approx(6.02, abs=0.15)


def test_segments_are_an_hour_long_and_overlap_by_half():
    spectra = segment_spectra(white(50, 1.0, hours=2.4), flat(Quantity.VELOCITY, 1e9))
    assert (spectra.start_s - NOON.timestamp()).tolist() == [0, 1800, 3600]


def test_a_change_of_rate_leaves_the_missing_periods_out_of_the_model():
    slow, fast = (segment_spectra(white(50, rate), flat(Quantity.PRESSURE, 1)) for rate in (1.0, 10.0))
    both = combined([slow, fast])
    only_fast = fast.period_s < slow.period_s[0]
    median_db = model.band(both.level_db).median_db[: only_fast.sum()]
    assert median_db == pytest.approx(np.median(fast.level_db[:, only_fast], axis=0))


def test_day_follows_the_sun_unless_a_zone_is_set():
    utc_s = NOON.timestamp() + 3600 * np.array([-10.5, -9.5, 1.5, 2.5])  # 75° east is five hours ahead
    assert model.is_daytime(utc_s, longitude=75).tolist() == [False, True, True, False]
    assert model.is_daytime(utc_s, longitude=75, zone=ZoneInfo("UTC")).tolist() == [False, False, True, True]


def test_the_global_models_are_petersons():
    low_db, high_db = global_models(Quantity.ACCELERATION).at(np.array([1.0, 5.0]))
    assert low_db == pytest.approx([-166.4, -141.1], abs=0.3)
    assert high_db == pytest.approx([-116.85, -97.7], abs=0.3)
