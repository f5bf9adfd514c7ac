import pytest
from hypothesis import given
from hypothesis import strategies as st

from vestnik.science.geodesy import KM_PER_DEG, destination, distance_and_azimuth_deg

ALTAI = (49.999, 87.852)


@pytest.mark.parametrize(
    ("array", "km", "back_azimuth_deg"),
    [
        ((43.10508, 70.50667), 1530, 53.9),
        ((53.02490, 70.38863), 1256, 98.6),
        ((50.40697, 58.03478), 2117, 79.7),
        ((50.715, 78.62), 662, 93.3),
    ],
)
def test_the_altai_earthquake_lies_where_smirnov_gives_it(array, km, back_azimuth_deg):
    arc_deg, azimuth_deg = distance_and_azimuth_deg(*array, *ALTAI)
    assert arc_deg * KM_PER_DEG == pytest.approx(km, abs=3)
    assert azimuth_deg == pytest.approx(back_azimuth_deg, abs=0.2)


@given(st.floats(-89.9, 89.9), st.floats(-180, 180), st.floats(0.001, 179), st.floats(1, 359))
def test_a_destination_is_as_far_and_in_the_direction_asked(latitude, longitude, arc_deg, azimuth_deg):
    reached = destination(latitude, longitude, arc_deg, azimuth_deg)
    assert -180 <= reached[1] <= 180
    assert distance_and_azimuth_deg(latitude, longitude, *reached) == pytest.approx(
        (arc_deg, azimuth_deg), abs=1e-5
    )
