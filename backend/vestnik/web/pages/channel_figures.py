"""The charts of the channel page. Each takes the page's own parameters."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from sqlalchemy.orm import Session

from vestnik.records.time import Span, now
from vestnik.store.queries.comparison import Curve, model_curve
from vestnik.store.queries.faults import fault_history
from vestnik.store.queries.levels import levels_over
from vestnik.store.queries.noise import find_model
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import Part
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures.helicorder import FILTERS_HZ, helicorder
from vestnik.web.figures.noise import lines_of, noise_figure, pdf_figure
from vestnik.web.figures.response import response_figure
from vestnik.web.figures.spectrogram import spectrogram
from vestnik.web.pages import wording
from vestnik.web.pages.channel_view import ChannelView, channel_or_404, epochs_in_force

router = APIRouter(prefix="/figures/channels/{name}")

View = Annotated[ChannelView, Query()]


@router.get("/pdf")
def channel_pdf(name: str, view: View, db: Db) -> Response:
    channel = channel_or_404(db, name)
    levels = levels_over(db, channel, _period(db, channel, view))
    return JSONResponse(pdf_figure(levels, _model(db, channel)))


@router.get("/day-and-night")
def channel_day_and_night(name: str, db: Db) -> Response:
    channel = channel_or_404(db, name)
    halves = [half for part in (Part.NIGHT, Part.DAY) if (half := _model(db, channel, part))]
    return JSONResponse(noise_figure(lines_of([(wording.word(half.part), half) for half in halves])))


@router.get("/spectrogram")
def channel_spectrogram(name: str, view: View, db: Db) -> Response:
    channel = channel_or_404(db, name)
    period = _period(db, channel, view)
    model = _model(db, channel) if view.spectrogram == "departure" else None
    faults = [state.fault for state in fault_history(db, channel)]
    return JSONResponse(spectrogram(levels_over(db, channel, period), period, model, faults))


@router.get("/helicorder")
def channel_helicorder(name: str, view: View, db: Db, centre: CentreDep) -> Response:
    codes, day = channel_or_404(db, name).codes, view.day or now().date()
    band_hz = FILTERS_HZ.get(view.filter)
    return JSONResponse(helicorder(centre.archive, codes, day, band_hz, fit_peak=view.scale == "peak"))


@router.get("/response")
def channel_response(name: str, view: View, db: Db) -> Response:
    channel = channel_or_404(db, name)
    epochs = epochs_in_force(channel, view.period(db, channel))
    return JSONResponse(response_figure([(wording.epoch(e), e.response) for e in epochs if e.response]))


def _period(db: Session, channel: Channel, view: ChannelView) -> Span:
    return view.period(db, channel) or Span.of_day(now().date())


def _model(db: Session, channel: Channel, part: Part = Part.ALL) -> Curve | None:
    model = find_model(db, channel.name, part)
    return model_curve(model) if model and model.segments else None
