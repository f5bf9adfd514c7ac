"""One channel: its faults, its noise, its records, its metrics and its response."""

from http import HTTPStatus
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from vestnik.records.time import DAY, Span
from vestnik.science.noise.model import MIN_SEGMENTS
from vestnik.store.inventory_warnings import metadata_warnings
from vestnik.store.queries import faults, health, noise
from vestnik.store.queries.comparison import model_curve
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import Part
from vestnik.web.dependencies import Db
from vestnik.web.figures.helicorder import FILTERS_HZ
from vestnik.web.figures.noise import level_unit
from vestnik.web.figures.spectrogram import step_hours
from vestnik.web.pages import trends
from vestnik.web.pages.band_table import band_table
from vestnik.web.pages.channel_view import ChannelView, channel_or_404, epochs_in_force
from vestnik.web.pages.fault_notes import Note
from vestnik.web.pages.lists import Pager, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()

_VERSIONS_LISTED = 5
_PRESET_DAYS = (7, 30, 90, 365)


@router.get("/channels/{name}")
def channel_page(name: str, request: Request, db: Db) -> Response:
    channel, form = channel_or_404(db, name), read_form(request, ChannelView)
    view = form.wanted or ChannelView()
    period = view.period(db, channel)
    context = {
        "channel": channel,
        "form": form,
        "view": view,
        "period": period,
        "in_force": epochs_in_force(channel, period),
        "warnings": metadata_warnings(channel),
        **_standing(db, channel),
        **_models(db, channel),
        **(_days(request, db, channel, period) if period else {}),
        **_records(db, channel, view),
    }
    status = HTTPStatus.BAD_REQUEST if form.errors else HTTPStatus.OK
    return render(request, db, "channel/page.html", context, status=status)


def _standing(db: Session, channel: Channel) -> dict[str, Any]:
    if (extent := health.judged_extent(db, channel)) is None:
        return {"last": None, "history": []}
    [last] = health.days_over(db, channel, Span(extent.end - DAY, extent.end))
    history = faults.fault_history(db, channel)
    return {
        "last": last,
        "extent": extent,
        "presets": {days: extent.end - days * DAY for days in _PRESET_DAYS},
        "history": [Note(state, [channel.name]) for state in history],
    }


def _models(db: Session, channel: Channel) -> dict[str, Any]:
    models = {part: model for part in Part if (model := noise.find_model(db, channel.name, part))}
    whole = models.get(Part.ALL)
    halves = [model_curve(models[part]) for part in (Part.NIGHT, Part.DAY) if part in models]
    return {
        "model": whole,
        "min_segments": MIN_SEGMENTS,
        "versions": noise.model_versions(db, channel, _VERSIONS_LISTED),
        "unit": level_unit(whole.quantity if whole else None),
        "bands": band_table([model_curve(whole)]) if whole else [],
        "halves": halves,
        "half_bands": band_table(halves),
    }


def _days(request: Request, db: Session, channel: Channel, period: Span) -> dict[str, Any]:
    days, calendar = health.days_over(db, channel, period), list(period.days())
    return {
        "calendar": calendar,
        "days": days,
        "step_hours": step_hours(period),
        "pager": Pager.asked_for(request, len(days)),
        "metrics": trends.METRICS,
        "metric_trends": trends.metric_trends(days, calendar) if days else [],
        "departure_trends": trends.departure_trends(days, calendar),
    }


def _records(db: Session, channel: Channel, view: ChannelView) -> dict[str, Any]:
    """The helicorder shows the day asked for, or else the last with records."""
    recorded = health.recorded_days(db, channel)
    in_reach = [day for day in recorded if view.end is None or Span.of_day(day).start < view.end] or recorded
    if not in_reach:
        return {"day": None}
    shown = view.day or in_reach[-1]
    return {
        "day": shown,
        "day_span": Span.of_day(shown),
        "day_before": max((day for day in recorded if day < shown), default=None),
        "day_after": min((day for day in recorded if day > shown), default=None),
        "filters_hz": FILTERS_HZ,
    }
