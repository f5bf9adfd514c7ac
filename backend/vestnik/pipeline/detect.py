"""P and S onsets, and their polarisation, at one instrument, for one hour."""

from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.pipeline.particle_motion import measure_motion
from vestnik.pipeline.sensors import components
from vestnik.records.time import from_seconds
from vestnik.records.waveform import Trace
from vestnik.science.defects import live_parts
from vestnik.science.detection.picker import Onset, pick_onsets
from vestnik.science.detection.polarisation import Polarisation
from vestnik.settings.file import Settings
from vestnik.store import detections
from vestnik.store.centre import Centre
from vestnik.store.channels import sensor_channels
from vestnik.store.tables.base import Json
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import Channel


def detect(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    channels = sensor_channels(db, job.subject)
    sensor = components(channels, job.window.start)
    reach = job.window.widened(work.DETECTION_REACH_S, work.DETECTION_REACH_S)
    wanted = filter(None, (sensor.vertical, *sensor.horizontals))
    records = {c: traces for c in wanted if (traces := _searchable(centre.archive.read(c.codes, reach)))}

    vertical = records.get(sensor.vertical, []) if sensor.vertical else []
    horizontals = [records[channel] for channel in sensor.horizontals if channel in records]
    onsets = pick_onsets(vertical, horizontals, threshold=centre.settings.detection.threshold)
    own = [onset for onset in onsets if from_seconds(onset.time_s) in job.window]
    rows = [_row(onset, measure_motion(records, onset), channels[0], centre.settings) for onset in own]
    removed = detections.replace(db, job.window, rows, *_by_this_sensor(channels))
    # Even unchanged onsets, or none, count: new data or metadata may move an event, or speak against it.
    return work.association(job.window) if records or removed else []


def _searchable(traces: list[Trace]) -> list[Trace]:
    return live_parts(trace for trace in traces if trace.rate_hz >= work.LOWEST_DETECTION_RATE_HZ)


def _by_this_sensor(channels: list[Channel]) -> list[ColumnElement[bool]]:
    return [
        Detection.method == Method.STA_LTA,
        Detection.station_id == channels[0].station_id,
        Detection.location == channels[0].location,
        Detection.channel.in_(channel.code for channel in channels),
    ]


def _row(onset: Onset, motion: Polarisation | str, sibling: Channel, settings: Settings) -> Detection:
    row = Detection(
        method=Method.STA_LTA,
        station_id=sibling.station_id,
        location=onset.channel.location,
        channel=onset.channel.channel,
        time=from_seconds(onset.time_s),
        time_error_s=onset.error_s,
        phase=onset.phase,
        snr=onset.snr,
        low_hz=onset.band.low_hz,
        high_hz=onset.band.high_hz,
        recipe=recipe(settings),
    )
    if isinstance(motion, str):
        row.no_direction_because = motion
        return row
    row.incidence_deg, row.rectilinearity = round(motion.incidence_deg, 1), round(motion.rectilinearity, 2)
    if onset.phase == "P":
        row.back_azimuth_deg = round(motion.back_azimuth_deg, 1)
        row.back_azimuth_error_deg = round(motion.back_azimuth_error_deg, 1)
    else:
        row.no_direction_because = "only the motion of a P wave points to its source"
    return row


def recipe(settings: Settings) -> Json:
    return {"method": "sta_lta_aic", "version": 1, "settings": settings.detection.model_dump()}


STAGE = work.Stage(name="detect", run=detect, recipe=recipe, rest_s=10)
