"""Saving what a detector found, so that running it again keeps the rows that still hold."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from vestnik.records.time import Span
from vestnik.store.locks import Lock, hold
from vestnik.store.tables.bulletin import Arrival
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import Channel


def replace(
    db: Session, channels: Sequence[Channel], span: Span, method: Method, found: list[Detection]
) -> int:
    """Make `found` one instrument's detections in the span, and say how many old ones went."""
    station_id, location = channels[0].station_id, channels[0].location
    old = db.scalars(
        select(Detection)
        .filter_by(station_id=station_id, location=location, method=method)
        .where(Detection.channel.in_(c.code for c in channels))
        .where(Detection.time >= span.start, Detection.time < span.end)
    )
    unmatched = {_identity(row): row for row in old}
    for row in found:
        if same := unmatched.pop(_identity(row), None):
            same.snr, same.time_error_s, same.recipe, same.superseded = (
                row.snr,
                row.time_error_s,
                row.recipe,
                False,
            )
        else:
            row.station_id, row.method = station_id, method
            db.add(row)
    gone = [row for row in unmatched.values() if not row.superseded]
    if gone:
        hold(db, Lock.BULLETIN)  # an origin that uses one may be on its way
    for row in gone:
        if db.scalar(select(exists().where(Arrival.detection_id == row.id))):
            row.superseded = True
        else:
            db.delete(row)
    return len(gone)


def _identity(row: Detection) -> tuple[str | None, datetime, str | None]:
    return row.channel, row.time, row.phase
