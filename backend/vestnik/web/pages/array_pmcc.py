"""PMCC on request: back azimuth and velocity by time and frequency, above the traces."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from vestnik.pipeline import array_views as views
from vestnik.pipeline.array_recordings import NothingRecorded, Recording, Sensors, recording
from vestnik.records.time import Span, from_seconds
from vestnik.science.array.families import Family
from vestnik.web import array_results
from vestnik.web.array_choices import SensorChoice, Time
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures import array_traces, pmcc
from vestnik.web.figures.drawing import Axis
from vestnik.web.pages import array_links, links
from vestnik.web.pages.array_frame import Frame, array_or_404, clearest_detection, moves, refused
from vestnik.web.pages.array_links import during, stamp, whole_seconds
from vestnik.web.pages.lists import read_form
from vestnik.web.pages.rendering import render

router = APIRouter()

_USUAL_SPAN_S = {Sensors.SEISMIC: 120, Sensors.INFRASOUND: 1800}


class Choices(SensorChoice):
    start: Time | None = None
    end: Time | None = None


@router.get("/arrays/{name}/pmcc")
def pmcc_page(name: str, request: Request, db: Db, centre: CentreDep) -> Response:
    frame, form = Frame.of(db, array_or_404(db, name)), read_form(request, Choices)
    context: dict[str, Any] = {"frame": frame, "view": None, "nothing": None}
    if wanted := form.wanted:
        sensors = frame.sensors(wanted.sensors)
        try:
            span = views.check_span(_span(db, frame, wanted, sensors), views.LONGEST_PMCC_S[sensors])
            form = replace(form, values=during(span) | {"sensors": sensors})
            context["view"] = _view(name, recording(db, centre.archive, frame.array, span, sensors))
        except NothingRecorded as nothing:
            context["nothing"] = str(nothing)
        except views.BadChoice as bad:
            form = refused(form, bad)
    return render(request, db, "array/pmcc.html", context | {"form": form})


def _span(db: Session, frame: Frame, wanted: Choices, sensors: Sensors) -> Span:
    """Without a choice, the time round the clearest recent detection, or else the last that was recorded."""
    usual = timedelta(seconds=_USUAL_SPAN_S[sensors])
    if wanted.start:
        return Span(wanted.start, wanted.end or wanted.start + usual)
    if wanted.end or frame.recorded is None:
        return Span((end := wanted.end or frame.last_moment) - usual, end)
    found, recorded = clearest_detection(db, frame, sensors), frame.recorded
    start = max(min(found.time - usual / 3 if found else recorded.end, recorded.end - usual), recorded.start)
    return whole_seconds(start.timestamp(), min(start + usual, recorded.end).timestamp())


def _view(name: str, loaded: Recording) -> dict[str, Any]:
    found, span = views.run_pmcc(loaded), loaded.span
    result, time = array_results.pmcc_item(name, loaded, found), Axis.of_time(span)
    spans = moves(span, (time.low + time.high) / 2, views.LONGEST_PMCC_S[loaded.sensors])
    path, kind = array_links.page(name, "pmcc"), {"sensors": str(loaded.sensors)}
    return {
        "recording": loaded,
        "result": result,
        "time": time,
        "frequency": pmcc.frequency_axis(result),
        "velocity": pmcc.VELOCITY_KM_S[loaded.sensors],
        "polar": pmcc.POLAR_KM_S[loaded.sensors],
        "azimuths": pmcc.azimuth_patches(result, time),
        "velocities": pmcc.velocity_patches(result, time),
        "elements": array_traces.elements(loaded, (result.low_hz, result.high_hz)),
        "names": array_traces.element_names(loaded.channels),
        "moves": {move: links.to(path, during(moved) | kind) for move, moved in spans.items()},
        "beams": [_beam_link(name, loaded, family, found.plan.window_s) for family in found.families],
    }


def _beam_link(name: str, loaded: Recording, family: Family, window_s: float) -> str:
    """To the f-k of the family's loudest window, in its band."""
    pixels = family.pixels
    low_hz, high_hz = float(pixels["low_hz"].min()), float(pixels["high_hz"].max())
    window_s = min(window_s, views.MOST_CYCLES // (high_hz - low_hz + 0.01))
    choices = {
        "time": stamp(from_seconds(pixels["time_s"][pixels["amplitude"].argmax()] - window_s / 2)),
        "window_s": f"{window_s:g}",
        "low_hz": f"{low_hz:g}",
        "high_hz": f"{high_hz:g}",
        "sensors": loaded.sensors,
    }
    return links.to(array_links.page(name, "analysis"), choices)
