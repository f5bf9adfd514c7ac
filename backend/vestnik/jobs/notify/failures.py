"""Why a message did not arrive, in our own words: a library's may hold the address or a secret."""

import socket
import ssl
from collections.abc import Iterator

TIMEOUT_S = 20.0

_CAUSES: dict[type[BaseException], str] = {
    ssl.SSLCertVerificationError: "the server's certificate is not trusted, or is for another name",
    TimeoutError: "the server did not answer in time",
    socket.gaierror: "the server's name was not found",
    ConnectionRefusedError: "the server refused the connection",
    ssl.SSLError: "TLS could not be agreed; check the URL's scheme and port",
}


class Undelivered(Exception):
    """Its text is safe to show anywhere. It is `final` if the same message could never be accepted."""

    def __init__(self, cause: str, *, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


def connection_failure(error: BaseException) -> Undelivered:
    chain = tuple(_chain(error))
    known = (cause for kind, cause in _CAUSES.items() if any(isinstance(link, kind) for link in chain))
    return Undelivered(next(known, f"the connection failed ({type(error).__name__})"))


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
