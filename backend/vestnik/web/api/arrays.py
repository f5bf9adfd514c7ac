"""The routes of arrays and their standing sources, under /api/v1."""

from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Query, Request
from pydantic import Field
from sqlalchemy.orm import Session

from vestnik.pipeline.array_calibration import calibrate
from vestnik.pipeline.array_outline import outline
from vestnik.pipeline.element_comparison import compare_elements
from vestnik.store.arrays import find_array
from vestnik.store.queries import arrays, sources
from vestnik.store.queries.filters import MAX_ID, Text, TimeFilter
from vestnik.store.queries.wind import daily_wind
from vestnik.store.tables.arrays import Array, StandingSource
from vestnik.web.api.items.arrays import ArrayItem
from vestnik.web.api.items.calibration import ElementSpectra, WaveResiduals
from vestnik.web.api.items.sources import Histogram, SourceDayItem, SourceDetail, SourceItem
from vestnik.web.api.paging import Page, Paging, page_of
from vestnik.web.dependencies import CentreDep, Db

router = APIRouter(prefix="/api/v1", tags=["arrays"])

Period = Annotated[TimeFilter, Query()]

_MOST_DAYS = 1100
_MAY_BE_ABSENT: dict[int | str, dict[str, Any]] = {404: {"description": "There is none such"}}


class ArrayQuery(Paging, arrays.ArrayFilter): ...


class SourceQuery(Paging, sources.SourceFilter): ...


class HistogramQuery(TimeFilter):
    array: Text = Field(description="The array's name")


@router.get("/arrays")
def list_arrays(query: Annotated[ArrayQuery, Query()], db: Db, request: Request) -> Page[ArrayItem]:
    """Arrays by name, each as it stood when it last recorded."""
    return page_of(ArrayItem, arrays.list_arrays(query), query, db, request)


@router.get("/arrays/{name}", responses=_MAY_BE_ABSENT)
def get_array(name: Text, db: Db) -> ArrayItem:
    """One array."""
    return ArrayItem.model_validate(_array(db, name))


@router.get("/arrays/{name}/residuals", responses=_MAY_BE_ABSENT)
def get_residuals(name: Text, period: Period, db: Db, centre: CentreDep) -> list[WaveResiduals]:
    """The array's back azimuths and slownesses against imported and reviewed origins, by kind of wave."""
    return [WaveResiduals.model_validate(each) for each in calibrate(db, centre, _array(db, name), period)]


@router.get("/arrays/{name}/spectra", responses=_MAY_BE_ABSENT)
def get_element_spectra(name: Text, period: Period, db: Db, centre: CentreDep) -> list[ElementSpectra]:
    """Each element's spectrum against the median, on the period's strongest detection, by kind of element."""
    array = _array(db, name)
    kinds = [part.kind == "infrasound" for part in outline(db, array)]
    found = (compare_elements(db, centre.archive, array, period, infrasound=each) for each in kinds)
    return [ElementSpectra.model_validate(comparison) for comparison in found]


@router.get("/sources")
def list_sources(query: Annotated[SourceQuery, Query()], db: Db, request: Request) -> Page[SourceItem]:
    """Standing infrasound sources, by array and back azimuth."""
    return page_of(SourceItem, sources.list_sources(query), query, db, request)


@router.get("/sources/histogram", responses=_MAY_BE_ABSENT)
def get_histogram(query: Annotated[HistogramQuery, Query()], db: Db) -> Histogram:
    """Where an array's infrasound came from, for a rose."""
    return Histogram.model_validate(sources.rose(db, _array(db, query.array), query))


@router.get("/sources/{id}", responses=_MAY_BE_ABSENT)
def get_source(
    id: Annotated[int, Path(ge=1, le=MAX_ID)], period: Period, db: Db, centre: CentreDep
) -> SourceDetail:
    """A source by day, beside the wind. At most the last 1100 days of the period are given."""
    if (source := db.get(StandingSource, id)) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no source {id}.")
    days = sources.source_days(db, source, period)[-_MOST_DAYS:]
    wind = daily_wind(db, centre.archive, source.array, [each.day for each in days])
    by_day = [SourceDayItem.of(each, wind[each.day]) for each in days]
    return SourceDetail(**dict(SourceItem.model_validate(source)), by_day=by_day)


def _array(db: Session, name: str) -> Array:
    if (array := find_array(db, name)) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no array {name}.")
    return array
