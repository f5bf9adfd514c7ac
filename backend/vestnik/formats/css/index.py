"""Rows held on disk by an id, so that tables of any size are joined in flat memory."""

import marshal
import sqlite3
from collections.abc import Iterable, Iterator

from vestnik.formats.css.layout import Row


class Index:
    def __init__(self) -> None:
        # An empty name gives a temporary database, which spills to a file only when it grows.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("create table held (name text, id integer, row blob, used integer default 0)")
        self._db.execute("create index by_id on held (name, id)")

    def add(self, name: str, rows: Iterable[Row], key: str) -> None:
        packed = ((name, row[key], marshal.dumps(row)) for row in rows)
        self._db.executemany("insert into held (name, id, row) values (?, ?, ?)", packed)

    def use(self, name: str, id: int) -> list[Row]:
        """The rows with an id, in the file's order. The null id matches nothing."""
        where = "where name = ? and id = ? and id >= 0"
        self._db.execute(f"update held set used = 1 {where}", (name, id))
        found = self._db.execute(f"select row from held {where} order by rowid", (name, id))
        return [marshal.loads(row) for (row,) in found]

    def use_one(self, name: str, id: int) -> Row | None:
        return next(iter(self.use(name, id)), None)

    def in_order(self, name: str, *, unused_only: bool = False) -> Iterator[Row]:
        query = "select row from held where name = ? and not (used and ?) order by id, rowid"
        return (marshal.loads(row) for (row,) in self._db.execute(query, (name, unused_only)))

    def close(self) -> None:
        self._db.close()
