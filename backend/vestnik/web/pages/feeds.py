"""Each feed's state and latency."""

from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from vestnik.store.feeds import FeedFilter, list_feeds
from vestnik.store.tables.feeds import FeedKind, FeedState, FileOutcome
from vestnik.web.dependencies import Db
from vestnik.web.language import gettext as _
from vestnik.web.language import later
from vestnik.web.pages import numbers
from vestnik.web.pages.rendering import render

router = APIRouter()

MOST_FILES = 20
LATE_S = 900
"""Longer than a channel at 1 Hz takes to fill a packet."""


class Look(NamedTuple):
    tone: str
    word: str


_KINDS = {
    FeedKind.SEEDLINK: later("SeedLink"),
    FeedKind.FDSN: later("FDSN centre"),
    FeedKind.FOLDER: later("Watched folder"),
}
_LOOKS = {
    FeedState.STARTING: Look("running", later("Starting")),
    FeedState.CONNECTED: Look("good", later("Connected")),
    FeedState.PULLING: Look("running", later("Pulling")),
    FeedState.WAITING: Look("good", later("Waiting")),
    FeedState.WATCHING: Look("good", later("Watching")),
    FeedState.FAILING: Look("bad", later("Failing")),
    FeedState.PAUSED: Look("unknown", later("Paused")),
    FeedState.STOPPED: Look("degraded", later("Stopped")),
    FileOutcome.REFUSED: Look("bad", later("Refused")),
    FileOutcome.PARTIAL: Look("degraded", later("Taken in part")),
    FileOutcome.SKIPPED: Look("unknown", later("Skipped")),
}


@router.get("/feeds")
def feeds_page(request: Request, db: Db) -> Response:
    feeds = list(list_feeds(FeedFilter()).each(db))
    context = {
        "feeds": feeds,
        "kinds": _KINDS,
        "looks": _LOOKS,
        "duration": _duration,
        "most_files": MOST_FILES,
        "late_s": LATE_S,
    }
    return render(request, db, "feeds.html", context)


def _duration(seconds: float) -> str:
    for text, unit_s in ((_("%(count)s d"), 86400), (_("%(count)s h"), 3600), (_("%(count)s min"), 60)):
        if abs(seconds) >= 2 * unit_s:
            return text % {"count": numbers.fixed(seconds / unit_s)}
    return _("%(count)s s") % {"count": numbers.fixed(seconds)}
