"""Standing infrasound sources: each array's rose on the map, and each source's trends."""

import re
from http import HTTPStatus
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from sqlalchemy.orm import Session

from vestnik.store.queries.filters import Text, TimeFilter
from vestnik.store.queries.infrasound import infrasound_arrays
from vestnik.store.queries.sources import rose, source_days, source_totals
from vestnik.store.queries.wind import daily_wind
from vestnik.store.tables.arrays import Array, StandingSource
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures import rose as roses
from vestnik.web.figures import source_trends
from vestnik.web.language import gettext as _
from vestnik.web.pages import array_links, marks, wording
from vestnik.web.pages.array_frame import Frame, array_or_404
from vestnik.web.pages.lists import read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


class Choices(TimeFilter):
    array: Text | None = None


@router.get("/infrasound/sources")
def sources_page(request: Request, db: Db) -> Response:
    form, arrays = read_form(request, Choices), infrasound_arrays(db)
    context: dict[str, Any] = {"form": form, "arrays": arrays, "frame": None}
    if (wanted := form.wanted) and (wanted.array or arrays):
        array = array_or_404(db, wanted.array) if wanted.array else max(arrays, key=lambda a: len(a.sources))
        context |= _rose(db, array, wanted)
    return render(request, db, "infrasound/sources.html", context)


@router.get("/infrasound/sources/{source_id}")
def source_page(source_id: str, request: Request, db: Db, centre: CentreDep) -> Response:
    source, form = _source_or_404(db, source_id), read_form(request, TimeFilter)
    days = source_days(db, source, form.wanted) if form.wanted else []
    wind = daily_wind(db, centre.archive, source.array, [day.day for day in days])
    context = {
        "frame": Frame.of(db, source.array),
        "source": source,
        "form": form,
        "totals": source_totals(db, source),
        "days": days,
        "wind": wind,
        "calendar": source_trends.calendar(days) if days else None,
        "trends": source_trends.trends(source, days, wind),
    }
    return render(request, db, "infrasound/source.html", context)


def _rose(db: Session, array: Array, period: TimeFilter) -> dict[str, Any]:
    frame, counts = Frame.of(db, array), rose(db, array, period)
    petals = roses.petals(counts, array.sources)
    context = {
        "frame": frame,
        "detections": sum(counts.detections),
        "petals": petals,
        "sectors": [roses.wedge(source.back_azimuth_deg, source.half_width_deg) for source in array.sources],
        "totals": [source_totals(db, source) for source in array.sources],
    }
    if (position := frame.position) is None:
        return context
    bearings = [
        {
            "azimuth": source.back_azimuth_deg,
            "label": wording.source_name(source),
            "path": roses.bearing(position, source.back_azimuth_deg),
            "url": array_links.source(source.id),
        }
        for source in array.sources
    ]
    mark = marks.array_mark(array.name, position)
    drawn = {"at": mark["at"], "ofSources": petals.of_sources, "others": petals.others, "bearings": bearings}
    return context | {"map": {"stations": [mark], "arrays": True, "rose": drawn}}


def _source_or_404(db: Session, source_id: str) -> StandingSource:
    if re.fullmatch("[0-9]{1,18}", source_id) and (source := db.get(StandingSource, int(source_id))):
        return source
    raise HTTPException(HTTPStatus.NOT_FOUND, _("There is no source %(id)s.") % {"id": source_id[:40]})
