"""How the time and memory of an import grow with its input."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from benchmarks.harness import Benchmark, Measurement, cpu_seconds, peak_bytes
from vestnik.embedded.postgres import Postgres
from vestnik.formats.waveforms import miniseed
from vestnik.jobs.intake.importer import import_paths
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, to_ns
from vestnik.records.waveform import Trace
from vestnik.settings.environment import Home
from vestnik.store.centre import Centre

START = datetime(2020, 1, 1, tzinfo=UTC)
RATE_HZ = 20
DAYS = 6
"""In the smaller input. That is already more than one batch."""
SAC_SECONDS = 600


def _write_days(folder: Path, station: str, days: int) -> None:
    """One long miniSEED file, and for each day a short SAC file that gives the station's position."""
    from obspy.io.sac import SACTrace

    folder.mkdir()
    samples = np.random.default_rng(1).integers(-5000, 5000, 86400 * RATE_HZ, dtype=np.int32)
    place = {"knetwk": "SY", "kstnm": station, "kcmpnm": "BHN", "stla": 46.8, "stlo": 82.3}
    with (folder / "long.mseed").open("wb") as file:
        for day in range(days):
            start_ns = to_ns(START + day * DAY)
            file.write(
                miniseed.encode(Trace(ChannelId("SY", station, "", "BHZ"), start_ns, RATE_HZ, samples))
            )
            excerpt = samples[: SAC_SECONDS * RATE_HZ].astype(np.float32)
            sac = SACTrace(data=excerpt, delta=1 / RATE_HZ, nzyear=START.year, nzjday=day + 1, **place)
            sac.write(str(folder / f"{day}.sac"))


@contextmanager
def _scratch_centre() -> Iterator[tuple[Centre, Path]]:
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryDirectory() as inputs:
        home = Home(Path(name))
        with (
            Postgres(home).shared() as url,
            closing(Centre.open(home, database_url=url, redis_url="")) as centre,
        ):
            yield centre, Path(inputs)


def _costs(cost: Callable[[Callable[[], object]], float]) -> tuple[float, float, bool]:
    """Of the smaller input and of ten times as much, and whether all of each came in."""
    costs, whole = [], []
    with _scratch_centre() as (centre, inputs):
        for station, days in (("WARM", 1), ("ONE", DAYS), ("TEN", 10 * DAYS)):

            def take(folder: Path = inputs / station, days: int = days) -> None:
                whole.append(import_paths(centre, [folder]).new_s == days * (86400 + SAC_SECONDS))

            _write_days(inputs / station, station, days)
            costs.append(cost(take))
    return costs[1], costs[2], all(whole)


def time_growth() -> Measurement:
    one_s, ten_s, whole = _costs(lambda work: cpu_seconds(work, repeats=1))
    return Measurement(ten_s / one_s, f"{ten_s:.1f} s for {10 * DAYS} days, {one_s:.2f} s for {DAYS}", whole)


def memory_growth() -> Measurement:
    one, ten, whole = _costs(peak_bytes)
    return Measurement(
        ten / one, f"{ten / 1e6:.0f} MB for {10 * DAYS} days, {one / 1e6:.0f} MB for {DAYS}", whole
    )


BENCHMARKS = (
    Benchmark(
        name="import-time", meaning="times as long for ten times the data", measure=time_growth, at_most=13
    ),
    Benchmark(
        name="import-memory",
        meaning="times the memory for ten times the data",
        measure=memory_growth,
        at_most=1.5,
    ),
)
