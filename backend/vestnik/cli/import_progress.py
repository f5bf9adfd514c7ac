"""An import's progress: a bar on a terminal, and an occasional line in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.table import Column

from vestnik.cli.context import stderr
from vestnik.cli.import_summary import printable
from vestnik.jobs.intake.importer import Progress

LOG_INTERVAL_S = 10


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    if not stderr.is_terminal:
        yield _logger()
        return
    name = bars.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1))
    columns = (bars.BarColumn(20), bars.MofNCompleteColumn(), bars.TimeElapsedColumn(), name)
    with bars.Progress(*columns, console=stderr, transient=True, expand=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda at: bar.update(task, completed=at.done, total=at.total, description=printable(at.name))


def _logger() -> Callable[[Progress], None]:
    last_s = time.monotonic()

    def log(at: Progress) -> None:
        nonlocal last_s
        if time.monotonic() - last_s >= LOG_INTERVAL_S:
            last_s = time.monotonic()
            stderr.out(f"{at.done:,} of {at.total:,} files; now {printable(at.name)}")

    return log
