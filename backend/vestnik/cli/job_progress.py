"""The progress of jobs on standard error: bars in a terminal, and plain lines anywhere else."""

import time
from collections import Counter
from collections.abc import Mapping

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn

from vestnik.store.tables.jobs import UNFINISHED, JobState

Counts = Mapping[str, Counter[JobState]]
"""Jobs by stage and state."""

LINE_INTERVAL_S = 5.0


def unfinished(counts: Counts) -> Counter[str]:
    return +Counter({stage: sum(jobs[state] for state in UNFINISHED) for stage, jobs in counts.items()})


def jobs_in_words(count: int) -> str:
    return "1 job" if count == 1 else f"{count:,} jobs"


class JobProgress:
    """Shows each spell of work from the first pending job to the last, and nothing in between."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spell: _Spell | None = None

    def show(self, counts: Counts) -> None:
        if self._spell is None and unfinished(counts):
            self._spell = _Spell(self._console, counts)
        if self._spell is None:
            return
        self._spell.update(counts)
        if not unfinished(counts):
            summary = self._spell.summary()
            self.close()
            self._console.print(summary)

    def close(self) -> None:
        if self._spell:
            self._spell.close()
        self._spell = None


class _Spell:
    def __init__(self, console: Console, counts: Counts) -> None:
        self._console = console
        self._counts = counts
        self._finished: Counter[str] = Counter()
        self._started = time.monotonic()
        self._next_line_at = self._started
        self._last_line = ""
        self._rows: dict[str, TaskID] = {}
        columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn())
        self._bars = Progress(*columns, console=console, transient=True, auto_refresh=False)
        if console.is_interactive:
            self._bars.start()

    def update(self, counts: Counts) -> None:
        # The table keeps every job that was ever done, so only what is added counts as progress.
        self._finished += _finished(counts) - _finished(self._counts)
        self._counts = counts
        totals = dict(sorted((self._finished + unfinished(counts)).items()))
        if self._console.is_interactive:
            self._draw_bars(totals)
        elif unfinished(counts):
            self._write_line(totals)

    def summary(self) -> str:
        failed = sum(jobs[JobState.FAILED] for jobs in self._counts.values())
        said = f"Finished {jobs_in_words(self._finished.total())} in {time.monotonic() - self._started:.0f} s"
        return f"{said}; {failed:,} failed." if failed else f"{said}."

    def close(self) -> None:
        if self._console.is_interactive:
            self._bars.stop()

    def _draw_bars(self, totals: Mapping[str, int]) -> None:
        for stage, total in totals.items():
            if stage not in self._rows:
                self._rows[stage] = self._bars.add_task(stage)
            self._bars.update(self._rows[stage], completed=self._finished[stage], total=total)
        self._bars.refresh()

    def _write_line(self, totals: Mapping[str, int]) -> None:
        line = ", ".join(f"{stage} {self._finished[stage]}/{total}" for stage, total in totals.items())
        if line != self._last_line and time.monotonic() >= self._next_line_at:
            self._console.print(f"Jobs: {line}")
            self._last_line, self._next_line_at = line, time.monotonic() + LINE_INTERVAL_S


def _finished(counts: Counts) -> Counter[str]:
    return Counter({stage: jobs[JobState.DONE] + jobs[JobState.FAILED] for stage, jobs in counts.items()})
