from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support.vaults import PLACE, at, day_span, recorded, vault_of
from vestnik.records.faults import FaultKind
from vestnik.science.health.sentences import sentence
from vestnik.science.noise.periods import PERIOD_S
from vestnik.simulate.health import faults, weather
from vestnik.simulate.health.backgrounds import Background
from vestnik.simulate.health.earthquakes import Teleseism
from vestnik.simulate.health.faults import Breakage
from vestnik.simulate.health.watching import Watched, as_neighbour, measure

TODAY = 3
ONSET = at(TODAY, 6)
FAST = {"rate_hz": 4.0, "code": "MHZ"}
CENTRE = vault_of("A0", **FAST)
RING = (vault_of("A1", north_km=0.6, **FAST), vault_of("A2", east_km=0.6, **FAST))
SLOW = vault_of("S0")


@cache
def measured(vault, day, *breakages):
    return measure(recorded(vault, day, *breakages), day_span(day), vault.response())


@cache
def history(vault, days=TODAY):
    earlier = history(vault, days - 1) if days > 1 else Watched(vault.place.longitude)
    return earlier.after(measured(vault, days - 1))


def beside(days, *breakages, ring=RING):
    return [n for vault in ring for n in as_neighbour([measured(vault, d, *breakages) for d in days], 0.6)]


def judged(vault, days, *breakages):
    watched = history(vault)
    for day in range(TODAY, TODAY + days):
        watched = watched.after(measured(vault, day, *breakages))
        yield watched


def kinds(watched):
    return [finding.kind for finding in watched.findings]


@pytest.mark.parametrize(
    ("damage", "kind", "sizes"),
    [
        (faults.outage, FaultKind.OUTAGE, {}),
        (faults.stuck, FaultKind.DEAD, {}),
        (faults.unplugged, FaultKind.DEAD, {}),
        (faults.gain(3), FaultKind.GAIN, {"change_db": (3, 0.6)}),
        (faults.gain(-20), FaultKind.GAIN, {"change_db": (-20, 1)}),
        (faults.lost_long_periods(4), FaultKind.BELOW_LOW_NOISE, {"longest_s": (180, 0)}),
        (faults.band_noise(0.5, 1, 20), FaultKind.RAISED_NOISE, {"change_db": (20, 4)}),
        (faults.band_noise(40, 160, 15), FaultKind.RAISED_NOISE, {"shortest_s": (40, 10)}),
        (faults.hum(1.25, 20), FaultKind.NARROW_PEAK, {"frequency_hz": (1.25, 0.02), "height_db": (20, 3)}),
        (faults.clipping(0.1, both_sides=True), FaultKind.CLIPPING, {}),
        (faults.muffled(0.2), FaultKind.ODD_SPECTRUM, {"neighbours": (2, 0)}),
        (faults.reversed_polarity, FaultKind.POLARITY, {"correlation": (-0.85, 0.15)}),
        (faults.late_clock(2.5), FaultKind.CLOCK, {"ahead_s": (2.5, 0.3)}),
        (faults.late_clock(-40), FaultKind.CLOCK, {"ahead_s": (-40, 0.3)}),
    ],
)
def test_a_fault_gets_one_name_with_its_size_and_start(damage, kind, sizes):
    today = measured(CENTRE, TODAY, Breakage(damage, ONSET))
    (finding,) = history(CENTRE).after(today, beside([TODAY - 1, TODAY])).findings
    assert (finding.kind, finding.ongoing) == (kind, True)
    assert finding.start_s == pytest.approx(ONSET.timestamp(), abs=3600)
    for name, (value, tolerance) in sizes.items():
        assert finding.evidence[name] == pytest.approx(value, abs=tolerance)
    assert " since 2021-03-04 0" in sentence(finding)


def test_a_reversed_element_is_not_blamed_on_its_neighbour():
    days = [TODAY - 1, TODAY]
    others = beside(days, Breakage(faults.reversed_polarity, ONSET), ring=RING[:1]) + beside(
        days, ring=RING[1:]
    )
    assert history(CENTRE).after(measured(CENTRE, TODAY), others).findings == []


