import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.waveform_files import START, noise, read_whole, sac, saved
from vestnik.errors import BadInput
from vestnik.formats.waveforms import headers
from vestnik.records.inventory import Position
from vestnik.records.time import to_ns


@pytest.mark.parametrize("rate_hz", [0.1, 1, 3, 19.2, 20, 25, 30, 40, 1 / 0.03, 1 / 0.026, 75.19, 100, 500])
def test_the_intended_rate_is_recovered_from_a_single_precision_interval(tmp_path, rate_hz):
    [trace] = read_whole(saved(tmp_path, sac(delta=1 / rate_hz))).traces
    assert trace.rate_hz == pytest.approx(rate_hz, rel=1e-15)


@given(st.integers(1, 2000), st.sampled_from([-1, 0, 1]))
def test_a_whole_rate_survives_an_interval_that_is_one_step_out(rate_hz, steps):
    interval_s = np.float32(1 / rate_hz)
    assert headers.intended_rate_hz(float(interval_s + steps * np.spacing(interval_s))) == rate_hz


def test_a_measured_rate_is_not_rounded_to_its_nominal_one():
    assert headers.intended_rate_hz(float(np.float32(1 / 19.9993))) == pytest.approx(19.9993, rel=1e-7)


def test_the_first_sample_is_at_the_reference_time_plus_b(tmp_path):
    [trace] = read_whole(saved(tmp_path, sac(b=-599.975))).traces
    assert trace.start_ns == to_ns(START - timedelta(seconds=599.975))


def test_a_two_digit_year_is_in_the_twentieth_century(tmp_path):
    [trace] = read_whole(saved(tmp_path, sac(nzyear=67))).traces
    assert trace.span.start == START.replace(year=1967)


def test_version_7_takes_its_times_from_the_footer(tmp_path):
    content = bytearray(sac(b=86000.001234))
    content[304:308] = struct.pack("<i", 7)
    footer = struct.pack("<22d", 0.025, 86000.001234, *[-12345] * 20)
    [trace] = read_whole(saved(tmp_path, content + footer)).traces
    assert (trace.start_ns, len(trace)) == (to_ns(START) + 86_000_001_234_000, 1000)


def test_position_and_orientation_become_header_epochs_for_the_day(tmp_path):
    content = sac(stla=46.7937, stlo=277.71, stel=615.0, stdp=30.0, cmpaz=-5.0, cmpinc=90.0)
    contents = read_whole(saved(tmp_path, content))
    [station], [channel] = contents.stations, contents.channels
    assert station.position == channel.position == Position(46.7937, -82.29, 615.0)
    assert (channel.azimuth_deg, channel.dip_deg, channel.depth_m) == (355, 0, 30)
    assert (channel.start, channel.end) == (
        datetime(2016, 1, 6, tzinfo=UTC),
        datetime(2016, 1, 7, tzinfo=UTC),
    )
    assert station.from_header and channel.from_header


@pytest.mark.parametrize("place", [{}, {"stla": 0.0, "stlo": 0.0}, {"stla": 143.0, "stlo": 40.0}])
def test_an_unset_or_impossible_position_is_not_used(tmp_path, place):
    assert read_whole(saved(tmp_path, sac(**place))).stations == []


def test_event_fields_make_no_origin(tmp_path):
    assert read_whole(saved(tmp_path, sac(evla=41.3, evlo=129.05, evdp=1.0, o=0.0, mag=5.1))).events == []


@pytest.mark.parametrize(
    ("header", "channel"),
    [
        ({"knetwk": None, "kstnm": "I31KZH1", "khole": "--"}, "XX.I31KZH1..BHZ"),
        ({"kcmpnm": "S Z", "khole": "01"}, "KZ.MK31.01.SZ"),
        ({"kcmpnm": None, "cmpinc": 0.0}, "KZ.MK31..Z"),
        ({"kcmpnm": None, "cmpinc": 90.0, "cmpaz": 90.0}, "KZ.MK31..E"),
    ],
)
def test_legacy_codes_are_understood(tmp_path, header, channel):
    assert str(read_whole(saved(tmp_path, sac(**header))).traces[0].channel) == channel


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"kstnm": None}, "Set KSTNM"),
        ({"kstnm": "../../x"}, "station code '../../x' cannot be used"),
        ({"nzyear": None}, "no reference time"),
        ({"nzjday": 400}, "not a real time"),
        ({"delta": 0.0}, "sampling interval is 0 s"),
        ({"iftype": "iamph"}, "spectrum"),
        ({"b": 1e11}, "outside the years"),
    ],
)
def test_a_header_that_cannot_place_its_samples_is_refused(tmp_path, header, cause):
    with pytest.raises(BadInput, match=cause):
        read_whole(saved(tmp_path, sac(**header)))


def test_a_file_cut_short_keeps_its_whole_samples(tmp_path):
    contents = read_whole(saved(tmp_path, sac()[: 632 + 4 * 600 + 2]))
    assert np.array_equal(contents.traces[0].samples, noise()[:600])
    assert contents.problems == ["it ends after 600 of its 1,000 samples"]


def test_samples_that_are_not_numbers_become_a_gap(tmp_path):
    samples = np.ones(100)
    samples[40:60] = np.nan
    contents = read_whole(saved(tmp_path, sac(samples)))
    starts_ns = [(trace.start_ns - to_ns(START), len(trace)) for trace in contents.traces]
    assert starts_ns == [(0, 40), (1_500_000_000, 40)]
    assert "(20)" in contents.problems[0]


@pytest.mark.parametrize("ascii", [False, True])
def test_a_long_file_comes_in_batches_that_follow_on(tmp_path, monkeypatch, ascii):
    monkeypatch.setattr(headers, "BATCH_SAMPLES", 400)
    traces = read_whole(saved(tmp_path, sac(ascii=ascii))).traces
    assert [trace.start_ns - to_ns(START) for trace in traces] == [0, 10**10, 2 * 10**10]
    assert np.array_equal(np.concatenate([trace.samples for trace in traces]), noise())


def test_a_text_field_filled_with_the_undefined_integer_is_undefined(tmp_path):
    content = bytearray(sac())
    content[464:472] = struct.pack("<2i", -12345, -12345)  # KHOLE
    [trace] = read_whole(saved(tmp_path, bytes(content))).traces
    assert str(trace.channel) == "KZ.MK31..BHZ"


def test_network_and_station_typed_in_small_letters_get_capitals(tmp_path):
    [trace] = read_whole(saved(tmp_path, sac(knetwk="kz", kstnm="mk31"))).traces
    assert str(trace.channel) == "KZ.MK31..BHZ"
