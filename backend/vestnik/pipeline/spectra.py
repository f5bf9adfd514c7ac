"""One channel-day: how much of it there is, and its noise spectra."""

from collections.abc import Sequence

from sqlalchemy import delete
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.records.time import Span, now
from vestnik.records.waveform import Trace
from vestnik.science.defects import live_parts
from vestnik.science.noise.spectra import LOWEST_RATE_HZ, Spectra, combined, segment_spectra
from vestnik.settings.file import Settings
from vestnik.store import epochs, runs
from vestnik.store.centre import Centre
from vestnik.store.channels import get_channel
from vestnik.store.tables.base import Json
from vestnik.store.tables.health import ChannelDay, DaySpectra, Status
from vestnik.store.tables.inventory import Channel

_GOOD_PERCENT = 98.0
_BAD_PERCENT = 50.0


def measure_day(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    channel, day = get_channel(db, job.subject), job.window.start.date()
    spans = [stretch.span for stretch in runs.of_day(db, channel, day)]
    spectra = _spectra(channel, job.window, centre.archive.read(channel.codes, job.window))
    percent = _availability_percent(spans, job.window)

    db.execute(delete(DaySpectra).filter_by(channel_id=channel.id, day=day))
    if isinstance(spectra, Spectra):
        db.add(DaySpectra(channel_id=channel.id, day=day, **vars(spectra)))
    status = (
        Status.GOOD
        if percent >= _GOOD_PERCENT
        else Status.DEGRADED
        if percent >= _BAD_PERCENT
        else Status.BAD
    )
    db.merge(
        ChannelDay(
            channel_id=channel.id,
            day=day,
            availability_percent=percent,
            gaps=max(len(spans) - 1, 0),
            status=status,
            reasons=[] if status == Status.GOOD else [f"Data cover {percent:.1f}% of the day."],
            segments=len(spectra) if isinstance(spectra, Spectra) else 0,
            no_spectra_because=None if isinstance(spectra, Spectra) else spectra,
            recipe=recipe(centre.settings),
        )
    )
    return [work.noise_model(channel.codes)]


def _availability_percent(spans: Sequence[Span], day: Span) -> float:
    """Of the whole day or, while the day lasts, of its time so far."""
    due_s = Span(day.start, min(day.end, now())).seconds
    return min(100 * sum(span.seconds for span in spans) / (due_s if due_s > 0 else day.seconds), 100.0)


def _spectra(channel: Channel, day: Span, traces: Sequence[Trace]) -> Spectra | str:
    """The day's spectra, or why it has none. A segment spans neither a gap nor a change of response."""
    live = [trace for trace in live_parts(traces) if trace.rate_hz >= LOWEST_RATE_HZ]
    parts, reason = [], "no whole hour is free of gaps"
    for span, epoch in epochs.epochs_over(channel, day):
        for trace in filter(len, (trace.within(span) for trace in live)):
            if isinstance(response := epochs.response_or_reason(epoch), str):
                reason = response
            elif trace.span.seconds > 3599 and len(spectra := segment_spectra(trace, response)):
                parts.append(spectra)
    return combined([part for part in parts if part.quantity == parts[-1].quantity]) if parts else reason


def recipe(settings: Settings) -> Json:
    return {"method": "mcnamara_buland", "version": 1}


STAGE = work.Stage(name="spectra", run=measure_day, recipe=recipe)
