"""Choosing the origin that an event shows."""

from vestnik.records.time import now
from vestnik.store.tables.bulletin import Event, Origin, OriginKind

_RANK = {OriginKind.AUTOMATIC: 0, OriginKind.IMPORTED: 1, OriginKind.REVIEWED: 2}


def prefer(event: Event, origin: Origin) -> None:
    """Show this origin, unless the one shown outranks it: reviewed, then imported, then automatic.

    Call it again when the origin's magnitudes change.
    """
    if event.kind is not None and _RANK[origin.kind] < _RANK[event.kind]:
        return
    first = origin.magnitudes[0] if origin.magnitudes else None
    event.preferred_origin = origin
    event.kind, event.time = origin.kind, origin.time
    event.latitude, event.longitude, event.depth_km = origin.latitude, origin.longitude, origin.depth_km
    event.magnitude, event.magnitude_type = (first.value, first.type) if first else (None, None)
    event.updated_at = now()
