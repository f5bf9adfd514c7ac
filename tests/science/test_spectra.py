from zoneinfo import ZoneInfo

import numpy as np
import obspy
import pytest
from obspy.signal import PPSD

from tests.support.series import NOON, OBSPY_RECORDS, trace_of
from vestnik.formats.metadata.response import describe
from vestnik.records.response import Quantity, ResponseCurve
from vestnik.science.noise import model, peaks
from vestnik.science.noise.global_models import global_models
from vestnik.science.noise.periods import PERIOD_S
from vestnik.science.noise.spectra import segment_spectra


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
    measured = np.isfinite(ours.level_db[0])
    assert PERIOD_S[measured] == pytest.approx(peer.period_bin_centers[:49], rel=1e-5)
    # A line exactly on an octave's edge is in or out by ObsPy's rounding; every fourth step has one.
    clear = np.arange(11, 60) % 4 != 0
    assert np.abs(ours.level_db[:, measured] - np.array(peer.psd_values)[:, :49])[:, clear].max() < 0.05


@pytest.mark.parametrize(("deviation", "offset"), [(50, 0), (3, 8e6), (1e-22, 0)])
def test_white_pressure_noise_has_its_variance_spread_to_nyquist(deviation, offset):
    trace = white(deviation, 20.0)
    spectra = segment_spectra(trace_of(trace.samples + offset, rate_hz=20.0), flat(Quantity.PRESSURE, 1000))
    expected_db = 10 * np.log10((deviation / 1000) ** 2 / 10)
    assert spectra.quantity == Quantity.PRESSURE
    # The mean of logarithms of a noisy estimate lies about 0.4 dB under the truth.
    assert spectra.level_db[:, (PERIOD_S > 0.13) & (PERIOD_S < 2)] == pytest.approx(
        expected_db - 0.4, abs=0.3
    )


def test_white_velocity_rises_six_decibels_an_octave_as_acceleration():
    spectra = segment_spectra(white(50, 20.0), flat(Quantity.VELOCITY, 1e9))
    level_db = dict(zip(PERIOD_S, spectra.level_db.mean(axis=0), strict=True))
    assert level_db[0.25] - level_db[0.5] == pytest.approx(6.02, abs=0.15)


def test_segments_are_an_hour_long_and_overlap_by_half():
    spectra = segment_spectra(white(50, 1.0, hours=2.4), flat(Quantity.VELOCITY, 1e9))
    assert (spectra.start_s - NOON.timestamp()).tolist() == [0, 1800, 3600]


def test_a_model_gives_the_percentiles_of_all_that_it_was_taught_in_any_order():
    level_db = np.random.default_rng(0).normal(-140, 4, (400, len(PERIOD_S)))
    level_db[:, 0], level_db[:100, 1] = np.nan, np.nan
    no_peaks = np.zeros((400, len(peaks.FREQUENCY_HZ)), int)
    band = model.Model().taught(level_db[250:], no_peaks[250:]).taught(level_db[:250], no_peaks[:250]).band
    found = np.array([band.p15_db, band.median_db, band.p85_db])
    assert found[:, 1:] == pytest.approx(np.nanpercentile(level_db[:, 1:], [15, 50, 85], axis=0), abs=0.3)
    assert np.isnan(found[:, 0]).all()


def test_a_machines_line_stands_out_though_octave_smoothing_hides_it():
    noise = white(50, 40.0)
    hum = 30 * np.sin(2 * np.pi * 8.3 * np.arange(len(noise)) / 40)
    quiet, humming = (
        segment_spectra(trace_of(noise.samples + n * hum), flat(Quantity.VELOCITY, 1)) for n in (0, 1)
    )
    assert np.nanmax(humming.level_db - quiet.level_db) < 0.2
    assert peaks.FREQUENCY_HZ[humming.peak_db[0].argmax()] == pytest.approx(8.3, rel=0.01)
    # The line's power, 450, against the noise's 125 a hertz in a bin 0.12 Hz wide.
    assert humming.peak_db[0].max() == pytest.approx(10 * np.log10(1 + 450 / 15), abs=1)


def test_day_follows_the_sun_unless_a_zone_is_set():
    utc_s = NOON.timestamp() + 3600 * np.array([-10.5, -9.5, 1.5, 2.5])  # 75° east is five hours ahead
    assert model.is_daytime(utc_s, longitude=75).tolist() == [False, True, True, False]
    assert model.is_daytime(utc_s, longitude=75, zone=ZoneInfo("UTC")).tolist() == [False, False, True, True]


def test_the_global_models_are_petersons():
    low_db, high_db = global_models(Quantity.ACCELERATION).at(np.array([1.0, 5.0]))
    assert low_db == pytest.approx([-166.4, -141.1], abs=0.3)
    assert high_db == pytest.approx([-116.85, -97.7], abs=0.3)
