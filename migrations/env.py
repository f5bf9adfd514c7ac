"""Alembic's entry point. Vestnik passes its own connection; `alembic` reads VESTNIK_DATABASE_URL."""

import os
from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection

from vestnik.store import database
from vestnik.store.tables.base import NumpyArray


def render(kind: str, item: Any, _: Any) -> str | Literal[False]:
    """Keep generated migrations free of Vestnik's own types, which may change after a release."""
    return "sa.LargeBinary()" if kind == "type" and isinstance(item, NumpyArray) else False


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=database.schema(), render_item=render)
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with database.connect(os.environ["VESTNIK_DATABASE_URL"]).begin() as opened:
        run(opened)
