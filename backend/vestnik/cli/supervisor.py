"""Running other `vestnik` commands as child processes."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from vestnik.cli.context import say
from vestnik.cli.lifetime import GRACE_S, SUPERVISED
from vestnik.embedded.logs import last_complaint, open_log
from vestnik.errors import VestnikError
from vestnik.settings.environment import Home

LONGEST_PAUSE_S = 30.0


class Child:
    """A command that logs to a file in the home, and leads a process group of its own."""

    def __init__(self, home: Home, name: str, *options: str) -> None:
        self.name = name
        self.log = home.folder("logs") / f"{name}.log"
        self._command = [sys.executable, "-Pm", "vestnik", "--home", str(home.root), name, *options]
        self._process: subprocess.Popen[bytes] | None = None
        self._start_at = 0.0
        self._pause_s = 0.0

    @property
    def exit_code(self) -> int | None:
        return self._process.poll() if self._process else None

    def start(self) -> None:
        self._start_at = time.monotonic()
        with open_log(self.log) as log:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | {SUPERVISED: "1"},
                start_new_session=True,
            )

    def keep_running(self) -> None:
        """Start it again if it has ended, after a pause that grows while it keeps ending."""
        now = time.monotonic()
        if (code := self.exit_code) is not None:
            self.kill(deadline=now)
            was_steady = now - self._start_at > LONGEST_PAUSE_S
            self._pause_s = min(max(0.5, 0 if was_steady else 2 * self._pause_s), LONGEST_PAUSE_S)
            self._start_at = now + self._pause_s
            how = f"signal {-code}" if code < 0 else f"exit code {code}"
            say(f"The {self.name} process ended ({how}) and will be started again; see {self.log}.")
        elif self._process is None and now >= self._start_at:
            self.start()

    def raise_if_failed(self) -> None:
        """Pass on the error of a child that gave up by itself."""
        if (self.exit_code or 0) > 0:
            raise VestnikError(
                f"The {self.name} process failed ({last_complaint(self.log)}); see {self.log}."
            )

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def kill(self, *, deadline: float) -> None:
        """Wait for it until the deadline, then end whatever is left of it and of its own children."""
        if process := self._process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
            self._process = None


@contextmanager
def running(children: Sequence[Child]) -> Iterator[None]:
    try:
        for child in children:
            child.start()
        yield
    finally:
        for child in children:
            child.ask_to_stop()
        deadline = time.monotonic() + GRACE_S
        for child in children:
            child.kill(deadline=deadline)
