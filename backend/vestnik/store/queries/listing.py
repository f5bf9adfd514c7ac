"""A selection with a total order, read a page at a time.

A cursor holds the sort key of the row that a page ended on. So a page costs the same at any depth,
and rows that are added or removed meanwhile shift nothing.
"""

import base64
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from typing import Any, Generic, Self, TypeVar

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import BigInteger, Date, DateTime, Double, Select, and_, func, or_, select
from sqlalchemy.orm import Session
from sqlalchemy.sql.base import ExecutableOption

from vestnik.errors import VestnikError
from vestnik.store.queries.filters import MAX_ID, Column, Condition, Id, Moment, Text

T = TypeVar("T")

BATCH_ROWS = 1000
_KEY_TYPES: dict[type, Any] = {BigInteger: Id, Double: float, DateTime: Moment, Date: date}


class BadCursor(VestnikError):
    def __init__(self) -> None:
        super().__init__(
            "The cursor does not belong to this list and order; start again from its first page."
        )


@dataclass(frozen=True, eq=False, slots=True)
class SortKey:
    """A column that is never NULL."""

    column: Any
    descending: bool = False


def rising(*columns: Column) -> tuple[SortKey, ...]:
    return tuple(SortKey(column) for column in columns)


def falling(*columns: Column) -> tuple[SortKey, ...]:
    return tuple(SortKey(column, descending=True) for column in columns)


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    items: list[T]
    next: str | None
    """The cursor of the page that follows, or None on the last."""


@dataclass(frozen=True, eq=False, slots=True)
class Listing(Generic[T]):
    rows: Select[T]
    """In no order, and without the related rows."""
    keys: tuple[SortKey, ...]
    loading: tuple[ExecutableOption, ...] = ()
    """Fetches the related rows that a list shows, in a fixed number of queries."""

    @property
    def ordered(self) -> Select[T]:
        return self.rows.order_by(*(key.column.desc() if key.descending else key.column for key in self.keys))

    def where(self, *conditions: Condition) -> Self:
        return replace(self, rows=self.rows.where(*conditions))

    def count(self, db: Session) -> int:
        return db.scalars(select(func.count()).select_from(self.rows.subquery())).one()

    def page(self, db: Session, *, limit: int, cursor: str | None = None, offset: int = 0) -> Page[T]:
        query = self.ordered.options(*self.loading).add_columns(*(key.column for key in self.keys))
        if cursor:
            query = query.where(_beyond(self.keys, self._decoded(cursor)))
        found = db.execute(query.offset(offset or None).limit(limit + 1)).all()
        following = self._encoded(found[limit - 1][1:]) if len(found) > limit else None
        return Page([row[0] for row in found[:limit]], following)

    def batches(self, db: Session, *, offset: int = 0, limit: int | None = None) -> Iterator[list[T]]:
        """The rows in flat memory. The caller may end the transaction between batches."""
        cursor, left = None, limit or MAX_ID
        while left:
            page = self.page(db, limit=min(left, BATCH_ROWS), cursor=cursor, offset=0 if cursor else offset)
            if page.items:
                yield page.items
            if page.next is None:
                return
            cursor, left = page.next, left - len(page.items)

    def each(self, db: Session) -> Iterator[T]:
        return chain.from_iterable(self.batches(db))

    @property
    def _signature(self) -> int:
        return zlib.crc32(";".join(f"{key.column} {key.descending}" for key in self.keys).encode())

    def _encoded(self, values: Sequence[Any]) -> str:
        return base64.urlsafe_b64encode(to_json([self._signature, *values])).decode().rstrip("=")

    def _decoded(self, cursor: str) -> Sequence[Any]:
        kinds = [_KEY_TYPES.get(type(key.column.type), Text) for key in self.keys]
        shape = TypeAdapter[Any](tuple[int, *kinds])  # type: ignore[valid-type]
        try:
            signature, *values = shape.validate_json(base64.urlsafe_b64decode(f"{cursor}=="))
        except ValueError:
            raise BadCursor from None
        if signature != self._signature:
            raise BadCursor
        return values


def _beyond(keys: Sequence[SortKey], values: Sequence[Any]) -> Condition:
    """Rows that sort after these values, written so that an index on the first key can seek to them."""
    column, value = keys[0].column, values[0]
    past, reached = (
        (column < value, column <= value) if keys[0].descending else (column > value, column >= value)
    )
    return and_(reached, or_(past, _beyond(keys[1:], values[1:]))) if keys[1:] else past
