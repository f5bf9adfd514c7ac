"""One channel-day's own measurements: metrics of its counts, and its noise spectra."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.pipeline.neighbourhood import neighbours_of
from vestnik.records.arrays import FloatArray
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span
from vestnik.records.waveform import Trace, joined
from vestnik.science.defects import live_parts
from vestnik.science.health import bounds, swell
from vestnik.science.health.counts import count_metrics
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.science.noise.spectra import LOWEST_RATE_HZ, Spectra, combined, segment_spectra
from vestnik.settings.file import Settings
from vestnik.store import epochs, watch
from vestnik.store import spectra as stored_spectra
from vestnik.store.centre import Centre
from vestnik.store.channels import get_channel
from vestnik.store.noise_models import first_week
from vestnik.store.tables.base import Json
from vestnik.store.tables.health import DayMetrics
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoisePin


def measure_day(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    channel, day = get_channel(db, job.subject), job.window.start.date()
    pieces = centre.archive.read_pieces(channel.codes, job.window)
    live = live_parts(traces := joined(pieces))
    row = _count_metrics(pieces, traces, live)
    row.channel_id, row.day, row.recipe = channel.id, day, recipe(centre.settings)

    measured = _spectra(channel, job.window, live)
    row.no_spectra_because = measured if isinstance(measured, str) else None
    outside = None if isinstance(measured, str) else bounds.percent_outside(measured[0])
    row.below_low_noise_percent, row.above_high_noise_percent = outside or (None, None)
    stored_spectra.replace(db, channel, day, None if isinstance(measured, str) else measured)
    db.merge(row)
    return _verdicts_affected(db, channel, job.window)


def _count_metrics(pieces: Sequence[Trace], traces: Sequence[Trace], live: Sequence[Trace]) -> DayMetrics:
    found = count_metrics(traces, live)
    recorded_s = sum(trace.span.seconds for trace in traces)
    timed = [(p.timing_quality_percent, len(p)) for p in pieces if p.timing_quality_percent is not None]
    return DayMetrics(
        offset_counts=found.offset_counts,
        rms_counts=found.rms_counts,
        spikes=found.spikes,
        clipped_samples=found.clipped_samples,
        flat_percent=100 * sum(span.seconds for span in found.flat) / recorded_s if recorded_s else 0.0,
        timing_quality_percent=sum(q * n for q, n in timed) / sum(n for _, n in timed) if timed else None,
        flat_s=_as_seconds(found.flat),
        clipped_s=_as_seconds(found.clipped),
    )


def _as_seconds(spans: Sequence[Span]) -> FloatArray:
    return np.array([(span.start.timestamp(), span.end.timestamp()) for span in spans]).reshape(-1, 2)


def _spectra(channel: Channel, day: Span, live: Sequence[Trace]) -> tuple[Spectra, swell.Sketch] | str:
    """The day's spectra, or why it has none. A segment spans neither a gap nor a change of response."""
    spectra, sketches, reason = [], [], "no whole hour is free of gaps"
    for span, epoch in epochs.epochs_over(channel, day):
        for trace in filter(len, (trace.within(span) for trace in live)):
            if isinstance(response := epochs.response_or_reason(epoch), str):
                reason = response
            elif trace.rate_hz < LOWEST_RATE_HZ:
                reason = f"the sample rate is under {LOWEST_RATE_HZ:g} Hz"
            elif len(trace) >= round(SEGMENT_S * trace.rate_hz):
                points_down = epoch is not None and response.is_seismic and (epoch.dip_deg or 0) > 45
                spectra.append(segment_spectra(trace, response))
                sketches.append(swell.sketch(trace, response, points_down=points_down))
    if not spectra:
        return reason
    return combined([part for part in spectra if part.quantity == spectra[-1].quantity]), swell.combined(
        sketches
    )


def _verdicts_affected(db: Session, channel: Channel, day: Span) -> list[work.Work]:
    compared = [channel, *(neighbour for neighbour, _ in neighbours_of(db, channel, day.start))]
    due = [work.diagnosis(each.codes, day.start) for each in compared]
    due += [work.diagnosis(ChannelId.parse(name), end) for name, end in watch.fallen_behind(db, channel, day)]
    pin = db.get(NoisePin, channel.id)
    if pin and day.overlaps(Span(pin.start, pin.end)) and (first := first_week(db, channel)):
        due.append(work.diagnosis(channel.codes, Span.of_day(first).start))
    return due


def recipe(settings: Settings) -> Json:
    return {"method": "mcnamara_buland", "version": 1}


STAGE = work.Stage(name="spectra", run=measure_day, recipe=recipe, rest_s=120)
