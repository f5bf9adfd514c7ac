"""Peaks in the histogram of detections drawn from known sources."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.array_rows import drawn
from vestnik.science.array.sources import Sector, find_sources, turn_deg

YEAR = np.arange(365)


@pytest.fixture
def rng():
    return np.random.default_rng(31)


def sources(*draws):
    day, degree = np.concatenate(draws).astype(int).T
    return find_sources(day, degree, np.ones(len(day), int))


def share_inside(sector, draw):
    return np.mean(np.abs(turn_deg(sector.back_azimuth_deg, draw[:, 1])) <= sector.half_width_deg)


@pytest.mark.parametrize("a_day", [0.3, 3, 30, 300])
@pytest.mark.parametrize("days", [7, 30, 365])
def test_detections_from_everywhere_make_no_source(rng, a_day, days):
    assert sources(drawn(rng, np.arange(days), a_day=a_day)) == []


def test_a_signal_that_lasts_two_days_is_no_source(rng):
    assert sources(drawn(rng, YEAR, a_day=2), drawn(rng, YEAR[:2], a_day=2000, towards_deg=70)) == []


@pytest.mark.parametrize("towards_deg", [0, 1.5, 187.5, 358])
@pytest.mark.parametrize("background", [0, 20, 300])
def test_a_flare_is_one_source_in_any_direction_and_background(rng, towards_deg, background):
    flare = drawn(rng, YEAR[:90], a_day=20, towards_deg=towards_deg)
    [found] = sources(flare, drawn(rng, YEAR[:90], a_day=background))
    assert abs(turn_deg(towards_deg, found.back_azimuth_deg)) <= 1.5
    assert share_inside(found, flare) > 0.95
    assert found.half_width_deg < 8


def test_a_quarry_that_fires_twice_a_week_is_found_beside_a_flare_12_degrees_away(rng):
    quarry = drawn(rng, YEAR, a_day=0.3, towards_deg=200, error_deg=1)
    flare = drawn(rng, YEAR, a_day=5, towards_deg=188, error_deg=1)
    found = sources(quarry, flare, drawn(rng, YEAR, a_day=5))
    assert [sector.back_azimuth_deg for sector in found] == pytest.approx([188, 200], abs=1.5)


@pytest.mark.parametrize("drift_deg", [4, 8, 12])
def test_a_source_that_drifts_with_the_season_across_north_stays_one(rng, drift_deg):
    flare = drawn(rng, np.arange(730), a_day=2, towards_deg=355, drift_deg=drift_deg, error_deg=1)
    [found] = sources(flare, drawn(rng, np.arange(730), a_day=5))
    assert abs(turn_deg(355, found.back_azimuth_deg)) <= 2
    assert share_inside(found, flare) > 0.95


def test_a_fan_as_wide_as_orenburgs_from_is31_is_one_source(rng):
    fan = drawn(rng, YEAR, a_day=10, towards_deg=310, error_deg=12)
    [found] = sources(fan, drawn(rng, YEAR, a_day=5))
    assert found.back_azimuth_deg == pytest.approx(310, abs=4)
    assert share_inside(found, fan) > 0.9


def test_ten_days_are_enough_in_a_quiet_place(rng):
    assert len(sources(drawn(rng, YEAR[:10], a_day=10, towards_deg=40), drawn(rng, YEAR[:10], a_day=1))) == 1


def test_sectors_overlap_across_north():
    assert Sector(358, 5).overlap_deg(Sector(4, 3)) == 2
    assert Sector(358, 5).edges_deg == (353, 3)


@given(
    st.lists(st.tuples(st.integers(0, 360), st.integers(1, 60), st.integers(0, 99)), min_size=1, max_size=12)
)
def test_sources_never_overlap(bursts):
    found = sources(*([(first + day, degree) for day in range(days)] for degree, days, first in bursts))
    assert all(sector.half_width_deg > 0 for sector in found)
    assert not any(a.overlap_deg(b) for a in found for b in found if a is not b)
