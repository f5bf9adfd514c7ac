import numpy as np
import pytest

from tests.support.portal import add_station, noise_model
from vestnik.records.response import Quantity
from vestnik.store.channels import ensure_station
from vestnik.store.queries.comparison import model_curve
from vestnik.store.tables.inventory import Channel
from vestnik.web.figures.noise import lines_of, noise_figure


def test_each_channel_says_how_far_its_model_has_come(centre, read):
    with centre.transaction() as db:
        for code, segments in (("OLD", 24), ("NEW", 1), ("RAW", 0)):
            add_station(db, f"CA.{code}", segments=segments)
    assert "HHZ 24 segments −130 −140 −148 −155 −160" in read("/stations/CA.OLD").words
    assert "learning, 1 of 20 segments" in read("/stations/CA.NEW").words
    assert "None: no response covers this time" in read("/stations/CA.RAW").words


def test_metadata_warnings_are_shown(centre, read):
    with centre.transaction() as db:
        add_station(db, "CA.ONE").channels[0].epochs[0].warnings = ["The stage gains disagree."]
    assert "HHZ: The stage gains disagree." in read("/stations/CA.ONE").words


def test_a_station_known_only_by_an_odd_code_has_a_page(centre, read):
    with centre.transaction() as db:
        ensure_station(db, "XX", "A#1+")
    [link] = read("/stations").xpath("//tbody//a/@href")
    assert "import its metadata to place it" in read(link).words


def test_unknown_stations_get_a_page_that_says_so(read):
    for code in ("ANMO", "IU.ANMO", "IU.AN%00MO"):
        assert "There is no station" in read(f"/stations/{code}", 404).words


def test_noise_is_drawn_between_petersons_models(centre, client, read):
    with centre.transaction() as db:
        add_station(db, "CA.ONE")
    [url] = read("/stations/CA.ONE").xpath("//@data-chart")
    low, high, band, median = client.get(url).json()["data"]

    def at_one_second(line):
        return np.interp(0, np.log(line["x"]), np.array(line["y"], float))

    # Peterson (1993), tables 3 and 4.
    assert [at_one_second(line) for line in (low, high)] == pytest.approx([-166.4, -116.85], abs=0.5)
    assert at_one_second(median) == pytest.approx(-140, abs=0.1)
    assert max(band["y"]) - max(median["y"]) == pytest.approx(3)


def test_pressure_is_drawn_in_pascals_against_the_idcs_models():
    figure = noise_figure(
        lines_of([("BDF", model_curve(noise_model(Channel(), quantity=Quantity.PRESSURE)))])
    )
    assert figure["data"][0]["name"] == "IDC low and high"
    assert figure["layout"]["yaxis"]["title"]["text"] == "dB re 1 Pa²/Hz"
