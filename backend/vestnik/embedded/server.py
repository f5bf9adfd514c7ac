"""A server that the commands on one home share: the first starts it and the last stops it.

Three file locks say who is doing what. The kernel drops a lock when its holder dies, so none goes stale.

- `turn` is held while a command starts or stops the server.
- `users` is shared by the commands that are using it.
- `alive` is inherited by the server's own processes, so it is free exactly when they have all gone.
"""

import fcntl
import os
import signal
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar

import psutil

from vestnik.embedded.logs import last_complaint, open_log
from vestnik.errors import VestnikError
from vestnik.settings.environment import Home

PATIENCE_S = 300  # Recovery after a crash replays the log, which takes minutes on a slow disk.
POLL_S = 0.01

_held: set[int] = set()
"""This process's shares in `users` locks."""


def _drop_inherited_shares() -> None:
    """A worker's forks are no users: if they were, one slow to die could keep a server up for good."""
    while _held:
        os.close(_held.pop())


os.register_at_fork(after_in_child=_drop_inherited_shares)


class BundledServer(ABC):
    name: ClassVar[str]
    stop_signal: ClassVar[signal.Signals]

    def __init__(self, home: Home) -> None:
        self.home = home
        self.folder = home.folder(self.name)
        self.log = home.folder("logs") / f"{self.name}.log"
        self._child: subprocess.Popen[bytes] | None = None

    @property
    @abstractmethod
    def url(self) -> str: ...

    @property
    @abstractmethod
    def pid_file(self) -> Path: ...

    @abstractmethod
    def answers(self) -> bool: ...

    @abstractmethod
    def launch(self, *, log: int, alive: int) -> subprocess.Popen[bytes]:
        """Start the server, writing to the descriptor `log` and holding `alive` open."""

    @contextmanager
    def shared(self) -> Iterator[str]:
        """Keep the server running for the length of the block, and give its URL."""
        with self._lock_file("users") as users:
            fcntl.flock(users, fcntl.LOCK_SH)
            _held.add(users)
            try:
                self.ensure_running()
                yield self.url
            finally:
                _held.discard(users)
                self._leave(users)

    def ensure_running(self) -> None:
        """Start the server unless it runs. Processes left by a killed one get time to end first."""
        with self._turn():
            launched = False
            for _ in self._polls("start"):
                if self.is_alive():
                    if self.answers():
                        return
                elif launched:
                    raise self.failure()
                else:
                    launched = self._launch_if_gone()

    def is_alive(self) -> bool:
        if self._child:
            self._child.poll()  # Reaps it.
        with self._lock_file("alive") as alive:
            return not _try_lock(alive, fcntl.LOCK_SH)

    def process(self) -> psutil.Process | None:
        """The process that the pid file names, unless the number has passed to another program."""
        with suppress(OSError, ValueError, IndexError, psutil.Error):
            process = psutil.Process(int(self.pid_file.read_bytes().split()[0]))
            if process.name().startswith(self.name) and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None

    def failure(self) -> VestnikError:
        cause = last_complaint(self.log)
        return VestnikError(f"The bundled {self.name.title()} did not start ({cause}); see {self.log}.")

    def _launch_if_gone(self) -> bool:
        with self._lock_file("alive") as alive, open_log(self.log) as log:
            if not _try_lock(alive, fcntl.LOCK_EX):
                return False
            try:
                self._child = self.launch(log=log.fileno(), alive=alive)
            except OSError as error:
                raise VestnikError(f"Cannot start the bundled {self.name.title()}: {error}.") from error
            return True

    def _leave(self, users: int) -> None:
        if not self.folder.is_dir():  # The home was deleted under us, and the locks with it.
            if self._child:
                self._child.send_signal(self.stop_signal)
            return
        with self._turn():
            fcntl.flock(users, fcntl.LOCK_UN)
            if _try_lock(users, fcntl.LOCK_EX):
                self._stop()
                fcntl.flock(users, fcntl.LOCK_UN)

    def _stop(self) -> None:
        told = None
        for _ in self._polls("stop"):
            if not self.is_alive():
                return
            # A server that is only just starting has yet to write its pid file.
            if (process := self.process()) and process != told:
                with suppress(psutil.Error):
                    process.send_signal(self.stop_signal)
                told = process

    def _polls(self, verb: str) -> Iterator[None]:
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            yield
            time.sleep(POLL_S)
        raise VestnikError(f"The bundled {self.name.title()} did not {verb} in time; see {self.log}.")

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock_file("turn") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            yield

    @contextmanager
    def _lock_file(self, role: str) -> Iterator[int]:
        path = self.home.folder("locks") / f"{self.name}.{role}"
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            raise VestnikError(
                f"Cannot write to the home {self.home.root} ({error.strerror}); "
                "run as its owner, or choose another with --home or VESTNIK_HOME."
            ) from error
        try:
            yield descriptor
        finally:
            os.close(descriptor)


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
