import os
import socket
import uuid
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psycopg
import pytest

from tests.support.command_line import CommandLine
from tests.support.waveform_files import miniseed, saved
from vestnik.records.time import Span
from vestnik.simulate.files import write_scenario
from vestnik.simulate.scenario import regional_network

STOCK_POSTGRES = "postgresql://127.0.0.1:5432"
STOCK_REDIS = "redis://127.0.0.1:6379/0"


@pytest.fixture
def vestnik(tmp_path):
    """The command line, on a new home with the bundled servers."""
    return CommandLine(tmp_path / "home")


@pytest.fixture
def vestnik_on(centre):
    """The command line, on the `centre` fixture's home and servers."""
    urls = {"VESTNIK_DATABASE_URL": centre.database_url, "VESTNIK_REDIS_URL": centre.redis_url}
    return CommandLine(centre.home.root, **urls)


@pytest.fixture(scope="session")
def small_network(tmp_path_factory):
    """A folder with twenty simulated minutes at six stations, and the one earthquake that is in them."""
    start = datetime(2024, 3, 5, 10, 20, tzinfo=UTC)
    span = Span(start, start + timedelta(minutes=20))
    scenario = regional_network(span, stations=6, quakes=1, smallest_ml=3.0)
    folder = write_scenario(scenario, tmp_path_factory.mktemp("network"))
    return SimpleNamespace(folder=folder, sites=scenario.sites, quake=scenario.quakes[0])


@pytest.fixture
def short_record(tmp_path_factory):
    """25 s of one channel, for tests that need jobs to run but no earthquake from them."""
    return saved(tmp_path_factory.mktemp("record"), miniseed())


@pytest.fixture
def stock_servers():
    """Settings for the machine's own Postgres, with a database made for this test, and its own Redis."""
    try:
        socket.create_connection(("127.0.0.1", 6379), timeout=5).close()
        admin = psycopg.connect(f"{STOCK_POSTGRES}/postgres", autocommit=True, connect_timeout=5)
    except (OSError, psycopg.OperationalError):
        _lacking("no Postgres and Redis let us in on 127.0.0.1, at their standard ports")
    name = f"vestnik_test_{uuid.uuid4().hex}"
    with admin:
        try:
            admin.execute(f"create database {name} template template0 encoding 'UTF8'")
        except psycopg.errors.InsufficientPrivilege:
            _lacking("the Postgres on 127.0.0.1 does not let us create a database")
        yield {"VESTNIK_DATABASE_URL": f"{STOCK_POSTGRES}/{name}", "VESTNIK_REDIS_URL": STOCK_REDIS}
        admin.execute(f"drop database {name} with (force)")


def _lacking(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
