"""A channel's stored spectra over a chosen period."""

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from vestnik.records.time import Span
from vestnik.science.noise.levels import Levels
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.store.queries.periods import span_of_days
from vestnik.store.tables.health import DaySpectra
from vestnik.store.tables.inventory import Channel

_ROUNDING_S = 1.0


def spectra_extent(db: Session, channel: Channel) -> Span | None:
    """From the first day that has spectra to the end of the last."""
    days = select(func.min(DaySpectra.day), func.max(DaySpectra.day))
    first, last = db.execute(days.where(DaySpectra.channel_id == channel.id)).one()
    return span_of_days(first, last) if first else None


def levels_over(db: Session, channel: Channel, span: Span) -> Levels | None:
    """The segments that lie wholly in the span. If the kind of sensor changed, only the last kind's."""
    rows = select(DaySpectra.quantity, DaySpectra.start_s, DaySpectra.level_db).where(
        DaySpectra.channel_id == channel.id, DaySpectra.day.between(span.start.date(), span.end.date())
    )
    first_s, last_s = span.start.timestamp() - _ROUNDING_S, span.end.timestamp() - SEGMENT_S + _ROUNDING_S
    whole_days = (Levels(*row) for row in db.execute(rows.order_by(DaySpectra.day)))
    days = [day[(day.start_s >= first_s) & (day.start_s <= last_s)] for day in whole_days]
    if not (days := [day for day in days if day.measured.any()]):
        return None
    alike = [day for day in days if day.quantity == days[-1].quantity]
    return Levels(
        days[-1].quantity,
        np.concatenate([day.start_s for day in alike]),
        np.concatenate([day.level_db for day in alike]),
    )
