"""Listening on a port, with a sentence when that is refused."""

import errno
import os
import socket
from typing import Annotated

import typer

from vestnik.errors import VestnikError

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000

Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")]


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
        # Connections inherit this. asyncio would set it on each, but only if the socket named its protocol.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    except (socket.gaierror, UnicodeError) as error:
        raise VestnikError(f"Cannot listen on {host}, which is not a known address; check --host.") from error
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise VestnikError(f"Port {port} is already in use; choose another with --port.") from error
        raise VestnikError(
            f"Cannot listen on {host}, port {port} ({os.strerror(error.errno or 0)})."
        ) from error


def free_port(wanted: int) -> int:
    """The wanted port once it is known to be free, or any free one for 0."""
    with listen(LOOPBACK, wanted) as listener:
        return listener.getsockname()[1]
