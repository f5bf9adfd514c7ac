"""An array's traces, with the beam and the f-k plot of a window that the reader moves along them."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from vestnik.pipeline import array_views as views
from vestnik.pipeline.array_recordings import NothingRecorded, Recording, Sensors, recording
from vestnik.records.time import Span, from_seconds
from vestnik.science.array.geometry import back_azimuth_deg, slowness_vector
from vestnik.web import array_results
from vestnik.web.array_choices import Azimuth, FkChoice, Slowness, Time
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures import array_traces, drawing
from vestnik.web.pages import array_links, links
from vestnik.web.pages.array_frame import Frame, array_or_404, clearest_detection, moves, refused
from vestnik.web.pages.array_links import during, stamp, whole_seconds
from vestnik.web.pages.lists import Form, checked_form, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()

_USUAL_SPAN_S = {Sensors.SEISMIC: 60, Sensors.INFRASOUND: 300}


class Choices(FkChoice):
    time: Time | None = None
    onset: Time | None = None
    """Without a `time`, the window is put on the strongest part of the signal that begins here."""
    start: Time | None = None
    end: Time | None = None
    back_azimuth_deg: Azimuth | None = None
    slowness_s_km: Slowness | None = None

    def placed(self, sensors: Sensors, last: datetime) -> tuple[datetime, Span]:
        """The window's start, and the span to show. A window outside the span takes the span along."""
        window_s = self.window_s or 0
        seconds = max(_USUAL_SPAN_S[sensors], 4 * window_s)
        if self.start and self.end:
            seconds = max(
                views.check_span(Span(self.start, self.end), views.LONGEST_SPAN_S).seconds, window_s
            )
        start = self.start or (self.end or last) - timedelta(seconds=seconds)
        span = Span(start, start + timedelta(seconds=seconds))
        asked = self.time or self.onset
        time = asked or from_seconds(round(start.timestamp() + (seconds - window_s) / 3, 1))
        if time in span and (self.start or self.end or not asked):
            return time, span
        first_s = round(time.timestamp() - (seconds - window_s) / 3)
        return time, whole_seconds(first_s, first_s + seconds)


@router.get("/arrays/{name}/analysis")
def analysis_page(name: str, request: Request, db: Db, centre: CentreDep) -> Response:
    frame = Frame.of(db, array_or_404(db, name))
    form = _with_a_time(db, frame, read_form(request, Choices))
    context: dict[str, Any] = {"frame": frame, "view": None, "nothing": None}
    if wanted := form.wanted:
        sensors = frame.sensors(wanted.sensors)
        try:
            time, span = wanted.placed(sensors, frame.last_moment)
            loaded = recording(db, centre.archive, frame.array, span, sensors)
            tuning = wanted.tuning(loaded)
            if wanted.onset and not wanted.time:
                time = views.strongest_start(loaded, time, tuning)
            context["view"] = _window_view(name, loaded, wanted, time) | _span_view(name, loaded, tuning)
            form = replace(form, values=context["view"]["values"])
        except NothingRecorded as nothing:
            context["nothing"] = str(nothing)
        except views.BadChoice as bad:
            form = refused(form, bad)
    return render(request, db, "array/analysis.html", context | {"form": form})


@router.get("/figures/arrays/{name}/window")
def window_parts(name: str, request: Request, db: Db, centre: CentreDep) -> Response:
    """The parts of the page that change with the window. Its script asks for them with every choice made."""
    array, wanted = array_or_404(db, name), read_form(request, Choices).wanted
    if wanted is None or wanted.sensors is None or wanted.time is None:
        return Response(status_code=422)
    try:
        time, span = wanted.placed(wanted.sensors, wanted.time)
        view = _window_view(name, recording(db, centre.archive, array, span, wanted.sensors), wanted, time)
    except (NothingRecorded, views.BadChoice) as refusal:
        return Response(str(refusal), 422, media_type="text/plain")
    return render(request, None, "array/window.html", {"view": view})


def _with_a_time(db: Session, frame: Frame, form: Form[Choices]) -> Form[Choices]:
    if form.wanted is None or form.values.keys() & {"time", "onset", "start", "end"}:
        return form
    if (found := clearest_detection(db, frame, frame.sensors(form.wanted.sensors))) is None:
        return form
    window = array_links.window_of(found)
    if form.values.keys() & {"low_hz", "high_hz"}:
        window = {"onset": window["onset"]}
    return checked_form(window | form.values, Choices)


