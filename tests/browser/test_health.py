from playwright.sync_api import expect

from tests.support.browser import watched_page


def test_from_the_board_to_before_and_after_without_javascript(browser, site):
    with watched_page(browser, site, java_script_enabled=False) as page:
        page.goto("/health")
        page.get_by_label("Fault", exact=True).select_option("Gain change")
        page.get_by_role("button", name="Apply").click()
        page.locator(".faults").get_by_role("link", name="BHZ").click()
        page.get_by_role("link", name="Before and after").first.click()
        expect(page.locator("#bands tbody tr").first).to_contain_text("+6.0")

        page.get_by_role("group", name="Curve C").get_by_label("Channel").fill("CA.TWO..BHZ")
        page.get_by_role("group", name="Curve B").get_by_label("Channel").fill("")
        page.get_by_role("button", name="Compare").click()

        expect(page.get_by_role("group", name="Curve B")).to_contain_text("Model, version 1")
        expect(page.get_by_role("group", name="Curve C").get_by_label("Channel")).to_be_empty()


def test_a_spectrograms_colours_follow_the_theme(page):
    page.goto("/channels/CA.TWO..BHZ#spectrogram")
    image = page.locator("#spectrogram .hm image")
    light = image.get_attribute("href")
    assert light

    page.emulate_media(color_scheme="dark")

    expect(image).not_to_have_attribute("href", light)
