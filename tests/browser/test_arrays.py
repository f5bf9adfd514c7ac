import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.array_pages import LG, P, detect, fill_arrays
from tests.support.browser import (
    assert_accessible,
    serving,
    watched_page,
)
from tests.support.portal import MARKUP

ANALYSIS = "/arrays/SEIS/analysis?time=2020-06-01T12:05:00&start=2020-06-01T12:04:50&end=2020-06-01T12:05:50"
PAGES = {
    "/arrays": "400 m",
    "/arrays/SEIS": "5.0 km",
    ANALYSIS: "from the ENE",
    "/arrays/AIR/pmcc": "Windows of 30 s",
    "/arrays/AIR/calibration": "record it alike",
    "/infrasound?day=2020-05-20": "10 detections",
    "/infrasound/sources": "171",
    "/infrasound/sources/1": "357.0°",
}


@pytest.fixture(scope="module")
def site(open_centre):
    with open_centre() as centre, serving(centre) as address:
        fill_arrays(centre, MARKUP)
        detect(centre, "SEIS", "AIR")
        yield address


def chosen(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def back_azimuth_deg(page):
    return float(page.locator("#window-readouts .value").first.inner_text().partition("°")[0])


def point_at(page, sheet, share):
    box = page.locator(sheet).bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + 60, steps=4)


@pytest.mark.parametrize("path", PAGES)
def test_page_is_accessible_wide_and_light_and_on_a_dark_phone(page, path):
    assert_accessible(page, path)


def test_pages_read_and_the_window_moves_without_javascript(browser, site):
    with watched_page(browser, site, java_script_enabled=False) as page:
        for path, fact in PAGES.items():
            page.goto(path)
            assert fact in page.locator("main").inner_text()
        page.goto(ANALYSIS)
        page.get_by_label("Window starts").fill("2020-06-01T12:05:30")
        page.get_by_role("button", name="Apply").click()
        expect(page.locator("#window-readouts")).to_contain_text("from the SW")


def test_dragging_the_window_recomputes_on_the_way_and_is_kept_in_the_url(page):
    page.goto(ANALYSIS)
    page.get_by_role("slider").wait_for()
    assert back_azimuth_deg(page) == pytest.approx(P.back_azimuth_deg, abs=3)

    point_at(page, "[data-sheet]", 13 / 60)
    page.mouse.down()
    point_at(page, "[data-sheet]", 43 / 60)

    expect(page.locator("#window-readouts")).to_contain_text("12:05:30.0")
    assert back_azimuth_deg(page) == pytest.approx(LG.back_azimuth_deg, abs=2)
    page.mouse.up()
    expect(page).to_have_url(re.compile("time=2020-06-01T12:05:30&"))

    point_at(page, "[data-sheet]", 46 / 60)
    page.mouse.down()
    point_at(page, "[data-sheet]", 50 / 60)
    page.mouse.up()
    expect(page).to_have_url(re.compile("window_s=10&"))
    page.reload()
    expect(page.locator("#window-readouts")).to_contain_text("10 s on 9 elements")


def test_the_keyboard_moves_and_stretches_the_window(page):
    page.goto(ANALYSIS)
    for key in ("PageUp", "ArrowLeft", "ArrowUp"):
        page.get_by_role("slider").press(key)

    expect(page.locator("[data-spoken]")).to_contain_text("6.6 s on 9 elements")
    assert chosen(page)["time"] == "2020-06-01T12:05:05.4"


def test_a_click_on_the_fk_plot_steers_the_beam(page):
    page.goto(ANALYSIS)
    page.get_by_role("slider").wait_for()
    on_peak = page.locator("#window-beam path").get_attribute("d")
    page.locator("#window-fk .dial").scroll_into_view_if_needed()
    rim = page.locator("#window-fk .edge").bounding_box()

    page.mouse.click(rim["x"] + rim["width"] / 4, rim["y"] + rim["height"] / 2)

    expect(page).to_have_url(re.compile("back_azimuth_deg="))
    assert float(chosen(page)["back_azimuth_deg"]) == pytest.approx(270, abs=1)
    assert float(chosen(page)["slowness_s_km"]) == pytest.approx(0.2, abs=0.005)
    expect(page.locator("#window-beam path")).not_to_have_attribute("d", on_peak)
    page.get_by_role("link", name="Follow the peak").click()
    expect(page.locator("#window-beam path")).to_have_attribute("d", on_peak)


def test_dragging_across_the_pmcc_view_zooms_to_that_stretch(page):
    page.goto("/arrays/AIR/pmcc", wait_until="networkidle")
    point_at(page, "[data-zoom]", 0.31)
    page.mouse.down()
    point_at(page, "[data-zoom]", 0.59)
    page.mouse.up()

    expect(page).to_have_url(re.compile(r"start=2020-06-01T12%3A03%3A0\d&end=2020-06-01T12%3A05%3A5\d"))


def test_the_rose_on_the_map_names_its_source_as_text(page):
    page.goto("/infrasound/sources")
    expect(page.locator(".map-rose text")).to_have_text(MARKUP)
    expect(page.locator(".map-bearing")).to_have_count(1)
