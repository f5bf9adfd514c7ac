import pytest

from tests.support.browser import chromium, serving, watched_page
from tests.support.portal import fill


# Not for the whole session: Playwright keeps an event loop running, which other tests must not find.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def site(open_centre):
    """A centre with something on every page. Its first event has id 1."""
    with open_centre() as centre, serving(centre) as address:
        fill(centre)
        yield address


@pytest.fixture
def page(browser, site):
    with watched_page(browser, site) as page:
        yield page
