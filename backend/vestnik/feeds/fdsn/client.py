"""Requests to an FDSN centre: streamed to disk, and tried again where that may help."""

import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from http import HTTPStatus
from pathlib import Path
from urllib.parse import unquote

import httpx

from vestnik import __version__
from vestnik.errors import VestnikError
from vestnik.feeds.run import plain
from vestnik.feeds.sources import CentreAddress

CONNECT_S = 15.0
SILENCE_S = 120.0
PAUSES_S = (2.0, 5.0, 15.0)
LONGEST_RETRY_AFTER_S = 300
MAX_REDIRECTS = 5
MAX_REPLY_BYTES = 1 << 30
MAX_REPLY_S = 3600.0

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class Refused(VestnikError):
    """The same request would fare no better."""


class TooLarge(Refused): ...


class NoSuchService(Refused): ...


class _Setback(Exception):
    def __init__(self, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


class Client:
    def __init__(
        self, address: CentreAddress, *, wait: Callable[[float], None], check: Callable[[], None]
    ) -> None:
        """`wait` sleeps and `check` is called as a reply comes in. Either may raise."""
        self.url = address.url
        self.check = check
        self._wait = wait
        self._login = _Login(address.credentials) if address.credentials else None
        try:
            self._host = httpx.URL(self.url).host
        except (httpx.InvalidURL, UnicodeError) as error:
            raise VestnikError(f"{self.url} is not a usable URL ({error}).") from error
        self._http = httpx.Client(
            timeout=httpx.Timeout(SILENCE_S, connect=CONNECT_S),
            headers={"User-Agent": f"Vestnik/{__version__}"},
            trust_env=self._host not in _LOOPBACK,  # A proxy would reach its own loopback, not ours.
        )

    def close(self) -> None:
        self._http.close()

    def download(self, service: str, query: Mapping[str, str] | str, to: Path, method: str = "query") -> bool:
        """GET with parameters, or POST with a body. False if the centre has nothing that matches."""
        if self._login and (service, method) == ("dataselect", "query"):
            try:
                return self.download(service, query, to, "queryauth")
            except NoSuchService:
                pass  # Then the password is for a proxy in front of the centre.
        url, pauses_s = f"{self.url}/fdsnws/{service}/1/{method}", list(PAUSES_S)
        while True:
            try:
                return self._try(url, query, to)
            except _Setback as setback:
                if not pauses_s:
                    raise VestnikError(f"{url} {setback}, in {len(PAUSES_S) + 1} tries.") from setback
                self._wait(max(pauses_s.pop(0), setback.retry_after_s))

    def _try(self, url: str, query: Mapping[str, str] | str, to: Path) -> bool:
        self.check()
        try:
            with closing(self._send(url, query)) as reply:
                if reply.status_code not in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
                    raise _failure(url, reply)
                return self._save(url, reply, to) > 0
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            raise _Setback(f"could not be reached ({plain(str(error)).rpartition('] ')[2]})") from error
        except httpx.TimeoutException as error:
            raise _Setback(f"sent nothing for {SILENCE_S:g} s") from error
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _Setback(f"gave no whole reply ({plain(str(error))})") from error

    def _send(self, url: str, query: Mapping[str, str] | str) -> httpx.Response:
        """Redirects are followed here, because httpx would turn a POST into a GET with no body."""
        body = query if isinstance(query, str) else None
        target = first = httpx.URL(url) if isinstance(query, str) else httpx.URL(url, params=query)
        for _ in range(MAX_REDIRECTS + 1):
            request = self._http.build_request("POST" if body else "GET", target, content=body)
            is_trusted = target.host == self._host and target.scheme in (first.scheme, "https")
            reply = self._http.send(request, stream=True, auth=self._login if is_trusted else None)
            if reply.next_request is None:
                return reply
            reply.close()
            target = reply.next_request.url
        raise Refused(f"{url} redirects more than {MAX_REDIRECTS} times.")

    def _save(self, url: str, reply: httpx.Response, to: Path) -> int:
        deadline = time.monotonic() + MAX_REPLY_S
        with to.open("wb") as file:
            for block in reply.iter_bytes():
                self.check()
                file.write(block)
                if file.tell() > MAX_REPLY_BYTES or time.monotonic() > deadline:
                    raise TooLarge(
                        f"{url} sent more than {MAX_REPLY_BYTES >> 20:,} MiB, or for over an hour."
                    )
            return file.tell()


def _failure(url: str, reply: httpx.Response) -> Exception:
    status = reply.status_code
    answered = f"answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if reply.is_server_error or status in _PASSING:
        after = reply.headers.get("Retry-After", "")[:9]
        return _Setback(answered, min(int(after), LONGEST_RETRY_AFTER_S) if after.isdecimal() else 0)
    if status == HTTPStatus.NOT_FOUND:
        return NoSuchService(f"{url} {answered}: the centre has no such service at that address.")
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return Refused(f"{url} {answered}: it needs a user and password that it knows, in the URL.")
    kind = TooLarge if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE else Refused
    return kind(f"{url} {answered}{_detail(reply)}.")


def _detail(reply: httpx.Response) -> str:
    """The FDSN lays down that the second paragraph of an error describes it."""
    paragraphs = next(reply.iter_bytes(2048), b"").decode(errors="replace").replace("\r", "").split("\n\n")
    is_fdsn = paragraphs[0].startswith("Error") and paragraphs[1:]
    return f" ({plain(paragraphs[1])[:200].rstrip('.')})" if is_fdsn else ""


class _Login(httpx.DigestAuth):
    """Digest, as the FDSN specifies; or Basic, where that is what the server asks for."""

    def __init__(self, credentials: str) -> None:
        user, _, password = map(unquote, credentials.partition(":"))
        super().__init__(user, password)
        self._basic = httpx.BasicAuth(user, password)

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        digest = super().auth_flow(request)
        reply = yield next(digest)
        if reply.status_code != HTTPStatus.UNAUTHORIZED:
            return
        try:
            yield digest.send(reply)
        except (StopIteration, NotImplementedError):
            if "basic" in reply.headers.get("WWW-Authenticate", "").lower():
                yield from self._basic.auth_flow(request)
