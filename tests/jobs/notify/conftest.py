import pytest

from tests.support import receivers


@pytest.fixture(autouse=True)
def no_destinations(monkeypatch):
    receivers.forget_destinations(monkeypatch)


@pytest.fixture
def hook(no_destinations, monkeypatch):
    with receivers.webhook_server() as server:
        monkeypatch.setenv("VESTNIK_WEBHOOK_URL", server.url)
        yield server
