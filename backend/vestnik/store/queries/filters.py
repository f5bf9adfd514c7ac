"""What all filters are made of. A value that passes these types is safe to send to Postgres."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from sqlalchemy import ColumnElement, SQLColumnExpression, TableValuedAlias, cast, column, func
from sqlalchemy.dialects.postgresql import ARRAY

T = TypeVar("T")
Condition = ColumnElement[bool]
Column = SQLColumnExpression[Any]

MAX_CHOICES = 1000
MAX_ID = 2**63 - 1


def parse_time(text: str) -> datetime:
    """An ISO 8601 date or time, in UTC unless it gives an offset."""
    # An offset's plus sign arrives as a space when it was not escaped in the URL.
    restored = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text.strip())
    try:
        moment = datetime.fromisoformat(restored.upper())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"{text[:40]!r} is not a time: write 2022-02-01 or 2022-02-01T02:02:57") from None


def _moment(value: Any) -> Any:
    return parse_time(value) if isinstance(value, str) else value


def _printable(text: str) -> str:
    if re.search("[\0-\x1f\ud800-\udfff]", text):
        raise ValueError("control characters cannot be searched for")
    return text.strip()


def _split(value: Any) -> Any:
    given = [value] if isinstance(value, str) else value
    parts = [part.strip() for one in given for part in str(one).split(",") if part.strip()]
    if len(parts) > MAX_CHOICES:
        raise ValueError(f"at most {MAX_CHOICES} values can be given")
    return parts


Id = Annotated[int, Field(ge=1, le=MAX_ID)]
Moment = Annotated[datetime, BeforeValidator(_moment)]
Text = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
AnyOf = Annotated[list[T], BeforeValidator(_split)]
"""Values given one by one or with commas between. An empty list matches everything."""


class Filter(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: Any) -> Any:
        """A form sends its empty fields too."""
        if not isinstance(given, dict):
            return given
        return {name: value for name, value in given.items() if value is not None and value != ""}

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        pairs = [(name, f"max_{name[4:]}") for name in type(self).model_fields if name.startswith("min_")]
        for lower, upper in [*pairs, ("start", "end")]:
            low, high = getattr(self, lower, None), getattr(self, upper, None)
            # Longitudes that fall are a box across the 180th meridian.
            if low is not None and high is not None and low > high and lower != "min_longitude":
                raise ValueError(f"{lower} is beyond {upper}, so nothing could match")
        return self


class TimeFilter(Filter):
    start: Moment | None = Field(default=None, description="At or after this time (ISO 8601, UTC by default)")
    end: Moment | None = Field(default=None, description="Before this time")

    def during(self, time: Column) -> Iterator[Condition]:
        if self.start is not None:
            yield time >= self.start
        if self.end is not None:
            yield time < self.end


def between(field: Column, low: object, high: object) -> Iterator[Condition]:
    """Both limits count, and None leaves that side open."""
    if low is not None:
        yield field >= low
    if high is not None:
        yield field <= high


def among(field: Column, values: list[Any]) -> Iterator[Condition]:
    if values:
        yield field.in_(values)


def unnested(**columns: tuple[Any, list[Any]]) -> TableValuedAlias:
    """A table of given types and values. As arrays, they escape the limit on a statement's parameters."""
    arrays = [cast(values, ARRAY(kind)) for kind, values in columns.values()]
    names = [column(name, kind) for name, (kind, _) in columns.items()]
    return func.unnest(*arrays).table_valued(*names).render_derived()
