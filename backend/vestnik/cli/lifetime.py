"""How a long-running command learns that it should stop: by a signal, or by its parent's death."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil

SUPERVISED = "_VESTNIK_SUPERVISED"
"""Set for a child whose standard input is a pipe that its parent holds open, and never writes to."""

GRACE_S = 3.0
"""Time to finish what is in hand. A job that is cut short rolls back, and runs again later."""


def stop_on_signals() -> threading.Event:
    """An event that signals now set, so that a second Ctrl-C cannot break into the tidying up."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            # In a thread, since the handler may interrupt `stop.wait` while that holds the event's lock.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def end_with_parent() -> None:
    """If this process is supervised, stop it once the supervisor has gone, however that happened."""
    if os.environ.pop(SUPERVISED, None):
        threading.Thread(target=_await_parents_end, args=[os.dup(0)], daemon=True).start()


def _await_parents_end(pipe: int) -> None:
    os.read(pipe, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_S)
    # Busy helpers go first, which leaves this process able to stop the bundled servers on its way out.
    for child in psutil.Process().children():
        with suppress(OSError):
            if os.getpgid(child.pid) == os.getpid():
                os.kill(child.pid, signal.SIGKILL)
    time.sleep(5 * GRACE_S)
    os.killpg(os.getpid(), signal.SIGKILL)
