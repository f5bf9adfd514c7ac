"""What is wrong with a channel's metadata, in sentences for its station's page."""

from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np

from vestnik.records.response import ResponseCurve
from vestnik.store.epochs import epoch_at
from vestnik.store.tables.inventory import Channel, ChannelEpoch

_TOLERANCE = 1.05
_SHORTEST_OVERLAP = timedelta(seconds=1)
_ALWAYS = datetime.min.replace(tzinfo=UTC)


def metadata_warnings(channel: Channel) -> list[str]:
    epochs = [epoch for epoch in channel.epochs if not epoch.from_header]
    starts: dict[str, list[str]] = {}
    for epoch in epochs:
        for sentence in epoch.warnings:
            starts.setdefault(sentence, []).append(_name(epoch))
    own = [
        sentence if len(names) == len(epochs) else f"{sentence} This is in the epoch {' and '.join(names)}."
        for sentence, names in starts.items()
    ]
    overlaps = (_overlap(channel, *pair) for pair in combinations(epochs, 2))
    return [*own, *filter(None, overlaps)]


def _overlap(channel: Channel, first: ChannelEpoch, second: ChannelEpoch) -> str | None:
    start = max(first.start or _ALWAYS, second.start or _ALWAYS)
    if any(epoch.end and epoch.end - start <= _SHORTEST_OVERLAP for epoch in (first, second)):
        return None
    if not (one := first.response) or not (other := second.response):
        return None
    if (difference := _difference(one, other)) is None:
        return None
    used = epoch_at(channel, start) or second
    return (
        f"The epochs {_name(first)} and {_name(second)} overlap, and {difference}. "
        f"The one {_name(used)} is used."
    )


def _difference(one: ResponseCurve, other: ResponseCurve) -> str | None:
    """Judged at 1 Hz, or as near as both tables reach well below their anti-alias corners."""
    if one.is_seismic != other.is_seismic:
        return "they describe different kinds of sensor"
    low_hz = max(one.frequency_hz[0], other.frequency_hz[0])
    at_hz = np.array([max(low_hz, min(1.0, one.frequency_hz[-1] / 4, other.frequency_hz[-1] / 4))])
    with np.errstate(all="ignore"):
        ratio = abs(one.at(at_hz, one.quantity) / other.at(at_hz, one.quantity))[0]
        factor = max(ratio, 1 / ratio)
    return (
        f"their gains at {at_hz[0]:.3g} Hz differ by a factor of {factor:.3g}"
        if factor > _TOLERANCE
        else None
    )


def _name(epoch: ChannelEpoch) -> str:
    if epoch.start is None:
        return "with no start"
    return f"from {epoch.start:%Y-%m-%d %H:%M} UTC".replace(" 00:00 UTC", "")
