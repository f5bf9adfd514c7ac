"""What a benchmark is, and how one is timed."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    ratio: float
    detail: str
    """The two figures behind the ratio, with their units."""
    agrees: bool = True
    """False if the answers differ from the peer's, which voids the ratio."""


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    name: str
    meaning: str
    """What the ratio compares, such as "times as fast as ObsPy's PPSD"."""
    measure: Callable[[], Measurement]
    at_least: float | None = None
    at_most: float | None = None

    def is_met_by(self, found: Measurement) -> bool:
        high_enough = self.at_least is None or found.ratio >= self.at_least
        low_enough = self.at_most is None or found.ratio <= self.at_most
        return found.agrees and high_enough and low_enough


def cpu_seconds(work: Callable[[], object], *, repeats: int = 3) -> float:
    """The least processor time that this process spent on the work, over a few tries."""
    spent = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that Python and NumPy held at once for the work."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
