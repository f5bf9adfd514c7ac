from dataclasses import replace
from datetime import timedelta

import numpy as np
import obspy
import pytest

from tests.support.series import BHZ, NOON, OBSPY_RECORDS, counts, trace_of
from vestnik.records.time import Span
from vestnik.records.waveform import Trace
from vestnik.science.defects import is_clipped, live_parts
from vestnik.science.detection.aic import onset_index
from vestnik.science.detection.picker import pick_onsets
from vestnik.simulate.quakes import p_travel_s, s_travel_s
from vestnik.simulate.recording import record
from vestnik.simulate.scenario import regional_network

SCENARIO = regional_network(Span(NOON, NOON + timedelta(minutes=20)), quakes=3, smallest_ml=2.5)


def pick(vertical, *horizontals):
    return pick_onsets(live_parts(vertical), [live_parts(h) for h in horizontals], threshold=3)


def pick_site(site, span=None):
    return pick(*([record(SCENARIO, site, code, span)] for code in ("BHZ", "BHN", "BHE")))


def test_aic_finds_where_the_variance_changes():
    samples = np.random.default_rng(0).normal(size=400) * np.repeat([1, 6], [250, 150])
    assert onset_index(samples**2) == pytest.approx(250, abs=2)


def test_simulated_p_and_s_are_found_labelled_and_timed():
    errors_s = {"P": [], "S": []}
    for site in SCENARIO.sites:
        onsets = pick_site(site)
        for quake in SCENARIO.quakes:
            for phase, travel_s in (("P", p_travel_s), ("S", s_travel_s)):
                true_s = quake.time.timestamp() + travel_s(quake, site)
                errors_s[phase].append(min(abs(o.time_s - true_s) for o in onsets if o.phase == phase))
    assert np.percentile(errors_s["P"], 90) < 0.1
    assert np.percentile(errors_s["S"], 90) < 0.25


def test_real_events_at_unterhaching_are_found_where_obspys_tutorial_finds_them():
    z, n, e = (obspy.read(OBSPY_RECORDS / f"BW.UH3._.SH{c}.D.2010.147.cut.slist.gz")[0] for c in "ZNE")
    onsets = pick(*([Trace(BHZ, t.stats.starttime.ns, 50.0, t.data)] for t in (z, n, e)))
    for published in ("2010-05-27T16:24:33.21", "2010-05-27T16:27:30.51"):
        expected_s = obspy.UTCDateTime(published).timestamp
        assert min(abs(o.time_s - expected_s) for o in onsets if o.phase == "P") < 0.15


def test_onsets_do_not_depend_on_where_the_record_was_cut():
    site, later = SCENARIO.sites[0], SCENARIO.span.widened(-301.37, -7.1)
    settled_s = later.start.timestamp() + 60
    whole, cut = ([o for o in pick_site(site, span) if o.time_s > settled_s] for span in (None, later))
    assert len(whole) >= 4
    assert cut == whole


def test_an_hour_of_noise_gives_no_onset():
    assert pick(*([trace_of(counts(144_000, seed))] for seed in range(3))) == []


@pytest.mark.parametrize("defect", ["gap", "zeros", "nan", "spike", "step", "dead"])
def test_a_defect_in_the_record_is_no_onset(defect):
    samples = counts(24_000).astype(float) + 50_000
    where, value = {
        "gap": (slice(0), 0),
        "zeros": (slice(12_000, 12_020), 0),
        "nan": (slice(12_000, 12_400), np.nan),
        "spike": (slice(12_000, 12_001), 4e6),
        "step": (slice(12_000, None), samples[12_000:] + 1e5),
        "dead": (slice(4000, 12_000), 50_000),
    }[defect]
    samples[where] = value
    trace = trace_of(samples)
    after_gap = replace(trace, samples=samples - 9e4).part(12_100, 24_000)
    assert pick([trace.part(0, 12_000), after_gap] if defect == "gap" else [trace]) == []


def test_a_lone_vertical_gives_onsets_without_a_label():
    onsets = pick([record(SCENARIO, SCENARIO.sites[0], "BHZ")])
    assert len(onsets) >= 3
    assert {onset.phase for onset in onsets} == {None}


def test_clipping_is_told_from_a_strong_whole_signal():
    quake = SCENARIO.quakes[0]
    samples = record(SCENARIO, SCENARIO.sites[0], "BHN", Span(quake.time, quake.time).widened(0, 40)).samples
    ceiling = np.abs(samples).max() // 3
    assert not is_clipped(samples)
    assert is_clipped(samples.clip(-ceiling, ceiling))


@pytest.mark.parametrize("noise_counts", [0, 8])
def test_a_microseism_crest_at_a_high_rate_is_not_clipping(noise_counts):
    time_s = np.arange(5000) / 500
    swell = 3000 * np.sin(time_s) * np.exp(-time_s / 9) + counts(5000) * noise_counts / 300
    assert not is_clipped(np.rint(swell).astype(np.int32))


def test_zeros_are_a_gap_in_physical_units_too():
    samples = (counts(4000) + 5000) * 1e-9
    samples[2000:2020] = 0
    assert [len(part) for part in live_parts([trace_of(samples)])] == [2000, 1980]
