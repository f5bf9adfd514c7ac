from hypothesis import assume, given
from hypothesis import strategies as st
from obspy.geodetics import degrees2kilometers, locations2degrees

from vestnik.store.queries.area import AreaFilter

POINTS = st.tuples(st.floats(-90, 90), st.floats(-180, 180)).map(lambda p: (round(p[0], 6), round(p[1], 6)))


@given(POINTS, POINTS, st.floats(0, 21_000))
def test_a_circle_holds_the_points_that_obspy_finds_within_its_radius(db, centre_point, point, radius_km):
    distance_km = degrees2kilometers(locations2degrees(*centre_point, *point))
    assume(abs(distance_km - radius_km) > 0.001)
    circle = AreaFilter(latitude=centre_point[0], longitude=centre_point[1], max_radius_km=radius_km)
    assert bool(circle.holding(db, [point])) == (distance_km < radius_km)


def test_the_180th_meridian_is_one_line_under_both_its_names(db):
    points = {(0.0, 180.0), (0.0, -180.0)}
    assert AreaFilter(min_longitude=170, max_longitude=180).holding(db, points) == points
