"""Asking for one page of a list, and answering with it."""

from typing import Any, Generic, Self, TypeVar

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field, model_validator
from sqlalchemy.orm import Session

from vestnik.store.queries.filters import Filter
from vestnik.store.queries.listing import BadCursor, Listing
from vestnik.web.api.items.base import Item

ItemT = TypeVar("ItemT", bound=Item)

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000


class Paging(Filter):
    limit: int | None = Field(
        None, ge=1, le=MAX_LIMIT, description=f"Items on a page; {DEFAULT_LIMIT} by default"
    )
    cursor: str | None = Field(None, max_length=1000, description="Where the page starts. `next` carries it.")


class PagingOrFile(Paging):
    format: str = "json"

    @model_validator(mode="after")
    def _files_have_no_pages(self) -> Self:
        if self.cursor and self.format != "json":
            raise ValueError("only json comes in pages, so leave out the cursor")
        return self


class Page(BaseModel, Generic[ItemT]):
    items: list[ItemT]
    next: str | None = Field(description="The URL of the next page; null on the last")

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return params[0].__name__.removesuffix("Item") + "Page"


def page_of(
    item: type[ItemT], listing: Listing[Any], paging: Paging, db: Session, request: Request
) -> Page[ItemT]:
    try:
        found = listing.page(db, limit=paging.limit or DEFAULT_LIMIT, cursor=paging.cursor)
    except BadCursor as error:
        problem = {
            "type": "value_error",
            "loc": ("query", "cursor"),
            "msg": str(error),
            "input": paging.cursor,
        }
        raise RequestValidationError([problem]) from error
    following = str(request.url.include_query_params(cursor=found.next)) if found.next else None
    return Page[item](items=[item.model_validate(row) for row in found.items], next=following)  # type: ignore[valid-type]
