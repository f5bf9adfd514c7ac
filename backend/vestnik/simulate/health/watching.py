"""The `spectra` and `diagnose` stages for one channel, in memory, so that thousands of days can be tried."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vestnik.records.faults import Finding
from vestnik.records.response import ResponseCurve
from vestnik.records.time import Span, union
from vestnik.records.waveform import Trace
from vestnik.science.defects import live_parts
from vestnik.science.health import swell
from vestnik.science.health.counts import CountMetrics, count_metrics
from vestnik.science.health.diagnosis import Evidence, diagnose
from vestnik.science.health.neighbours import Neighbour
from vestnik.science.health.view import View
from vestnik.science.noise.model import Models, is_daytime
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.science.noise.spectra import Spectra, combined, segment_spectra


@dataclass(frozen=True, eq=False)
class MeasuredDay:
    due: Span
    """The day, or as much of it as has passed."""
    recorded: list[Span]
    counts: CountMetrics
    spectra: list[Spectra]
    sketches: list[swell.Sketch]


def measure(traces: Sequence[Trace], due: Span, response: ResponseCurve) -> MeasuredDay:
    traces = [cut for trace in traces if len(cut := trace.within(due))]
    live = live_parts(traces)
    long = [trace for trace in live if len(trace) >= round(SEGMENT_S * trace.rate_hz)]
    return MeasuredDay(
        due,
        [trace.span for trace in traces],
        count_metrics(traces, live),
        [segment_spectra(trace, response) for trace in long],
        [swell.sketch(trace, response) for trace in long],
    )


def as_neighbour(days: Sequence[MeasuredDay], distance_km: float) -> list[Neighbour]:
    """From a day and the one before it; nothing if they have no spectra."""
    spectra, sketches = _gathered(days)
    return [Neighbour(distance_km, combined(spectra), swell.combined(sketches))] if spectra else []


@dataclass(frozen=True, eq=False)
class Watched:
    """A channel as it stands after its latest day."""

    longitude: float
    models: Models = field(default_factory=Models.empty)
    latest: tuple[MeasuredDay, ...] = ()
    findings: Sequence[Finding] = ()

    def after(
        self, today: MeasuredDay, neighbours: Sequence[Neighbour] = (), *, new_response: bool = False
    ) -> "Watched":
        days, day = (*self.latest, today), Span.of_day(today.due.start.date())
        models = Models.empty() if new_response else self.models
        spectra, sketches = _gathered([today] if new_response else days)
        earlier, _ = _gathered(self.latest)
        view = self._view(combined(spectra), models, day) if today.spectra else None
        evidence = Evidence(
            day=day,
            recorded=union(span for each in days for span in each.recorded),
            watched=union(each.due for each in days),
            flat=[span for each in days for span in each.counts.flat],
            clipped=[span for each in days for span in each.counts.clipped],
            clipped_samples=today.counts.clipped_samples,
            view=view,
            restarted=new_response,
            before_new_response=combined(earlier) if new_response and earlier else None,
            sketch=swell.combined(sketches) if view else None,
            neighbours=neighbours,
        )
        verdict = diagnose(evidence, [finding for finding in self.findings if finding.ongoing])
        if view is not None and view.daytime is not None:
            models = models.taught(view.spectra[verdict.healthy], view.daytime[verdict.healthy])
        return Watched(self.longitude, models, (today,), verdict.findings)

    def _view(self, spectra: Spectra, models: Models, day: Span) -> View:
        daytime = is_daytime(spectra.start_s + SEGMENT_S / 2, longitude=self.longitude)
        return View(spectra, daytime, models, day.start.timestamp())


def _gathered(days: Sequence[MeasuredDay]) -> tuple[list[Spectra], list[swell.Sketch]]:
    return [part for day in days for part in day.spectra], [part for day in days for part in day.sketches]
