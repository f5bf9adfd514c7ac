import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from vestnik.web.basemap.outlines import clip_ring
from vestnik.web.basemap.tiles import EXTENT, Tile, tile_content
from vestnik.web.pages.wording import place


def tile_at(latitude, longitude, zoom):
    """The slippy map's formula. Returns the tile's content, and the point within it."""
    x = (longitude + 180) / 360 * 2**zoom
    y = (1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2 * 2**zoom
    return tile_content(Tile(zoom, int(x), int(y))), (x % 1 * EXTENT, y % 1 * EXTENT)


PLACES = {
    "Almaty": (43.24, 76.9, True),
    "Lake Superior": (47.6, -87.0, False),
    "the Caspian": (42.0, 50.5, False),
    "Chukotka, east of the 180th meridian": (67.0, -178.0, True),
    "Chukotka, west of it": (67.0, 178.0, True),
    "the Norwegian Sea, on the same parallel": (67.0, 2.0, False),
    "the Indian Ocean, on Fiji's parallel": (-16.6, 80.0, False),
    "Vostok": (-78.46, 106.8, True),
    "the Antarctic plateau": (-84.5, 20.0, True),
    "the Drake Passage": (-58.5, -65.0, False),
}


@pytest.mark.parametrize("zoom", [0, 2, 5, 12])
def test_land_and_sea_are_where_an_atlas_has_them(zoom):
    for name, (latitude, longitude, is_land) in PLACES.items():
        content, point = tile_at(latitude, longitude, zoom)
        rings = (Path(np.reshape(steps, (-1, 2)).cumsum(axis=0)) for steps in content["land"])
        assert sum(ring.contains_point(point) for ring in rings) % 2 == is_land, name


def test_a_local_tile_has_its_border_and_towns():
    content, _ = tile_at(42.5, 1.52, 8)
    assert content["borders"]
    assert "Andorra la Vella" in [town[0] for town in content["towns"]]


@given(st.lists(st.tuples(st.integers(-20, 30), st.integers(-20, 30)), min_size=3, max_size=12))
def test_clipping_changes_nothing_inside_the_box(corners):
    ring = np.array(corners, float)
    clipped = clip_ring(ring, np.zeros(2), np.full(2, 10.0))
    points = np.random.default_rng(0).uniform(0, 10, (50, 2))
    inside = Path(clipped).contains_points(points) if len(clipped) > 2 else np.zeros(50, bool)
    assert (inside == Path(ring).contains_points(points)).all()
    assert (np.abs(clipped - 5) <= 5 + 1e-9).all()


def test_places_are_named_from_a_town_even_across_the_180th_meridian():
    assert place(42.9, 71.367) == "Taraz, Kazakhstan"
    assert place(42.99, 71.367) == "10 km N of Taraz, Kazakhstan"
    # Labasa lies at 16.43 S, 179.36 E.
    assert place(-16.0, -179.95).endswith("ENE of Labasa, Fiji")
