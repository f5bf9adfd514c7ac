"""A whole selection as one file, written a piece at a time."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sqlalchemy.orm import Session

from vestnik.formats.spreadsheet import csv_chunks
from vestnik.store.queries.listing import Listing
from vestnik.web.api.items.base import Item
from vestnik.web.api.kinds import KINDS

Write = Callable[[Session, Listing[Any]], Iterator[bytes]]


def writers_of(kind: str) -> dict[str, Write]:
    """The formats that a kind can be written in, by name."""
    item = KINDS[kind].item
    writers: dict[str, Write] = {"json": partial(_json_list, item)}
    if kind != "events":
        writers["csv"] = partial(_csv_table, item)
    return writers


def _json_list(item: type[Item], db: Session, listing: Listing[Any]) -> Iterator[bytes]:
    separator = "\n"
    yield b"["
    for rows in listing.batches(db):
        if rows:
            yield (
                separator + ",\n".join(item.model_validate(row).model_dump_json() for row in rows)
            ).encode()
            separator = ",\n"
    yield b"\n]\n"


def _csv_table(item: type[Item], db: Session, listing: Listing[Any]) -> Iterator[bytes]:
    header = [name for name in item.model_json_schema(mode="serialization")["properties"] if name != "recipe"]
    # By way of JSON, so that a cell says just what the API says.
    items = (
        json.loads(item.model_validate(row).model_dump_json()) for rows in listing.batches(db) for row in rows
    )
    return csv_chunks(header, (row for fields in items for row in _flat_rows(fields, header)))


def _flat_rows(fields: dict[str, Any], header: list[str]) -> Iterator[list[Any]]:
    """A spectrum takes a row for each period, and any other list shares one cell."""
    values = [fields[name] for name in header]
    if isinstance(fields.get("period_s"), list):
        for index in range(len(fields["period_s"])):
            yield [value[index] if isinstance(value, list) else value for value in values]
    else:
        yield ["; ".join(value) if isinstance(value, list) else value for value in values]
