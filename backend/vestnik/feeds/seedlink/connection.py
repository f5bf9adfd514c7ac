"""One TCP connection to a SeedLink server.

ObsPy's client is not used. It asks for sequence number 0x1000000 after 0xFFFFFF, keeps no number for a
station reached by a wildcard, and takes each read from the socket for one whole reply.
"""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from vestnik.errors import BadInput, VestnikError
from vestnik.feeds.seedlink.frames import Frame, Framer, Info, Packet
from vestnik.feeds.sources import Endpoint

CONNECT_S = 10.0
REPLY_S = 60.0
KEEP_ALIVE_S = 30.0
POLL_S = 0.25

Found = TypeVar("Found")


class LinkFailed(VestnikError):
    """The cure for any fault is a new connection, which asks again for all that was not stored."""


class Connection:
    def __init__(self, endpoint: Endpoint, check: Callable[[], None]) -> None:
        """`check` is called while waiting, and may raise."""
        self.endpoint = endpoint
        self._check = check
        self._framer = Framer()
        self._heard_at = time.monotonic()
        self._probed_at: float | None = None
        try:
            self._socket = socket.create_connection(endpoint, CONNECT_S)
        except (OSError, UnicodeError) as error:
            raise LinkFailed(f"Cannot connect to {endpoint} ({_cause(error)}).") from error
        self._socket.settimeout(POLL_S)

    def close(self) -> None:
        self._socket.close()

    def greet(self) -> None:
        self.send("HELLO")
        if not (software := self._await(self._framer.line, "HELLO")).lower().startswith("seedlink"):
            raise LinkFailed(f"{self.endpoint} is not a SeedLink server: it answered {software[:60]!r}.")
        self._await(self._framer.line, "HELLO")

    def send(self, command: str) -> None:
        with self._explaining():
            self._socket.sendall(f"{command}\r\n".encode())

    def accepts(self, command: str) -> bool:
        self.send(command)
        if not (reply := self._await(self._framer.line, command)).startswith(("OK", "ERROR")):
            raise LinkFailed(f"{self.endpoint} answered {command} with {reply[:60]!r}, not OK or ERROR.")
        return reply.startswith("OK")

    def info(self, level: str) -> Info | None:
        """None if the server will not tell."""
        self.send(command := f"INFO {level}")
        return answer if isinstance(answer := self._await(self._framer.frame, command), Info) else None

    def receive(self) -> Packet | Info | None:
        """What comes next in the stream, or None after a moment's quiet."""
        self._check()
        with self._explaining():
            if (frame := self._framer.frame()) is None and not self._read():
                self._keep_alive()
        return self._streamed(frame)

    def _streamed(self, frame: Frame | None) -> Packet | Info | None:
        if not isinstance(frame, str):
            return frame
        if frame == "END":
            raise LinkFailed(f"{self.endpoint} ended the stream.")
        # A server without INFO answers a keep-alive with ERROR, which shows as well that it is there.
        if frame not in ("", "OK") and not frame.startswith("ERROR"):
            raise LinkFailed(f"{self.endpoint} sent {frame[:60]!r} where a packet was due.")
        return None

    def _keep_alive(self) -> None:
        if self._probed_at is None and time.monotonic() - self._heard_at > KEEP_ALIVE_S:
            self.send("INFO ID")
            self._probed_at = time.monotonic()
        elif self._probed_at is not None and time.monotonic() - self._probed_at > REPLY_S:
            raise LinkFailed(f"{self.endpoint} has gone silent, and does not answer a keep-alive.")

    def _await(self, take: Callable[[], Found | None], command: str) -> Found:
        asked_at = time.monotonic()
        with self._explaining():
            while (found := take()) is None:
                self._check()
                if not self._read() and time.monotonic() - max(asked_at, self._heard_at) > REPLY_S:
                    raise LinkFailed(f"{self.endpoint} did not answer {command} within {REPLY_S:g} s.")
        return found

    def _read(self) -> bool:
        try:
            received = self._socket.recv(1 << 16)
        except TimeoutError:
            return False
        if not received:
            raise LinkFailed(f"{self.endpoint} closed the connection.")
        self._framer.add(received)
        self._heard_at, self._probed_at = time.monotonic(), None
        return True

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except BadInput as error:
            raise LinkFailed(f"{self.endpoint} sent {error}.") from error
        except OSError as error:
            raise LinkFailed(f"The connection to {self.endpoint} broke ({_cause(error)}).") from error


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
