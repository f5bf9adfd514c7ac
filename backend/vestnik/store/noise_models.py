"""The versions of a channel's noise models."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from vestnik.records.response import Quantity
from vestnik.records.time import Span
from vestnik.science.noise.model import Model, Models
from vestnik.science.noise.periods import PERIOD_S
from vestnik.store.tables.base import Json
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoiseModel, Part


@dataclass(frozen=True, kw_only=True, eq=False)
class Learnt:
    """All that a channel's models know at some moment."""

    instrument: str
    quantity: Quantity
    span: Span
    models: Models
    pinned: bool = False


def before(db: Session, channel: Channel, week: date) -> Learnt | None:
    """The models as they stood when the week began."""
    version = _last_version(db, channel, week)
    rows = {
        row.part: row
        for row in db.scalars(select(NoiseModel).filter_by(channel_id=channel.id, version=version))
    }
    if (whole := rows.get(Part.ALL)) is None:
        return None
    return Learnt(
        instrument=whole.instrument,
        quantity=whole.quantity,
        span=Span(whole.start, whole.end),
        models=Models(*(_model(rows[part]) if part in rows else Model() for part in Part)),
        pinned=whole.pinned,
    )


def replace_from(db: Session, channel: Channel, week: date, learnt: Learnt | None, recipe: Json) -> None:
    """Make `learnt` the week's version, or give it none. Later versions rested on the old one, and go."""
    own = NoiseModel.channel_id == channel.id
    db.execute(delete(NoiseModel).where(own, NoiseModel.week >= week))
    last = _last_version(db, channel, week)
    db.execute(update(NoiseModel).where(own, NoiseModel.version == last).values(is_current=learnt is None))
    if learnt is None:
        return
    shared = {"channel_id": channel.id, "version": last + 1, "week": week, "recipe": recipe}
    for part in Part:
        model = getattr(learnt.models, part.value)
        if model.segments or part == Part.ALL:
            db.add(_row(learnt, model, part=part, **shared))


def _last_version(db: Session, channel: Channel, week: date) -> int:
    earlier = (
        select(func.max(NoiseModel.version)).filter_by(channel_id=channel.id).where(NoiseModel.week < week)
    )
    return db.scalar(earlier) or 0


def _model(row: NoiseModel) -> Model:
    counts = Model().counts
    counts[np.searchsorted(PERIOD_S, row.period_s)] = row.counts
    return Model(row.segments, counts, row.peak_counts)


def _row(learnt: Learnt, model: Model, **identity: object) -> NoiseModel:
    measured = model.measured
    return NoiseModel(
        instrument=learnt.instrument,
        pinned=learnt.pinned,
        quantity=learnt.quantity,
        segments=model.segments,
        start=learnt.span.start,
        end=learnt.span.end,
        period_s=PERIOD_S[measured],
        counts=model.counts[measured],
        peak_counts=model.peak_counts,
        **{name: level_db[measured] for name, level_db in vars(model.band).items()},
        **identity,
    )


def first_week(db: Session, channel: Channel) -> date | None:
    return db.scalar(select(func.min(NoiseModel.week)).filter_by(channel_id=channel.id))
