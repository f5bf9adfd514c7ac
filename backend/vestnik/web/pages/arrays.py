"""The arrays, and each one's geometry, response, bands, detections and calibration."""

from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from vestnik.pipeline import array_views as views
from vestnik.pipeline.array_calibration import calibrate
from vestnik.pipeline.array_outline import Part, outline
from vestnik.pipeline.array_recordings import Sensors
from vestnik.pipeline.element_comparison import compare_elements
from vestnik.science.array.beam_set import HIGHEST_RATE_HZ, beam_sets
from vestnik.store.queries.detections import DetectionFilter, list_detections
from vestnik.store.queries.filters import TimeFilter
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.detections import Detection
from vestnik.web.array_choices import BandChoice
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures import array_plan
from vestnik.web.figures.array_traces import element_names
from vestnik.web.pages import marks
from vestnik.web.pages.array_frame import Frame, array_or_404, refused
from vestnik.web.pages.lists import Form, one_page, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


@router.get("/arrays")
def arrays_page(request: Request, db: Db) -> Response:
    rows = [_row(db, array) for array in db.scalars(select(Array).order_by(Array.name)).all()]
    placed = [
        marks.array_mark(row["frame"].name, row["frame"].position) for row in rows if row["frame"].position
    ]
    return render(request, db, "array/list.html", {"rows": rows, "map": {"stations": placed, "arrays": True}})


@router.get("/arrays/{name}")
def array_page(name: str, request: Request, db: Db) -> Response:
    frame, form = Frame.of(db, array_or_404(db, name)), read_form(request, BandChoice)
    parts = {Sensors(part.kind): part for part in outline(db, frame.array)}
    part = parts.get(frame.sensors(form.wanted.sensors if form.wanted else None)) or next(
        iter(parts.values()), None
    )
    detections, pager = one_page(request, db, list_detections(DetectionFilter(array=[name])))
    context = {"frame": frame, "form": form, "part": part, "detections": detections, "pager": pager}
    if part and part.sites:
        names = element_names([channel.name for channel in part.layout.channels])
        context |= {"names": names, "plan": array_plan.plan(part.layout.geometry, names)} | _response(
            part, form
        )
    return render(request, db, "array/page.html", context)


@router.get("/arrays/{name}/calibration")
def calibration_page(name: str, request: Request, db: Db, centre: CentreDep) -> Response:
    frame, form = Frame.of(db, array_or_404(db, name)), read_form(request, TimeFilter)
    context: dict[str, Any] = {"frame": frame, "form": form, "calibrations": [], "comparisons": []}
    if period := form.wanted:
        context["calibrations"] = calibrate(db, centre, frame.array, period)
        context["comparisons"] = [
            compare_elements(db, centre.archive, frame.array, period, infrasound=kind == Sensors.INFRASOUND)
            for kind in frame.layouts
        ]
    return render(request, db, "array/calibration.html", context)


def _row(db: Session, array: Array) -> dict[str, Any]:
    last = select(func.max(Detection.time)).where(Detection.array_id == array.id, ~Detection.superseded)
    return {"frame": Frame.of(db, array), "parts": outline(db, array), "last_detection": db.scalar(last)}


def _response(part: Part, form: Form[BandChoice]) -> dict[str, Any]:
    """Of the elements that were last used, if enough were."""
    if (wanted := form.wanted) is None or part.sites is None:
        return {}
    sensors, rate_hz = Sensors(part.kind), part.rate_hz or HIGHEST_RATE_HZ
    try:
        band_hz = views.band(sensors, rate_hz, wanted.low_hz, wanted.high_hz)
    except views.BadChoice as bad:
        return {"form": refused(form, bad)}
    used = part.latest_hour.used if part.latest_hour else []
    rows = [row for row, channel in enumerate(part.layout.channels) if channel.name in used]
    geometry = part.layout.geometry[rows] if len(rows) > 1 else part.sites
    limit_s_km = views.usual_slowness_limit(sensors, geometry, rate_hz)
    values = {"low_hz": f"{band_hz[0]:g}", "high_hz": f"{band_hz[1]:g}", "sensors": part.kind}
    sets = beam_sets(part.sites, rate_hz) if sensors == Sensors.SEISMIC else []
    return {
        "beams": min(sets, key=lambda beams: abs(beams.low_hz - band_hz[0]), default=None),
        "form": Form(values, {}, wanted),
        "response": array_plan.response(geometry, band_hz, limit_s_km),
        "response_elements": len(geometry),
    }
