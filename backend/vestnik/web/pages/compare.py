"""The noise of any channels or periods, side by side."""

from dataclasses import dataclass, field
from http import HTTPStatus
from string import ascii_uppercase

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.science.noise.model import MIN_SEGMENTS
from vestnik.store.centre import Centre
from vestnik.store.queries import comparison
from vestnik.store.queries.comparison import CannotCompare, Choice, Curve
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoiseModel, Part
from vestnik.web.dependencies import CentreDep, Db
from vestnik.web.figures.base import empty_figure
from vestnik.web.figures.noise import Line, difference_figure, level_unit, lines_of, noise_figure
from vestnik.web.language import gettext as _
from vestnik.web.pages import wording
from vestnik.web.pages.band_table import band_table
from vestnik.web.pages.lists import Form, checked_form
from vestnik.web.pages.rendering import render

router = APIRouter()

_CHANNELS_SUGGESTED = 3000


@dataclass
class _Asked:
    forms: list[Form[Choice]] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    problem: str | None = None

    @property
    def lines(self) -> list[Line]:
        """Named by a letter, and by whatever sets them apart."""
        channels_differ = len({curve.channel for curve in self.curves}) > 1
        named = []
        for letter, curve in zip(ascii_uppercase, self.curves, strict=False):
            words = [curve.channel.name if channels_differ else wording.curve_source(curve)]
            words += [wording.word(curve.part)] if curve.part != Part.ALL else []
            named.append((f"{letter}: {', '.join(words)}", curve))
        return lines_of(named)


@router.get("/compare")
def compare_page(request: Request, db: Db, centre: CentreDep) -> Response:
    asked = _read(request, db, centre)
    spare = min(max(2 - len(asked.forms), 1), comparison.MOST_CURVES - len(asked.forms))
    modelled = select(Channel.name).join(NoiseModel).where(NoiseModel.is_current, NoiseModel.part == Part.ALL)
    context = {
        "min_segments": MIN_SEGMENTS,
        "forms_of_curves": [*asked.forms, *[Form({}, {}, None)] * spare],
        "query": [(name, form.values.get(name, "")) for form in asked.forms for name in comparison.FIELDS],
        "problem": asked.problem,
        "curves": asked.curves,
        "letters": ascii_uppercase,
        "bands": band_table(asked.curves),
        "unit": level_unit(next((curve.quantity for curve in asked.curves if curve.quantity), None)),
        "suggestions": db.scalars(modelled.order_by(Channel.name).limit(_CHANNELS_SUGGESTED)).all(),
    }
    refused = asked.problem or any(form.errors for form in asked.forms)
    return render(request, db, "compare.html", context, status=HTTPStatus.BAD_REQUEST if refused else 200)


@router.get("/figures/compare/levels")
def compared_levels(request: Request, db: Db, centre: CentreDep) -> Response:
    asked = _read(request, db, centre)
    return JSONResponse(empty_figure(asked.problem) if asked.problem else noise_figure(asked.lines))


@router.get("/figures/compare/differences")
def compared_differences(request: Request, db: Db, centre: CentreDep) -> Response:
    return JSONResponse(difference_figure(_read(request, db, centre).lines))


def _read(request: Request, db: Session, centre: Centre) -> _Asked:
    asked = _Asked()
    try:
        rows = comparison.choice_rows(
            {name: request.query_params.getlist(name) for name in comparison.FIELDS}
        )
        asked.forms = [checked_form(row, Choice) for row in rows]
        if len(choices := [form.wanted for form in asked.forms if form.wanted]) == len(rows):
            asked.curves = comparison.compare(db, choices, centre.settings.noise.time_zone)
    except CannotCompare as error:
        asked.problem = _(error.sentence) % error.values
    return asked
