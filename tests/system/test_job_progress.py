import io
from collections import Counter

from rich.console import Console

from vestnik.cli.job_progress import JobProgress
from vestnik.store.tables.jobs import JobState


def shown(*moments, terminal=False):
    console = Console(
        file=io.StringIO(), force_terminal=terminal, force_interactive=terminal, highlight=False
    )
    progress = JobProgress(console)
    for moment in moments:
        progress.show({"detect": Counter({JobState(state): count for state, count in moment.items()})})
    return console.file.getvalue()


def test_nothing_is_shown_while_nothing_is_due():
    assert shown({"done": 500}, {"done": 500}) == ""


def test_jobs_done_long_ago_are_not_progress():
    lines = shown({"done": 500, "pending": 2, "running": 1}, {"done": 502, "failed": 1}).splitlines()
    assert lines[0] == "Jobs: detect 0/3"
    assert lines[1].startswith("Finished 3 jobs in ")
    assert lines[1].endswith("; 1 failed.")


def test_a_terminal_gets_bars():
    drawn = shown({"pending": 4}, {"pending": 1, "done": 3}, {"done": 4}, terminal=True)
    assert "━" in drawn
    assert "3/4" in drawn
    assert "Jobs:" not in drawn
