"""Arrays, and detections drawn from known sources, put straight into the tables."""

from datetime import UTC, datetime, timedelta

import numpy as np
from sqlalchemy import insert

from tests.support.api_rows import add_channel
from vestnik.simulate.arrays import positions, spiral_km
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.detections import Detection, Method

NEW_YEAR = datetime(2021, 1, 1, tzinfo=UTC)


def add_array(db, name="TEST", code="BDF", *, offset_km=None, origin=(46.8, 82.3), stem="AR"):
    """The array, and its first element."""
    places = positions(spiral_km(5, 1) if offset_km is None else np.array(offset_km, float), origin)
    channels = [
        add_channel(db, f"SY.{stem}{n:02}..{code}", at.latitude, at.longitude) for n, at in enumerate(places)
    ]
    db.add(array := Array(name=name, patterns=[f"SY.{stem}*"]))
    db.flush()
    return array, channels[0]


def drawn(rng, days, *, a_day, towards_deg=None, drift_deg=0.0, error_deg=1.5):
    """Rows of time in days and back azimuth. With no direction they come from everywhere."""
    day = np.repeat(days, rng.poisson(a_day, len(days)))
    time = day + rng.random(len(day))
    if towards_deg is None:
        return np.column_stack([time, rng.uniform(0, 360, len(day))])
    middle_deg = towards_deg + drift_deg * np.cos(2 * np.pi * time / 365)
    return np.column_stack([time, rng.normal(middle_deg, error_deg) % 360])


def add_sounds(db, array, channel, rows, **fields):
    common = {"array_id": array.id, "station_id": channel.station_id, "location": "", "channel": channel.code}
    common |= {"method": Method.PMCC, "phase": "I", "slowness_s_km": 1 / 0.35} | fields
    own = (
        {"time": NEW_YEAR + timedelta(days=float(day)), "back_azimuth_deg": float(deg)} for day, deg in rows
    )
    db.execute(insert(Detection), [common | row for row in own])
