import pytest

from tests.support.browser import chromium, serving, watched_page
from tests.support.health_rows import add_history
from tests.support.portal import MARKUP, fill
from tests.support.series import counts, trace_of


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
        with centre.transaction() as db:
            channel = add_history(db, "CA.TWO..BHZ", why=MARKUP)
            centre.archive.add(db, [trace_of(counts(4000), channel=channel.codes)])
        yield address


@pytest.fixture
def page(browser, site):
    with watched_page(browser, site) as page:
        yield page