def test_a_great_earthquake_is_not_a_fault():
    shaken = replace(CENTRE, place=replace(PLACE, teleseisms=(Teleseism(ONSET.timestamp(), 8.8, 35),)))
    today = history(CENTRE).after(measured(shaken, TODAY))
    rise_db = measured(shaken, TODAY).spectra[0].level_db - measured(CENTRE, TODAY).spectra[0].level_db
    assert np.sum(rise_db[:, np.argmax(PERIOD_S > 100)] > 20) > 12
    assert today.findings == today.after(measured(shaken, TODAY + 1)).findings == []


def test_a_storm_is_not_a_fault():
    def sea_db(seed):
        times_s = np.array([at(TODAY - 0.5).timestamp(), at(TODAY + 1).timestamp()])
        return weather.sea_db([seed, 1], times_s, np.array([5.0]))[:, 0]

    seed = next(seed for seed in range(1000) if np.diff(sea_db(seed)) > 17)
    stormy = replace(CENTRE, place=replace(PLACE, seed=seed))
    assert [kinds(watched) for watched in judged(stormy, 3)] == [[], [], []]


def test_wind_on_a_microbarometer_is_not_a_fault():
    exposed = vault_of("P0", place=replace(PLACE, background=Background.I59H1, exposure=1), code="LDF")
    assert not any(history(exposed, days).findings for days in range(1, 11))


def test_a_gain_change_keeps_its_start_until_it_is_undone_and_is_never_learnt():
    first, second, third, fourth = judged(SLOW, 4, Breakage(faults.gain(6), at(TODAY, 22), at(TODAY + 2, 9)))
    (during,), (ended,) = second.findings, third.findings
    assert during.start_s == ended.start_s == pytest.approx(at(TODAY, 22).timestamp(), abs=1800)
    assert (ended.ongoing, ended.end_s) == (False, pytest.approx(at(TODAY + 2, 9).timestamp(), abs=3600))
    assert second.models.all.segments == first.models.all.segments
    assert fourth.findings == []


def test_a_gain_changed_during_an_outage_is_found_from_the_level():
    back = at(TODAY, 20)
    *_, last = judged(SLOW, 2, Breakage(faults.gain(-8), back), Breakage(faults.outage, ONSET, back))
    (finding,) = last.findings
    assert (finding.kind, finding.start_s) == (FaultKind.GAIN, back.timestamp())
    assert finding.evidence["change_db"] == pytest.approx(-8, abs=2)


def test_a_slow_drift_does_not_become_normal():
    *_, last = judged(SLOW, 24, Breakage(faults.drift(-0.25, at(TODAY)), at(TODAY)))
    assert kinds(last) == [FaultKind.GAIN]
    moved_db = last.models.all.band.median_db - history(SLOW).models.all.band.median_db
    assert abs(np.nanmean(moved_db[PERIOD_S > 30])) < 2


def test_a_passing_earthquake_does_not_mend_a_sensor_below_the_low_noise_model():
    shaken = replace(SLOW, place=replace(PLACE, teleseisms=(Teleseism(at(TODAY, 13).timestamp(), 7.5, 60),)))
    today = measured(shaken, TODAY, Breakage(faults.lost_long_periods(8), ONSET))
    (finding,) = history(SLOW).after(today).findings
    assert finding.ongoing and finding.start_s < at(TODAY, 12).timestamp()


@pytest.mark.parametrize(("factor", "side"), [(1e9, "below_db"), (1e-9, "above_db")])
def test_nanometres_taken_for_metres_are_suspect_metadata_and_are_not_learnt(factor, side):
    response = replace(SLOW.response(), amplitude=SLOW.response().amplitude * factor)
    watched = Watched(0.0).after(measure(recorded(SLOW, 0), day_span(0), response))
    (finding,) = watched.findings
    assert (finding.kind, list(finding.evidence), watched.models.all.segments) == (
        FaultKind.METADATA,
        [side],
        0,
    )
