"""A real browser on a real server, for tests of the pages."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from vestnik.web.app import create_app

# A busy machine may take a while over the first map.
expect.set_options(timeout=30_000)

PHONE = {"width": 360, "height": 740}

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def chromium_path():
    """Skips the test where there is no Chromium, but never in CI."""
    if path := next(filter(None, map(shutil.which, _NAMES)), None):
        return path
    stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
    return stop("the browser tests need Chromium, and there is none on PATH")


@contextmanager
def chromium():
    path = chromium_path()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def serving(centre):
    """The centre's web app on a free port. Yields its address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(create_app(centre), log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def watched_page(browser, site, **options):
    """A page that fails its test on any console error, script error or request to another host."""
    faults = []
    with browser.new_context(base_url=site, **options) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith((site, "data:", "blob:")) or faults.append(r.url))
        yield page
    assert faults == []


def draw_everything(page):
    """Wait for the map, and scroll to each chart until it has been drawn."""
    if page.locator("[data-map]").count():
        page.wait_for_selector(".map-lettering", state="attached")
        page.wait_for_selector(".leaflet-tile:not(.leaflet-tile-loaded)", state="detached", strict=False)
    for chart in page.locator("[data-chart]").all():
        chart.scroll_into_view_if_needed()
        chart.locator(".chart-message").wait_for(state="detached")


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    grave = [found for found in violations if found["impact"] in ("serious", "critical")]
    return [(found["id"], node["html"]) for found in grave for node in found["nodes"]]


def assert_accessible(page, path):
    """Wide and light, and on a dark phone."""
    page.goto(path)
    draw_everything(page)
    assert serious_findings(page) == []

    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    assert serious_findings(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate("window.ran") is None
