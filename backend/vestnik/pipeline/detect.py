"""P and S onsets at one instrument, for one hour."""

from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.pipeline.sensors import components
from vestnik.records.time import from_seconds
from vestnik.records.waveform import Trace
from vestnik.science.defects import live_parts
from vestnik.science.detection.picker import Onset, pick_onsets
from vestnik.settings.file import Settings
from vestnik.store import detections
from vestnik.store.centre import Centre
from vestnik.store.channels import sensor_channels
from vestnik.store.tables.base import Json
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import Channel


def detect(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    channels = sensor_channels(db, job.subject)
    reach = job.window.widened(work.DETECTION_REACH_S, work.DETECTION_REACH_S)

    def read(channel: Channel | None) -> list[Trace]:
        return live_parts(centre.archive.read(channel.codes, reach)) if channel else []

    sensor = components(channels, job.window.start)
    threshold = centre.settings.detection.threshold
    onsets = pick_onsets(read(sensor.vertical), [read(h) for h in sensor.horizontals], threshold=threshold)
    rows = [_row(onset, centre.settings) for onset in onsets if from_seconds(onset.time_s) in job.window]
    removed = detections.replace(db, channels, job.window, Method.STA_LTA, rows)
    # Unchanged onsets still count: the new data or metadata may move their event, or its magnitude.
    return work.association(job.window) if rows or removed else []


def _row(onset: Onset, settings: Settings) -> Detection:
    return Detection(
        location=onset.channel.location,
        channel=onset.channel.channel,
        time=from_seconds(onset.time_s),
        time_error_s=onset.error_s,
        phase=onset.phase,
        snr=onset.snr,
        recipe=recipe(settings),
    )


def recipe(settings: Settings) -> Json:
    return {"method": "sta_lta_aic", "version": 1, "settings": settings.detection.model_dump()}


STAGE = work.Stage(name="detect", run=detect, recipe=recipe)
