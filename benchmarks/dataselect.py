"""Ten times the waveforms from dataselect should take about ten times as long, in the same memory."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Benchmark, Measurement, cpu_seconds, peak_bytes
from vestnik.embedded.postgres import Postgres
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, to_ns
from vestnik.records.waveform import Trace
from vestnik.settings.environment import Home
from vestnik.store.centre import Centre
from vestnik.web.fdsn import dataselect
from vestnik.web.fdsn.parsing import parse_get
from vestnik.web.fdsn.service import Query
from vestnik.web.streaming import outside_transactions

START = datetime(2024, 1, 1, tzinfo=UTC)
RATE_HZ = 40
FEW_DAYS, MANY_DAYS = 2, 20


@contextmanager
def _centre_with_noise() -> Iterator[Centre]:
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o711)  # Under root, Postgres runs as another user.
        home = Home(Path(folder) / "home")
        with Postgres(home).shared() as url:
            centre = Centre.open(home, database_url=url, redis_url="")
            for day in range(MANY_DAYS):
                samples = random.integers(-500, 500, 86400 * RATE_HZ, dtype=np.int32)
                trace = Trace(ChannelId("SY", "BENCH", "", "BHZ"), to_ns(START + day * DAY), RATE_HZ, samples)
                with centre.transaction() as db:
                    centre.archive.add(db, [trace])
            yield centre
            centre.close()


def _served_bytes(centre: Centre, days: int) -> int:
    """The stream that the route hands to the web server."""
    times = {"start": START.isoformat(), "end": (START + days * DAY).isoformat()}
    query = Query(*parse_get(dataselect.DataselectParameters, times.items()), centre.archive)
    return sum(map(len, outside_transactions(centre, lambda db: dataselect.answer(db, query))))


@cache
def _measurements() -> dict[str, Measurement]:
    with _centre_with_noise() as centre:
        few, many = (partial(_served_bytes, centre, days) for days in (FEW_DAYS, MANY_DAYS))
        few_mb, many_mb = few() / 1e6, many() / 1e6
        tenfold = abs(many_mb / few_mb - 10) < 0.1

        def compared(cost: Callable[[Callable[[], int]], float], unit: str) -> Measurement:
            small, large = cost(few), cost(many)
            detail = f"{large:.2f} {unit} for {many_mb:.0f} MB, {small:.2f} {unit} for {few_mb:.0f} MB"
            return Measurement(large / small, detail, agrees=tenfold)

        return {
            "time": compared(cpu_seconds, "s"),
            "memory": compared(lambda work: peak_bytes(work) / 1e6, "MB"),
        }


BENCHMARKS = (
    Benchmark(
        name="dataselect",
        meaning="times as long for ten times the waveforms",
        measure=lambda: _measurements()["time"],
        at_most=13,
    ),
    Benchmark(
        name="dataselect-memory",
        meaning="times the peak memory for ten times the waveforms",
        measure=lambda: _measurements()["memory"],
        at_most=1.5,
    ),
)
