"""The routes of health and noise, under /api/v1."""

from http import HTTPStatus
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from vestnik.store.centre import Centre
from vestnik.store.queries import comparison, health, noise
from vestnik.store.queries.filters import Filter, Id, Text
from vestnik.store.queries.listing import Listing
from vestnik.store.tables.noise import Part
from vestnik.web.api.downloads import csv_table
from vestnik.web.api.items.base import Item
from vestnik.web.api.items.health import HealthItem
from vestnik.web.api.items.noise import NoiseItem
from vestnik.web.api.items.noise_details import Comparison, NoiseDetail
from vestnik.web.api.paging import Page, PagingOrFile, page_of
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.streaming import outside_transactions, streamed

router = APIRouter(prefix="/api/v1", tags=["stations"])

_MAY_BE_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}


class _PagingOrCsv(PagingOrFile):
    format: Literal["json", "csv"] = Field("json", description="csv gives the whole selection as one file")


class HealthQuery(_PagingOrCsv, health.HealthFilter): ...


class NoiseQuery(_PagingOrCsv, noise.NoiseFilter): ...


class ModelQuery(Filter):
    part: Part = Part.ALL
    version: Id | None = Field(None, description="The current one by default")


class ComparisonQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    channel: list[str] = Field(description="NET.STA.LOC.CHA")
    start: list[str] = Field([], description="At or after this time (ISO 8601, UTC by default)")
    end: list[str] = Field([], description="Before this time")
    part: list[str] = Field([], description="`all` (the default), `day` or `night`")


@router.get("/health", response_model=Page[HealthItem], responses=_MAY_BE_CSV)
def list_health(
    query: Annotated[HealthQuery, Query()], db: Db, centre: CentreDep, request: Request
) -> Page[HealthItem] | Response:
    """One item for each channel and day that the time range touches, the latest day first."""
    listing = health.list_health(query)
    if query.format == "csv":
        return _as_csv(centre, HealthItem, listing, query.limit, name="health")
    return page_of(HealthItem, listing, query, db, request)


@router.get("/noise", response_model=Page[NoiseItem], responses=_MAY_BE_CSV)
def list_noise(
    query: Annotated[NoiseQuery, Query()], db: Db, centre: CentreDep, request: Request
) -> Page[NoiseItem] | Response:
    """Each channel's noise model, for the whole day and for day and night apart."""
    listing = noise.list_noise(query)
    if query.format == "csv":
        return _as_csv(centre, NoiseItem, listing, query.limit, name="noise")
    return page_of(NoiseItem, listing, query, db, request)


@router.get("/noise/{channel}", responses={404: {"description": "There is none such"}})
def get_noise(channel: Text, query: Annotated[ModelQuery, Query()], db: Db) -> NoiseDetail:
    """One model of the channel NET.STA.LOC.CHA, with its full PDF."""
    if (model := noise.find_model(db, channel, query.part, query.version)) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no such noise model of {channel}.")
    return NoiseDetail.model_validate(model)


@router.get("/comparison")
def compare_noise(query: Annotated[ComparisonQuery, Query()], db: Db, centre: CentreDep) -> Comparison:
    """The noise of channels and periods, each also as a difference from the first.

    Give each parameter once for all curves, or once for each. A curve with no period is the channel's model.
    """
    try:
        choices = [comparison.Choice.model_validate(row) for row in comparison.choice_rows(dict(query))]
        if not choices:
            raise comparison.CannotCompare("Name at least one channel.")
        return Comparison.of(comparison.compare(db, choices, centre.settings.noise.time_zone))
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False, include_context=False)
        raise RequestValidationError(
            [error | {"loc": ("query", *error["loc"])} for error in errors]
        ) from None
    except comparison.CannotCompare as error:
        raise RequestValidationError(
            [{"type": "value_error", "loc": ("query",), "msg": str(error)}]
        ) from None


def _as_csv(
    centre: Centre, item: type[Item], listing: Listing[Any], limit: int | None, *, name: str
) -> Response:
    chunks = outside_transactions(centre, lambda db: csv_table(item, db, listing, limit))
    return streamed(chunks, "text/csv; charset=utf-8", save_as=f"{name}.csv")
