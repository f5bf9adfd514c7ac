"""What a record does to the stored epoch that has the same start.

A record that is remembered does nothing. Any other replaces what is stored, part by part, except that a
poorer description or response never replaces a fuller one. For each kind of file, an epoch remembers the
records of the last import that brought something new. So files that disagree can be imported together again
and again, while a correction, or going back on one, still takes effect.
"""

import hashlib
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.inventory import ChannelRecord, ResponseRecord, StationRecord
from vestnik.store.tables.inventory import ChannelEpoch, StationEpoch

Columns = dict[str, Any]

_CHANNEL_FIELDS = ("depth_m", "azimuth_deg", "dip_deg", "rate_hz", "sensor")


@dataclass(slots=True)
class _Met:
    """What one import has met of one epoch, in one kind of file."""

    remembered: list[str]
    digests: list[str] = field(default_factory=list)


Sightings = dict[tuple[object, ...], _Met]
"""Lasts for one import, and starts empty."""


def epoch_key(record: StationRecord | ChannelRecord) -> tuple[object, ...]:
    codes = record.id if isinstance(record, ChannelRecord) else (record.network, record.code)
    return codes, record.start, record.from_header


def merge(
    row: StationEpoch | ChannelEpoch, record: StationRecord | ChannelRecord, sightings: Sightings
) -> set[str]:
    """Update the row, and return the names of the columns that changed."""
    description = _description(record)
    response = _response(record.response) if isinstance(record, ChannelRecord) else {}
    digest = _digest({"end": record.end, **description, **response})
    # Headers are many and none corrects another, so each is a kind of its own.
    kind = digest if record.from_header else _kind(record)
    digests = row.digests or {}
    met = _Met(stored := digests.get(kind, []))
    if not record.from_header:
        met = sightings.setdefault((*epoch_key(record), kind), met)
    met.digests = sorted({*met.digests, digest})
    if not set(met.digests) <= set(met.remembered):
        row.digests = {**digests, kind: met.digests}
    if digest in stored or digest in met.remembered:
        return set()

    is_second_opinion = bool(digests) and kind not in digests
    is_poorer = record.xml is None and row.xml is not None
    columns = {
        name: value
        for name, value in description.items()
        if value is not None and not (is_poorer and getattr(row, name) is not None)
    }
    columns["end"] = _agreed_end(row.end, record) if is_second_opinion else record.end
    if isinstance(row, ChannelEpoch) and _replaces_response(row, response, is_poorer):
        columns |= response
    changed = {name for name, value in columns.items() if not _same(getattr(row, name), value)}
    for name in changed:
        setattr(row, name, columns[name])
    return changed


def _kind(record: StationRecord | ChannelRecord) -> str:
    return (
        f"{record.format}/{record.response.detail:d}" if isinstance(record, ChannelRecord) else record.format
    )


def _description(record: StationRecord | ChannelRecord) -> Columns:
    names = _CHANNEL_FIELDS if isinstance(record, ChannelRecord) else ("name",)
    position = asdict(record.position) if record.position else {}
    return position | {name: getattr(record, name) for name in (*names, "xml")}


def _response(response: ResponseRecord) -> Columns:
    curve = response.curve
    return {
        "response_detail": int(response.detail),
        "response_xml": response.xml,
        "quantity": curve and curve.quantity,
        "response_table": curve and np.array([curve.frequency_hz, curve.amplitude, curve.phase_rad]),
        "unusable_because": response.unusable_because,
        "warnings": list(response.warnings),
    }


def _replaces_response(row: ChannelEpoch, response: Columns, is_poorer: bool) -> bool:
    """A usable response is fuller than any that is not."""
    stored = row.quantity is not None, row.response_detail or 0
    offered = response["quantity"] is not None, response["response_detail"]
    if offered == stored and is_poorer:
        return row.quantity != response["quantity"] or not _agree(
            row.response_table, response["response_table"]
        )
    return offered >= stored


def _agreed_end(stored: datetime | None, record: StationRecord | ChannelRecord) -> datetime | None:
    """A file that closes an epoch knows more than one that leaves it open, but headers only add days."""
    if record.from_header:
        return stored and record.end and max(stored, record.end)
    return min(filter(None, (stored, record.end)), default=None)


def _same(first: object, second: object) -> bool:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return first.shape == second.shape and np.allclose(first, second, rtol=1e-9, atol=0)
    return not isinstance(first, np.ndarray) and not isinstance(second, np.ndarray) and first == second


def _agree(stored: FloatArray | None, offered: FloatArray | None) -> bool:
    """Whether two tables are one response, but for the digits that a format rounds off."""
    if stored is None or offered is None:
        return stored is offered
    _, here, there = np.intersect1d(stored[0], offered[0], return_indices=True)
    one, other = (table[1] * np.exp(1j * table[2]) for table in (stored[:, here], offered[:, there]))
    return len(here) > stored.shape[1] / 2 and np.allclose(one, other, rtol=1e-3, atol=1e-6 * stored[1].max())


def _digest(columns: Columns) -> str:
    plain = [value.tobytes() if isinstance(value, np.ndarray) else value for value in columns.values()]
    return hashlib.blake2b(repr(plain).encode(), digest_size=12).hexdigest()
