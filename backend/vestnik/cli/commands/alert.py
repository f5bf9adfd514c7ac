"""`vestnik alert`."""

import getpass
import re
import sys
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated

import typer

from vestnik.cli.arguments import given_text, given_time
from vestnik.cli.context import chosen_home, open_centre, say
from vestnik.errors import VestnikError

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from vestnik.store.tables.alerts import Alert
    from vestnik.store.tables.inventory import Station

Stations = Annotated[list[str], typer.Argument(metavar="STATION...", help="NET.STA or STA, with * and ?.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="A word for your colleagues.", show_default=False)]
By = Annotated[str, typer.Option(metavar="NAME", help="Who says so; else your login.", show_default=False)]

_UNITS = {"m": "minutes", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}


def register(app: typer.Typer) -> None:
    alert = typer.Typer(no_args_is_help=True, help="See, acknowledge and silence alerts.")
    alert.command("list")(show_alerts)
    for command in (ack, silence, unsilence):
        alert.command()(command)
    alert.command("test")(send_test)
    app.add_typer(alert, name="alert")


def show_alerts(
    closed_too: Annotated[bool, typer.Option("--all", help="Show closed alerts too.")] = False,
) -> None:
    """Show the alerts, silences and any trouble with delivery. `export alerts` gives JSON or CSV."""
    from vestnik.cli.alert_list import as_text
    from vestnik.store.queries import alerts

    wanted = alerts.AlertFilter.model_validate({"state": "" if closed_too else "open,acknowledged"})
    with open_centre() as centre, centre.transaction() as db:
        listed = list(alerts.by_urgency(wanted).each(db))
        text = as_text(listed, alerts.current_silences(db), alerts.delivery_troubles(db))
    sys.stdout.buffer.write(f"{text}\n".encode(sys.stdout.encoding or "utf-8", "backslashreplace"))


def ack(
    which: Annotated[
        list[str], typer.Argument(metavar="ALERT...", help="An alert's number, or NET.STA with * and ?.")
    ],
    note: Note = "",
    by: By = "",
) -> None:
    """Say that an alert is in hand. A new kind of fault asks for attention again."""
    from vestnik.store.alerts import acknowledge

    name, remark = _name(by), given_text("--note", note) or None
    with open_centre() as centre, centre.transaction() as db:
        alerts = list(dict.fromkeys(alert for text in which for alert in _alerts(db, text)))
        for alert in alerts:
            acknowledge(db, alert, by=name, note=remark)
    for alert in alerts:
        say(f"Acknowledged alert {alert.id} on {alert.subject}.")


def silence(
    patterns: Stations,
    length: Annotated[
        str | None, typer.Option("--for", metavar="INTERVAL", help="Such as 30m, 6h, 2d or 1w.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="From this time; else from now.")] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="Until this time.")] = None,
    note: Note = "",
    by: By = "",
) -> None:
    """Hold back a station's messages, for a time or until `unsilence`. It need not have an alert yet."""
    from vestnik.cli.alert_list import silence_in_words
    from vestnik.records.time import now
    from vestnik.store.tables.alerts import Silence

    begins = now() if start is None else given_time("--start", start)
    ends = _end(begins, length, end)
    if ends and ends <= max(begins, now()):
        raise VestnikError("A silence must end after it starts, and in the future.")
    terms = {"start": begins, "end": ends, "by": _name(by), "note": given_text("--note", note) or None}
    with open_centre() as centre, centre.transaction() as db:
        db.add_all(silences := [Silence(station=station, **terms) for station in _stations(db, patterns)])
    for made in silences:
        say(silence_in_words(made))


def unsilence(patterns: Stations) -> None:
    """End a station's silences, planned ones too. What is still wrong there is then sent."""
    from vestnik.store import alerts

    with open_centre() as centre, centre.transaction() as db:
        freed = [station for station in _stations(db, patterns) if alerts.unsilence(db, station)]
    names = ", ".join(f"{station.network}.{station.code}" for station in freed)
    say(f"Unsilenced {names}." if freed else "None of these stations was silenced.")


def send_test() -> None:
    """Send a test message to each destination, and exit with 1 unless all of them take it."""
    from vestnik.jobs.notify.courier import senders, try_sending
    from vestnik.jobs.notify.failures import Undelivered
    from vestnik.jobs.notify.message import trial_message
    from vestnik.settings.file import load_settings
    from vestnik.store.tables.alerts import Destination

    home = chosen_home()
    settings = load_settings(home.settings_file)
    if home.is_demo:
        raise VestnikError("The demo never sends messages; try this on a real centre's home.")
    if not (destinations := senders(home, settings)):
        raise VestnikError("There is nowhere to send alerts; set VESTNIK_SMTP_URL or VESTNIK_WEBHOOK_URL.")
    message, troubles = trial_message(settings.portal.url), {}
    for to, send in destinations.items():
        try:
            if warning := try_sending(send, message):
                troubles[to] = f"sent, but {warning}"
        except Undelivered as error:
            troubles[to] = f"not sent: {error}"
    for to in Destination:
        print(f"{to}: {troubles.get(to, 'sent' if to in destinations else 'not set up')}")
    raise typer.Exit(1 if troubles else 0)


def _alerts(db: "Session", text: str) -> list["Alert"]:
    from sqlalchemy import select

    from vestnik.store.tables.alerts import Alert

    if re.fullmatch("[0-9]{1,18}", text):
        which = Alert.id == int(text)
    else:
        which = Alert.station_id.in_([s.id for s in _stations(db, [text])]) & Alert.closed_at.is_(None)
    if found := list(db.scalars(select(Alert).where(which).order_by(Alert.id))):
        return found
    raise VestnikError(f"No open alert matches {text!r}; `vestnik alert list` shows those there are.")


def _stations(db: "Session", patterns: list[str]) -> list["Station"]:
    from sqlalchemy import select

    from vestnik.store.queries.alerts import is_station
    from vestnik.store.tables.inventory import Station

    stations: list[Station] = []
    for pattern in patterns:
        matching = select(Station).where(is_station(given_text("A station", pattern)))
        if not (found := db.scalars(matching.order_by(Station.network, Station.code)).all()):
            raise VestnikError(f"No station matches {pattern!r}; write NET.STA, such as IU.ANMO or 'IU.*'.")
        stations += found
    return list(dict.fromkeys(stations))


def _end(start: datetime, length: str | None, end: str | None) -> datetime | None:
    if length is None:
        return None if end is None else given_time("--end", end)
    if end is not None:
        raise VestnikError("Give --for or --end, not both.")
    found = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]+)?) ?(min|[mhdw])", length.strip().lower())
    if not found:
        raise VestnikError(f"--for: {length[:40]!r} is not an interval: write 30m, 6h, 2d or 1w.")
    try:
        return start + timedelta(**{_UNITS[found[2]]: float(found[1])})
    except OverflowError:
        raise VestnikError("A silence must end before the year 10000.") from None


def _name(by: str) -> str:
    try:
        return given_text("--by", by) or getpass.getuser()
    except (KeyError, OSError):  # As in a container run under a bare user id.
        raise VestnikError("Your login name is not known here; give a name with --by.") from None
