"""Simulated array records, ready for the detectors."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.time import Span
from vestnik.science.array.geometry import Geometry
from vestnik.science.array.record import ArrayRecord, Element, align
from vestnik.simulate.arrays import Wave, array_traces

START = datetime(2020, 6, 1, tzinfo=UTC)


def after(seconds: float) -> datetime:
    return START + timedelta(seconds=seconds)


def simulated(
    offset_km: FloatArray,
    seconds: float,
    waves: Sequence[Wave] = (),
    *,
    rate_hz: float = 20.0,
    lowest_hz: float = 0.3,
    site_delay_s: float = 0.0,
    seed: int = 0,
) -> ArrayRecord:
    """Live from `START` for so many seconds."""
    span = Span(START, after(seconds))
    traces = array_traces(
        offset_km, span.widened(60, 60), waves, rate_hz=rate_hz, site_delay_s=site_delay_s, seed=seed
    )
    geometry = Geometry(offset_km, np.zeros(len(offset_km)))
    return align([Element(traces=[t]) for t in traces], geometry, span, rate_hz=rate_hz, lowest_hz=lowest_hz)
