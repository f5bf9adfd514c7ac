"""Stops the bundled servers that a test run leaves, even a run that is killed.

A bundled server outlives a killed command on purpose, for the next command on its home to take over. A test's
home has no next command, so this module plays that part.
"""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def sweeping(folder):
    """The watcher has a session of its own, so that a signal to the run's process group spares it."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-P", __file__, folder], start_new_session=True, **options
    ) as watcher:
        yield
        sweep(folder)
        watcher.kill()


def sweep(folder):
    from vestnik.embedded.postgres import Postgres
    from vestnik.embedded.valkey import Valkey
    from vestnik.settings.environment import Home

    for locks in list(Path(folder).rglob("locks")):
        for kind in (Postgres, Valkey):
            if (locks / f"{kind.name}.alive").exists() and (server := kind(Home(locks.parent))).is_alive():
                with server.shared():
                    pass


if __name__ == "__main__":
    sys.stdin.read()  # Ends when the run does.
    sweep(sys.argv[1])
