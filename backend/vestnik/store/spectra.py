"""Stored spectra, to and from the arrays that science works on."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from vestnik.records.time import Span
from vestnik.science.health.swell import Sketch
from vestnik.science.noise.spectra import Spectra
from vestnik.store.tables.health import DaySpectra
from vestnik.store.tables.inventory import Channel


def replace(db: Session, channel: Channel, day: date, measured: tuple[Spectra, Sketch] | None) -> None:
    db.execute(delete(DaySpectra).filter_by(channel_id=channel.id, day=day))
    if measured:
        spectra, sketch = measured
        swell = {"swell_start_s": sketch.start_s, "swell_phase": sketch.phase}
        db.add(DaySpectra(channel_id=channel.id, day=day, **vars(spectra), **swell))


def over(db: Session, channel: Channel, span: Span) -> Iterator[tuple[date, Spectra, Sketch]]:
    """Each day that the span touches and that has spectra, in order, a few in memory at a time."""
    days = list(span.days())
    rows = (
        select(DaySpectra).filter_by(channel_id=channel.id).where(DaySpectra.day.between(days[0], days[-1]))
    )
    for row in db.scalars(rows.order_by(DaySpectra.day).execution_options(yield_per=32)):
        spectra = Spectra(row.quantity, row.start_s, row.level_db, row.peak_db, row.featureless)
        yield row.day, spectra, Sketch(row.swell_start_s, row.swell_phase)
