"""Fixtures that give each test a centre of its own, on real servers."""

import uuid
from contextlib import contextmanager

import psycopg
import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import make_url

from tests.support.sweeper import sweeping
from vestnik.embedded.postgres import Postgres
from vestnik.embedded.valkey import Valkey
from vestnik.settings.environment import Home
from vestnik.store import database
from vestnik.store.centre import Centre

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Servers:
    """Makes and drops databases, each a copy of one that was migrated once."""

    def __init__(self, database_url, redis_url):
        self.admin_url = make_url(database_url).set(drivername="postgresql")
        self.redis_url = redis_url
        self.template = self.create("template0")
        engine = database.connect(self.url(self.template))
        database.migrate(engine)
        engine.dispose()

    def url(self, name):
        return self.admin_url.set(database=name).render_as_string(hide_password=False)

    def create(self, template=None):
        name = f"vestnik_test_{uuid.uuid4().hex}"
        self._execute(f"create database {name} template {template or self.template} encoding 'UTF8'")
        return name

    def drop(self, name):
        self._execute(f"drop database {name} with (force)")

    def _execute(self, statement):
        with psycopg.connect(self.url(self.admin_url.database), autocommit=True) as connection:
            connection.execute(statement)


@pytest.fixture(scope="session", autouse=True)
def no_server_left(tmp_path_factory):
    with sweeping(tmp_path_factory.getbasetemp()):
        yield


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    """The bundled Postgres and Valkey, so that the tests need no service of the system's."""
    home = Home(tmp_path_factory.mktemp("servers"))
    with Postgres(home).shared() as database_url, Valkey(home).shared() as redis_url:
        with psycopg.connect(database_url, autocommit=True) as connection:
            connection.execute("alter system set fsync = off")  # Nothing here need survive a power cut.
            connection.execute("select pg_reload_conf()")
        yield Servers(database_url, redis_url)


@pytest.fixture(scope="session")
def open_centre(servers, tmp_path_factory):
    """A context manager that makes an empty centre, for fixtures of any scope."""

    @contextmanager
    def opened():
        name = servers.create()
        home = Home(tmp_path_factory.mktemp("home"))
        centre = Centre.open(home, database_url=servers.url(name), redis_url=servers.redis_url)
        try:
            yield centre
        finally:
            centre.close()
            servers.drop(name)

    return opened


@pytest.fixture
def centre(open_centre):
    with open_centre() as centre:
        yield centre


@pytest.fixture
def db(centre):
    with centre.transaction() as session:
        yield session