def _span_view(name: str, loaded: Recording, tuning: views.Tuning) -> dict[str, Any]:
    return {
        "elements": array_traces.elements(loaded, tuning.band_hz),
        "names": array_traces.element_names(loaded.channels),
        "track": array_results.track_item(name, loaded, tuning.band_hz, views.sliding_fk(loaded, tuning)),
    }


def _window_view(name: str, loaded: Recording, wanted: Choices, time: datetime) -> dict[str, Any]:
    tuning = wanted.tuning(loaded)
    window = Span(time, time + timedelta(seconds=tuning.window_s))
    values = _values(loaded, wanted, time, tuning)
    view = {
        "name": name,
        "recording": loaded,
        "tuning": tuning,
        "window": window,
        "time": drawing.Axis.of_time(loaded.span),
        "values": values,
        "moves": _moves(name, loaded.span, window, values),
        "pmcc": links.to(array_links.page(name, "pmcc"), _pmcc_choices(loaded, time)),
    }
    try:
        found = views.window_fk(loaded, time, tuning)
    except NothingRecorded as nothing:
        return view | {"fk": None, "no_fk_because": str(nothing)}
    return (
        view | {"fk": array_results.fk_item(name, loaded, found)} | _beam_view(loaded, wanted, found, window)
    )


def _beam_view(loaded: Recording, wanted: Choices, found: views.WindowFk, window: Span) -> dict[str, Any]:
    """The beam follows the peak in whatever the reader has not chosen."""
    peak, band_hz, power = found.scan.fit.slowness, found.window.band_hz, found.scan.power
    azimuth_deg = (
        float(back_azimuth_deg(peak)) if wanted.back_azimuth_deg is None else wanted.back_azimuth_deg
    )
    slowness_s_km = float(np.hypot(*peak)) if wanted.slowness_s_km is None else wanted.slowness_s_km
    slowness = slowness_vector(azimuth_deg, slowness_s_km)
    return {
        "steering": {
            "back_azimuth_deg": azimuth_deg,
            "slowness_s_km": slowness_s_km,
            "relative_power": found.window.power_at(slowness),
            "chosen": (wanted.back_azimuth_deg, wanted.slowness_s_km) != (None, None),
        },
        "delays_s": views.delays_s(loaded, slowness).tolist(),
        "beam": array_traces.beam(loaded, band_hz, slowness),
        "in_step": array_traces.in_step(loaded, band_hz, window, slowness),
        # Turned half round, so that a peak lies towards its source.
        "shading": drawing.shading(power[:, ::-1] / (power.max() or 1)),
    }


def _values(loaded: Recording, wanted: Choices, time: datetime, tuning: views.Tuning) -> dict[str, str]:
    """Every choice, made or left to us, as the form and the URL hold it."""
    chosen = {
        "window_s": tuning.window_s,
        "low_hz": tuning.band_hz[0],
        "high_hz": tuning.band_hz[1],
        "max_slowness_s_km": tuning.max_slowness_s_km,
        "back_azimuth_deg": wanted.back_azimuth_deg,
        "slowness_s_km": wanted.slowness_s_km,
    }
    figures = {key: f"{value:g}" for key, value in chosen.items() if value is not None}
    return {"time": stamp(time), **figures, **during(loaded.span), "sensors": loaded.sensors}


def _moves(name: str, span: Span, window: Span, values: dict[str, str]) -> dict[str, str]:
    found = {}
    for move, moved in moves(span, window.start.timestamp(), views.LONGEST_SPAN_S).items():
        if moved.seconds >= 1.5 * window.seconds or move != "closer":
            time = window.start if window.start in moved else window.start + (moved.start - span.start)
            found[move] = links.changed(
                array_links.page(name, "analysis"), values, time=stamp(time), **during(moved)
            )
    return found


def _pmcc_choices(loaded: Recording, time: datetime) -> dict[str, str]:
    span, longest_s = loaded.span, views.LONGEST_PMCC_S[loaded.sensors]
    if span.seconds > longest_s:
        first_s = round(time.timestamp() - longest_s / 3)
        span = whole_seconds(first_s, first_s + longest_s)
    return during(span) | {"sensors": loaded.sensors}
