"""Gathering what was measured on a channel through one week, a day at a time."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.pipeline.neighbourhood import neighbours_of
from vestnik.records.time import DAY, Span, from_seconds
from vestnik.science.health import swell
from vestnik.science.health.diagnosis import Evidence
from vestnik.science.health.neighbours import MOST_NEIGHBOURS, Neighbour
from vestnik.science.health.spans import SHORTEST_OUTAGE_S
from vestnik.science.health.view import View
from vestnik.science.noise.spectra import Spectra, combined
from vestnik.store import epochs, runs, watch
from vestnik.store import spectra as stored_spectra
from vestnik.store.tables.health import DayMetrics
from vestnik.store.tables.inventory import Channel

Measured = dict[date, tuple[Spectra, swell.Sketch]]

_LABEL_TOLERANCE = 0.01


class WeekOfEvidence:
    def __init__(self, db: Session, channel: Channel, week: Span) -> None:
        self.db, self.channel, self.reach = db, channel, Span(week.start - DAY, week.end)
        self.watch = watch.watch_over(db, channel, self.reach)
        rows = (
            select(DayMetrics).filter_by(channel_id=channel.id).where(DayMetrics.day.in_(self.reach.days()))
        )
        self.metrics = {row.day: row for row in db.scalars(rows)}
        self._measured: dict[Channel, Measured] = {}

    def is_due(self, day: date) -> bool:
        """Whether the day needs a verdict: it has been measured, or it is empty though data were due."""
        span = Span.of_day(day)
        has_data = any(span.overlaps(run) for run in self.watch.recorded)
        due_s = sum(part.seconds for part in _cut(self.watch.watched, span))
        return day in self.metrics or (not has_data and due_s >= SHORTEST_OUTAGE_S)

    def spectra(self, day: date) -> Spectra | None:
        """The day's and the day before's, if the day has any."""
        measured = self._of(self.channel, day) if day in self._measured_on(self.channel) else None
        return measured[0] if measured else None

    def on(self, day: date, view: View | None) -> Evidence:
        span, rows = Span.of_day(day), [self.metrics[d] for d in (day - DAY, day) if d in self.metrics]
        so_far = Span(span.start - watch.PATIENCE - DAY, span.end)
        own = self._of(self.channel, day) if view else None
        return Evidence(
            day=span,
            recorded=_cut(self.watch.recorded, so_far),
            watched=_cut(self.watch.watched, so_far),
            flat=[Span(*map(from_seconds, pair)) for row in rows for pair in row.flat_s],
            clipped=[Span(*map(from_seconds, pair)) for row in rows for pair in row.clipped_s],
            clipped_samples=self.metrics[day].clipped_samples if day in self.metrics else 0,
            view=view,
            sketch=own[1] if own else None,
            neighbours=self._neighbours(day) if view else [],
            metadata_warnings=self._warnings(day),
        )

    def _neighbours(self, day: date) -> list[Neighbour]:
        found: list[Neighbour] = []
        for channel, distance_km in neighbours_of(self.db, self.channel, Span.of_day(day).end - DAY / 2):
            if len(found) < MOST_NEIGHBOURS and (measured := self._of(channel, day)):
                found.append(Neighbour(distance_km, *measured))
        return found

    def _warnings(self, day: date) -> list[str]:
        last = next(reversed(runs.of_day(self.db, self.channel, day)), None)
        if last is None or (epoch := epochs.epoch_at(self.channel, last.span.start)) is None:
            return []
        if epoch.rate_hz and abs(epoch.rate_hz / last.rate_hz - 1) > _LABEL_TOLERANCE:
            return [
                *epoch.warnings,
                f"the data come at {last.rate_hz:g} Hz, but the metadata say {epoch.rate_hz:g} Hz",
            ]
        return epoch.warnings

    def _of(self, channel: Channel, day: date) -> tuple[Spectra, swell.Sketch] | None:
        measured = self._measured_on(channel)
        if not (both := [measured[d] for d in (day - DAY, day) if d in measured]):
            return None
        alike = [spectra for spectra, _ in both if spectra.quantity == both[-1][0].quantity]
        return combined(alike), swell.combined([sketch for _, sketch in both])

    def _measured_on(self, channel: Channel) -> Measured:
        if channel not in self._measured:
            days = stored_spectra.over(self.db, channel, self.reach)
            self._measured[channel] = {day: (spectra, sketch) for day, spectra, sketch in days}
        return self._measured[channel]


def _cut(spans: Iterable[Span], to: Span) -> list[Span]:
    return [Span(max(s.start, to.start), min(s.end, to.end)) for s in spans if s.overlaps(to)]
