"""Small traces, and running the pipeline in this process."""

from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import numpy as np

from vestnik.jobs.dispatch import queue_next
from vestnik.jobs.runner import run_job
from vestnik.records.codes import ChannelId
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace

BHZ = ChannelId("KZ", "MKAR", "", "BHZ")
NOON = datetime(2020, 6, 1, 12, tzinfo=UTC)
OBSPY_RECORDS = Path(str(files("obspy"))) / "signal" / "tests" / "data"
LEARNING_STATE = {
    "week": NOON.date(),
    "instrument": "",
    "counts": np.zeros((0, 0), np.int32),
    "peak_counts": np.zeros(0, np.int32),
    "recipe": {},
}
"""The fields of a stored noise model that only the pipeline reads."""


def trace_of(samples, *, start=NOON, rate_hz=40.0, channel=BHZ, **more):
    return Trace(channel, to_ns(start), rate_hz, np.asarray(samples), **more)


def counts(length, seed=0):
    return np.random.default_rng(seed).normal(0, 300, length).astype(np.int32)


def run_due_jobs(centre):
    """Take the place of the queue and one worker; the job table and the stages are the real ones."""
    while True:
        with centre.transaction() as db:
            job_ids = queue_next(db)
        if not job_ids:
            return
        for job_id in job_ids:
            run_job(centre, job_id)
