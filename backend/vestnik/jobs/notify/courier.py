"""Emptying the outbox. No transaction is open while a server is being spoken to."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from sqlalchemy.exc import OperationalError as DatabaseDown

from vestnik.jobs.notify.failures import Undelivered
from vestnik.jobs.notify.mail import send_mail
from vestnik.jobs.notify.message import Message, message_about
from vestnik.jobs.notify.webhook import post_message
from vestnik.settings.environment import Environment, Home
from vestnik.settings.file import Settings
from vestnik.store import outbox
from vestnik.store.centre import Centre
from vestnik.store.tables.alerts import Delivery, Destination

log = logging.getLogger(__name__)

ROUND_S = 5.0
_FAREWELL_S = 2.0

Send = Callable[[Message], str | None]
"""Raises `Undelivered`, or gives a warning if the message arrived only in part."""


def senders(home: Home, settings: Settings) -> dict[Destination, Send]:
    """The destinations that the environment names. The demonstration has none, whatever it says."""
    if home.is_demo:
        return {}
    environment = Environment()
    found: dict[Destination, Send] = {}
    if environment.smtp_url:
        found[Destination.EMAIL] = partial(
            send_mail, environment.smtp_url.get_secret_value(), settings.alerts
        )
    if environment.webhook_url:
        secret = environment.webhook_secret.get_secret_value() if environment.webhook_secret else None
        found[Destination.WEBHOOK] = partial(post_message, environment.webhook_url.get_secret_value(), secret)
    return found


def send_due(centre: Centre) -> list[tuple[Destination, str | None]]:
    """Send what is waiting without more ado, and give each attempt's destination and error."""
    if destinations := senders(centre.home, centre.settings):
        _gather(centre, list(destinations), at_once=True)
    return [(to, error) for to, send in destinations.items() for error in _deliver(centre, to, send)]


@contextmanager
def couriers(centre: Centre) -> Iterator[None]:
    """Send in the background, with a thread for each destination so that a slow one delays nothing else."""
    destinations, stop = senders(centre.home, centre.settings), threading.Event()
    threads = [
        threading.Thread(target=_do_rounds, args=(centre, destinations, to, stop), daemon=True)
        for to in destinations
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(_FAREWELL_S)


def _do_rounds(
    centre: Centre, destinations: dict[Destination, Send], own: Destination, stop: threading.Event
) -> None:
    while not stop.is_set():
        try:
            _gather(centre, list(destinations), at_once=False)
            for error in _deliver(centre, own, destinations[own]):
                log.log(logging.WARNING if error else logging.INFO, "Alerts by %s: %s", own, error or "sent")
                if stop.is_set():
                    return
        except DatabaseDown:
            pass  # The scheduler reports it.
        except Exception:
            log.exception("The outbox could not be read")
        stop.wait(ROUND_S)


def _gather(centre: Centre, destinations: list[Destination], *, at_once: bool) -> None:
    with centre.transaction() as db:
        if notices := outbox.ripe_notices(db, at_once=at_once):
            message = message_about(notices, centre.settings.portal.url)
            outbox.address(db, notices, message.id, message.model_dump(mode="json"), destinations)


def _deliver(centre: Centre, destination: Destination, send: Send) -> Iterator[str | None]:
    while True:
        with centre.transaction() as db:
            delivery = outbox.claim(db, destination)
        if delivery is None:
            return
        yield _attempt(centre, delivery, send)


def _attempt(centre: Centre, delivery: Delivery, send: Send) -> str | None:
    try:
        warning = try_sending(send, Message.model_validate(delivery.message))
    except Undelivered as error:
        with centre.transaction() as db:
            outbox.record_failure(db, delivery.id, str(error), final=error.final)
        return str(error)
    with centre.transaction() as db:
        outbox.record_success(db, delivery.id, warning)
    return warning


def try_sending(send: Send, message: Message) -> str | None:
    """Raises nothing but `Undelivered`: the text of an unforeseen error could hold a secret."""
    try:
        return send(message)
    except Undelivered:
        raise
    except Exception as error:
        raise Undelivered(f"it could not be sent ({type(error).__name__})") from None
