import pytest

from tests.support.seedlink_server import SeedLinkServer
from vestnik.feeds import supervisor
from vestnik.feeds.fdsn import client
from vestnik.feeds.folder import feed as folder
from vestnik.feeds.folder import watcher
from vestnik.feeds.seedlink import connection
from vestnik.feeds.seedlink import feed as seedlink


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    """The same feeds, with their pauses cut short."""
    for module, name, value in (
        (supervisor, "TICK_S", 0.05),
        (supervisor, "FIRST_PAUSE_S", 0.05),
        (supervisor, "LAST_WORDS_S", 20),
        (connection, "POLL_S", 0.02),
        (seedlink, "FLUSH_S", 0.05),
        (folder, "POLL_S", 0.03),
        (watcher, "SETTLE_S", 0.1),
        (client, "PAUSES_S", (0.01, 0.02, 0.04)),
    ):
        monkeypatch.setattr(module, name, value)


@pytest.fixture
def server():
    with SeedLinkServer() as server:
        server.offer("KZ.MK31", "KZ.KKAR", "IU.MAKZ")
        yield server
