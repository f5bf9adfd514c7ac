"""The stations, on a map and in a table."""

from http import HTTPStatus
from typing import Literal

from fastapi import APIRouter, Request, Response

from vestnik.store.queries.station_status import station_statuses
from vestnik.store.queries.stations import StationFilter, list_stations
from vestnik.web.dependencies import Db
from vestnik.web.pages import marks
from vestnik.web.pages.lists import Pager, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


class StationSearch(StationFilter):
    status: Literal["good", "degraded", "bad", "unknown"] | None = None


@router.get("/stations")
def stations_page(request: Request, db: Db) -> Response:
    form = read_form(request, StationSearch)
    if form.wanted is None:
        return render(
            request, db, "stations.html", {"form": form, "stations": []}, status=HTTPStatus.BAD_REQUEST
        )
    statuses = station_statuses(db)
    found = [
        station
        for station in db.scalars(list_stations(form.wanted).ordered)
        if form.wanted.status in (None, statuses[station.id].status if station.id in statuses else "unknown")
    ]
    pager = Pager.asked_for(request, len(found))
    context = {
        "form": form,
        "stations": found[pager.start : pager.stop],
        "statuses": statuses,
        "pager": pager,
        "map": {"stations": marks.station_marks(found, statuses)},
    }
    return render(request, db, "stations.html", context)
