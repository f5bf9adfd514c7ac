"""What the channel page and its figures share: finding the channel, and the choices in the URL."""

from datetime import timedelta
from http import HTTPStatus
from typing import Literal

from fastapi import HTTPException
from sqlalchemy.orm import Session

from vestnik.records.time import Span
from vestnik.store.channels import find_channel
from vestnik.store.epochs import epochs_over
from vestnik.store.queries.health import judged_extent
from vestnik.store.queries.periods import Period, RecordDay
from vestnik.store.tables.inventory import Channel, ChannelEpoch
from vestnik.web.language import gettext as _

USUAL_PERIOD = timedelta(days=90)


class ChannelView(Period):
    spectrogram: Literal["departure", "level"] | None = None
    day: RecordDay | None = None
    filter: Literal["none", "local", "distant", "microseism", "long"] = "none"
    scale: Literal["usual", "peak"] = "usual"
    """The last three are the helicorder's."""

    def period(self, db: Session, channel: Channel) -> Span | None:
        """None for a channel that has never been measured."""
        extent = judged_extent(db, channel)
        return extent and self.within(extent, USUAL_PERIOD)


def epochs_in_force(channel: Channel, period: Span | None) -> list[ChannelEpoch]:
    """Those of the period, the latest first; failing any, the channel's last."""
    found = [epoch for _span, epoch in reversed(epochs_over(channel, period)) if epoch] if period else []
    return list(dict.fromkeys(found)) or channel.epochs[-1:]


def channel_or_404(db: Session, name: str) -> Channel:
    if name.isprintable() and (channel := find_channel(db, name.replace(".--.", ".."))):
        return channel
    message = _("There is no channel %(name)s. A channel is named NET.STA.LOC.CHA, as in IU.ANMO.00.BHZ.")
    raise HTTPException(HTTPStatus.NOT_FOUND, message % {"name": name[:60]})
