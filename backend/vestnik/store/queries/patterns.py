"""Matching codes against globs, in which `*` is any text and `?` any one character."""

from collections.abc import Iterable, Iterator
from typing import Annotated

from pydantic import AfterValidator, Field
from sqlalchemy import and_, false, func, or_, true

from vestnik.store.queries.filters import AnyOf, Column, Condition, Filter, Text
from vestnik.store.tables.inventory import Channel, Station

_AS_LIKE = str.maketrans({"*": "%", "?": "_", "%": r"\%", "_": r"\_", "\\": r"\\"})


def _of_four_parts(pattern: str) -> str:
    if pattern.count(".") > 3:
        raise ValueError("a channel pattern has at most four parts: NET.STA.LOC.CHA")
    return pattern


class CodeFilter(Filter):
    network: AnyOf[Text] = Field(default=[], description="Network codes, with `*` and `?` as wildcards")
    station: AnyOf[Text] = Field(default=[], description="Station codes, with wildcards")
    channel: AnyOf[Annotated[Text, AfterValidator(_of_four_parts)]] = Field(
        default=[],
        description="Patterns on NET.STA.LOC.CHA, such as `IU.*.*.BH?`. Omitted last parts match anything.",
    )

    def on_station(self) -> Iterator[Condition]:
        """Conditions for a select that includes `Station`."""
        if self.network:
            yield matches(Station.network, self.network)
        if self.station:
            yield matches(Station.code, self.station)

    def on_channel(
        self, location: Column = Channel.location, code: Column = Channel.code
    ) -> Iterator[Condition]:
        """Conditions for a select that includes `Station` and these two columns."""
        if self.channel:
            columns = (Station.network, Station.code, location, code)
            yield or_(*(_matches_parts(columns, pattern) for pattern in self.channel))


def matches(code: Column, globs: Iterable[str]) -> Condition:
    """Letter case is ignored, and `--` stands for a blank code."""
    return or_(false(), *(_matches(code, glob) for glob in globs))


def _matches(code: Column, glob: str) -> Condition:
    if glob == "*":
        return true()
    return func.coalesce(code, "").ilike("" if glob == "--" else glob.translate(_AS_LIKE))


def _matches_parts(columns: Iterable[Column], pattern: str) -> Condition:
    return and_(*map(_matches, columns, pattern.split(".")))
