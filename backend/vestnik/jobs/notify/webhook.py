"""A message as JSON, posted to a URL."""

import hmac
import ssl
from http import HTTPStatus

import httpx

from vestnik import __version__
from vestnik.jobs.notify import failures
from vestnik.jobs.notify.failures import Undelivered
from vestnik.jobs.notify.message import Message

_NEVER_ACCEPTABLE = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
)


def post_message(url: str, secret: str | None, message: Message) -> None:
    body = message.model_dump_json().encode()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"Vestnik/{__version__}",
        "X-Vestnik-Delivery": str(message.id),
    }
    if secret:
        signature = hmac.new(secret.encode(errors="surrogateescape"), body, "sha256").hexdigest()
        headers["X-Vestnik-Signature"] = f"sha256={signature}"
    answer = _post(url.strip(), body, headers)
    if answer.is_redirect:
        raise Undelivered(f"the server answered HTTP {answer.status_code}, and redirects are not followed")
    if not answer.is_success:
        final = answer.status_code in _NEVER_ACCEPTABLE
        raise Undelivered(f"the server answered HTTP {answer.status_code}", final=final)


def _post(url: str, body: bytes, headers: dict[str, str]) -> httpx.Response:
    """The answer's body is left unread, since it could be of any length."""
    try:
        with (
            httpx.Client(timeout=failures.TIMEOUT_S, verify=ssl.create_default_context()) as client,
            client.stream("POST", url, content=body, headers=headers, follow_redirects=False) as answer,
        ):
            return answer
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
        raise Undelivered("VESTNIK_WEBHOOK_URL must look like https://HOST/PATH") from None
    except (httpx.HTTPError, OSError) as error:
        raise failures.connection_failure(error) from None
