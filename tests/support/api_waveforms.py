"""Waveforms whose samples count up from zero, so that a sample's value gives its time."""

from datetime import UTC, datetime, timedelta

import numpy as np

from vestnik.records.codes import ChannelId
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace

BOUNDARY = datetime(2020, 1, 2, tzinfo=UTC)


def counting(name, start_s, length_s, rate_hz=20.0):
    """It starts `start_s` after `BOUNDARY`, which is a midnight."""
    start_ns = to_ns(BOUNDARY + timedelta(seconds=start_s))
    return Trace(
        ChannelId.parse(name), start_ns, rate_hz, np.arange(round(length_s * rate_hz), dtype=np.int32)
    )


TRACES = [
    counting("GR.FUR..BHZ", -600, 1200),
    counting("GR.FUR..BHN", -600, 100),
    counting("GR.FUR..BHN", -490, 300),
    counting("GR.FUR..BHN", -190, 50, rate_hz=40.0),
    counting("KZ.MKAR31..bz", -600, 1200),
    counting("XY.TONGA.10.BHZ", -600, 300),
]
