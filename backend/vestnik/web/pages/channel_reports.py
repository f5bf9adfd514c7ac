"""What the station page says about each channel."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.records.response import Quantity
from vestnik.store.inventory_warnings import metadata_warnings
from vestnik.store.queries.noise import find_model
from vestnik.store.tables.health import ChannelDay
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.noise import NoiseModel, Part
from vestnik.web.pages import wording

DAYS_SHOWN = 30


@dataclass(frozen=True)
class ChannelReport:
    channel: Channel
    days: list[ChannelDay]
    """The last that were measured, the latest first."""
    model: NoiseModel | None
    warnings: list[str]

    @property
    def label(self) -> str:
        return wording.channel_label(self.channel.name)

    def calendar(self, last: date) -> list[ChannelDay | None]:
        """A place for each of the days shown, up to `last`."""
        measured = {row.day: row for row in self.days}
        return [measured.get(last - timedelta(days=ago)) for ago in reversed(range(DAYS_SHOWN))]

    def level_db(self, period_s: float) -> float | None:
        """The model's median, or None where it has none."""
        if self.model is None or not len(self.model.period_s):
            return None
        order = np.argsort(self.model.period_s)
        known = np.log(self.model.period_s[order]), self.model.median_db[order]
        level = float(np.interp(np.log(period_s), *known, left=np.nan, right=np.nan))
        return level if np.isfinite(level) else None


def channel_reports(db: Session, station: Station) -> list[ChannelReport]:
    return [_report(db, channel) for channel in station.channels]


def by_sensor(reports: list[ChannelReport]) -> dict[str, list[ChannelReport]]:
    """The channels that have records, grouped as they share a chart. Pressure never shares with motion."""
    sensors = defaultdict(list)
    for report in reports:
        if report.days or report.model:
            alone = report.model is not None and report.model.quantity == Quantity.PRESSURE
            sensors[report.channel.name if alone else report.channel.codes.sensor].append(report)
    return dict(sensors)


def _report(db: Session, channel: Channel) -> ChannelReport:
    days = (
        select(ChannelDay).filter_by(channel_id=channel.id).order_by(ChannelDay.day.desc()).limit(DAYS_SHOWN)
    )
    model = find_model(db, channel.name, Part.ALL)
    usable = model if model is not None and model.segments else None
    return ChannelReport(channel, list(db.scalars(days)), usable, metadata_warnings(channel))
