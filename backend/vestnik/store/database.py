"""Connecting to Postgres and bringing its schema up to date."""

import importlib
import pkgutil

from sqlalchemy import Connection, Engine, MetaData, create_engine, func, make_url, select, text
from sqlalchemy.exc import ArgumentError, OperationalError, ProgrammingError

from vestnik.errors import VestnikError
from vestnik.resources import MIGRATIONS
from vestnik.store import tables
from vestnik.store.locks import Lock
from vestnik.store.tables.base import Table

OLDEST_POSTGRES = 15


def schema() -> MetaData:
    """Every table, whichever modules have been imported so far."""
    for module in pkgutil.iter_modules(tables.__path__, f"{tables.__name__}."):
        importlib.import_module(module.name)
    return Table.metadata


def connect(url: str) -> Engine:
    try:
        address = make_url(url)
    except (ArgumentError, ValueError):
        address = None
    if address is None or address.get_backend_name() not in ("postgres", "postgresql"):
        raise VestnikError("VESTNIK_DATABASE_URL must look like postgresql://user:password@host/database.")
    schema()
    return create_engine(
        address.set(drivername="postgresql+psycopg"),
        pool_pre_ping=True,
        connect_args={"connect_timeout": 10, "options": "-c timezone=UTC -c jit=off"},
    )


def migrate(engine: Engine) -> None:
    """Apply the migrations that the database lacks. Safe to call from many processes at once."""
    try:
        with engine.begin() as connection:
            _check_server(connection)
            connection.execute(select(func.pg_advisory_xact_lock(Lock.MIGRATION.value, 0)))
            _upgrade(connection)
    except (OperationalError, ProgrammingError) as error:
        cause = str(error.orig).strip().splitlines()[0].rsplit(": ", 1)[-1].strip()
        shown = engine.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
        raise VestnikError(f"Cannot use the database at {shown} ({cause}).") from error


def _check_server(connection: Connection) -> None:
    major = int((connection.dialect.server_version_info or (0,))[0])
    if major < OLDEST_POSTGRES:
        raise VestnikError(f"The database is Postgres {major}; Vestnik needs {OLDEST_POSTGRES} or later.")


def _upgrade(connection: Connection) -> None:
    # Revisions are numbered as their files are, so the usual case needs no import of Alembic.
    known = sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))
    current = None
    if connection.scalar(text("select to_regclass('alembic_version')")):
        current = connection.scalar(text("select version_num from alembic_version"))
    if current == known[-1]:
        return
    if current is not None and current not in known:
        raise VestnikError("The database was written by a newer Vestnik; upgrade Vestnik to open it.")

    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(settings, "head")
