from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.series import NOON, OBSPY_RECORDS, counts, trace_of
from vestnik.formats.waveforms import miniseed
from vestnik.records.time import Span
from vestnik.science.defects import live_parts
from vestnik.science.health.counts import count_metrics
from vestnik.science.health.persistence import percentile_of


def metrics_of(*traces):
    return count_metrics(traces, live_parts(traces))


def test_offset_and_rms_of_a_real_day_are_obspys():
    from obspy.signal.quality_control import MSEEDMetadata

    path = OBSPY_RECORDS / "IUANMO.seed"
    theirs, ours = MSEEDMetadata([str(path)]).meta, metrics_of(*miniseed.decode(path.read_bytes()))
    assert ours.offset_counts == pytest.approx(theirs["sample_mean"])
    assert ours.rms_counts == pytest.approx(theirs["sample_stdev"])
    assert (ours.spikes, ours.clipped_samples, ours.flat) == (0, 0, [])


def test_each_spike_is_counted_and_a_step_is_none():
    samples = counts(72_000)
    samples[[5_000, 30_000, 61_234]] += np.array([90_000, -70_000, 2_000_000], np.int32)
    samples[40_000:] += 100_000
    assert metrics_of(trace_of(samples)).spikes == 3


def test_every_sample_at_a_rail_is_counted():
    samples = counts(72_000)
    assert metrics_of(trace_of(samples)).clipped_samples == 0
    assert metrics_of(trace_of(np.clip(samples, -700, 600))).clipped_samples == np.sum(
        (samples >= 600) | (samples <= -700)
    )


def test_a_run_of_zeros_is_flat_and_stays_out_of_the_offset():
    samples = counts(72_000) + 50_000
    samples[4_000:16_000] = 0
    found = metrics_of(trace_of(samples))
    assert found.flat == [Span(NOON + timedelta(seconds=100), NOON + timedelta(seconds=400))]
    assert (found.offset_counts, found.rms_counts) == pytest.approx((50_000, 300), abs=5)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(-200, 50) | st.just(np.nan), max_size=20), st.integers(0, 100))
def test_percentiles_that_skip_nan_are_numpys(values, percent):
    column = np.array([*values, -120.0])[:, None]
    assert percentile_of(column, percent) == pytest.approx(np.nanpercentile(column, percent, axis=0))
