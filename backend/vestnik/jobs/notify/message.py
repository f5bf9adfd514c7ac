"""What is said. A webhook receives these fields as they are, so their names are public."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Self
from uuid import UUID, uuid4

from pydantic import BaseModel

from vestnik.records.time import now
from vestnik.store.tables.alerts import Alert, AlertKind, Change, Notice

MOST_IN_FULL = 30
"""Beyond so many alerts, the text only names the rest."""

_HEADINGS = {Change.OPENED: "opened", Change.UPDATED: "has a new fault", Change.CLOSED: "closed"}


class CauseNews(BaseModel):
    source: str
    kind: str
    sentence: str
    start: datetime


class AlertNews(BaseModel):
    id: int
    change: Change
    kind: AlertKind
    subject: str
    name: str | None
    simulated: bool
    since: datetime
    closed_at: datetime | None
    causes: list[CauseNews]

    @classmethod
    def of(cls, alert: Alert, change: Change) -> Self:
        """With the causes that it has or, once closed, all that it had."""
        causes = [cause for cause in alert.causes if alert.closed_at or cause.cleared_at is None]
        return cls(
            id=alert.id,
            change=change,
            kind=alert.kind,
            subject=alert.subject,
            name=alert.station.name if alert.station else None,
            simulated=alert.simulated,
            since=alert.since,
            closed_at=alert.closed_at,
            causes=[CauseNews.model_validate(cause, from_attributes=True) for cause in causes],
        )


class Message(BaseModel):
    id: UUID
    time: datetime
    test: bool = False
    title: str
    text: str
    url: str | None
    alerts: list[AlertNews] = []


def message_about(notices: Sequence[Notice], portal_url: str | None) -> Message:
    alerts = [AlertNews.of(notice.alert, notice.change) for notice in notices]
    alerts.sort(key=lambda alert: list(Change).index(alert.change))
    url = _page(portal_url)
    text = "\n\n".join([*_paragraphs(alerts), *([url] if url else [])])
    return Message(id=uuid4(), time=now(), title=_title(alerts), text=text, url=url, alerts=alerts)


def trial_message(portal_url: str | None) -> Message:
    text = "This is a test from Vestnik. Its alerts will come the same way."
    return Message(id=uuid4(), time=now(), test=True, title="Test message", text=text, url=_page(portal_url))


def _page(portal_url: str | None) -> str | None:
    return f"{portal_url.rstrip('/')}/alerts" if portal_url else None


def _title(alerts: Sequence[AlertNews]) -> str:
    if len(alerts) == 1:
        kinds = ", ".join(dict.fromkeys(cause.kind.replace("_", " ") for cause in alerts[0].causes))
        return f"{_label(alerts[0])}: alert {_HEADINGS[alerts[0].change]} ({kinds})"
    changes = ", ".join(f"{count} {change}" for change, count in Counter(a.change for a in alerts).items())
    simulated = sum(alert.simulated for alert in alerts)
    return f"{len(alerts)} alerts: {changes}" + (f" ({simulated} simulated)" if simulated else "")


def _paragraphs(alerts: Sequence[AlertNews]) -> Iterator[str]:
    for alert in alerts[:MOST_IN_FULL]:
        name = f", {one_line(alert.name)}" if alert.name else ""
        ending = ". What it was about:" if alert.change == Change.CLOSED else ":"
        heading = f"{_label(alert)}{name}: alert {alert.id} {_HEADINGS[alert.change]}{ending}"
        causes = (f"- {cause.source}: {cause.sentence}" for cause in alert.causes)
        yield "\n".join(map(one_line, [heading, *causes]))
    for change in Change:
        if rest := [_label(alert) for alert in alerts[MOST_IN_FULL:] if alert.change == change]:
            yield f"Also {change}: {', '.join(rest)}."


def _label(alert: AlertNews) -> str:
    return f"{alert.subject} (simulated)" if alert.simulated else alert.subject


def one_line(text: str) -> str:
    """Names come from files, and must not be able to start a header or a line of their own."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
