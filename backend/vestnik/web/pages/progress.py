"""How far the jobs have come, as the overview and the jobs page show it."""

from collections import Counter
from dataclasses import dataclass

from sqlalchemy.orm import Session

from vestnik.jobs.table import progress
from vestnik.store.tables.jobs import UNFINISHED, JobState

_FLOW = ("spectra", "diagnose", "detect", "associate", "magnitude")
_BUSY_REFRESH_S, _IDLE_REFRESH_S = 3, 30


@dataclass(frozen=True)
class WorkInHand:
    stages: dict[str, Counter[JobState]]
    """In the order that data flows through them."""

    @property
    def totals(self) -> Counter[JobState]:
        return sum(self.stages.values(), Counter())

    @property
    def unfinished(self) -> int:
        return sum(self.totals[state] for state in UNFINISHED)

    @property
    def refresh_s(self) -> int:
        """A centre with no jobs at all is likely to be waiting for its first import."""
        return _BUSY_REFRESH_S if self.unfinished or not self.stages else _IDLE_REFRESH_S


def current_work(db: Session) -> WorkInHand:
    counts = progress(db)
    return WorkInHand({stage: counts[stage] for stage in (*_FLOW, *counts) if stage in counts})
