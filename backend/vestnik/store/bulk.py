"""Inserting many rows at once with Postgres's COPY, which costs a fraction of INSERT for each row."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import psycopg
from psycopg import sql
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from vestnik.store.tables.base import Table


def copy_rows(db: Session, table: type[Table], rows: Sequence[Mapping[str, object]]) -> None:
    """The rows share their keys, and hold plain values: neither column types nor Python defaults apply."""
    if not rows:
        return
    names = list(rows[0])
    statement = sql.SQL("copy {} ({}) from stdin").format(
        sql.Identifier(table.__tablename__), sql.SQL(", ").join(map(sql.Identifier, names))
    )
    try:
        with closing(db.connection().connection.cursor()) as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row([row[name] for name in names])
    except psycopg.Error as error:
        # Callers tell a deadlock from an outage by SQLAlchemy's classes.
        raise DBAPIError.instance(statement.as_string(), None, error, psycopg.Error) from error
