"""Rows for the pages to show: a small network, its noise, and an event with its waveforms."""

from datetime import UTC, datetime, timedelta

import numpy as np

from tests.support.series import LEARNING_STATE
from vestnik.records.codes import ChannelId
from vestnik.records.response import Quantity
from vestnik.records.time import to_ns
from vestnik.records.waveform import Trace
from vestnik.store.channels import ensure_channel, ensure_station
from vestnik.store.events import prefer
from vestnik.store.tables.bulletin import Arrival, Event, Magnitude, Origin, OriginKind, StationMagnitude
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.health import ChannelDay, Status
from vestnik.store.tables.inventory import ChannelEpoch
from vestnik.store.tables.jobs import Job, JobState
from vestnik.store.tables.noise import NoiseModel, Part

TIME = datetime(2022, 2, 1, 2, 3, tzinfo=UTC)
MARKUP = '<script>window.ran=1</script><img src=x onerror="window.ran=1"><a href="/x">'


def add_station(db, name, latitude=42.6, longitude=1.5, *, title=None, status=Status.GOOD, segments=24):
    """With one channel, HHZ, measured on the day of `TIME`."""
    station = ensure_station(db, *name.split("."))
    station.name, station.latitude, station.longitude, station.elevation_m = title, latitude, longitude, 1200
    channel = ensure_channel(db, ChannelId.parse(f"{name}..HHZ"))
    db.add(ChannelEpoch(channel_id=channel.id, rate_hz=50, sensor=title, quantity=Quantity.VELOCITY))
    day = ChannelDay(channel=channel, day=TIME.date(), status=status, segments=segments, recipe={})
    day.availability_percent, day.gaps, day.reasons = (
        (100, 0, []) if status == "good" else (62.5, 3, ["gaps"])
    )
    day.no_spectra_because = None if segments else "no response covers this time"
    db.add(day)
    if segments:
        db.add(noise_model(channel, segments))
    db.flush()
    return station


def noise_model(channel, segments=24, quantity=Quantity.VELOCITY):
    """A median of -140 dB at 1 s that falls by 10 dB a decade, in a band 6 dB wide."""
    period_s = np.geomspace(0.05, 200, 60)
    median_db = -140 - 10 * np.log10(period_s)
    levels = {"median_db": median_db, "p15_db": median_db - 3, "p85_db": median_db + 3}
    when = {"start": TIME, "end": TIME, "part": Part.ALL, "segments": segments}
    return NoiseModel(
        channel=channel, quantity=quantity, period_s=period_s, **LEARNING_STATE, **levels, **when
    )


def add_event(
    db, latitude=42.5, longitude=1.46, *, magnitude=3.6, time=TIME, simulated=False, **origin_fields
):
    fields = {"kind": OriginKind.AUTOMATIC, "depth_km": 8.0} | origin_fields
    origin = Origin(time=time, latitude=latitude, longitude=longitude, **fields)
    if magnitude is not None:
        origin.magnitudes = [Magnitude(type="ML", value=magnitude, uncertainty=0.21, recipe={"method": "ML"})]
    event = Event(origins=[origin], simulated=simulated)
    prefer(event, origin)
    db.add(event)
    db.flush()
    return event


def add_arrival(db, event, station, phase, after_s):
    time = event.time + timedelta(seconds=after_s)
    pick = Detection(station=station, location="", channel="HHZ", method=Method.STA_LTA, time=time, snr=12)
    event.preferred_origin.arrivals.append(Arrival(detection=pick, phase=phase, residual_s=-0.12, weight=1))
    db.flush()


def add_waveform(db, centre, name, onset_s, *, gap_s=None):
    """Two minutes at 50 Hz round `TIME`, silent until a 5 Hz wave begins."""
    seconds = np.arange(-60 * 50, 60 * 50) / 50 - onset_s
    samples = (1e4 * np.sin(10 * np.pi * seconds) * np.exp(-np.abs(seconds) / 2) * (seconds > 0)).astype(
        np.int32
    )
    whole = Trace(ChannelId.parse(f"{name}..HHZ"), to_ns(TIME) - 60 * 10**9, 50.0, samples)
    cuts = [0, *(int((60 + edge) * 50) for edge in gap_s or ()), len(whole)]
    centre.archive.add(db, [whole.part(*pair) for pair in zip(cuts[::2], cuts[1::2], strict=True)])


def fill(centre):
    """Something for every page, with `MARKUP` wherever a file's text is shown. Returns the event's id."""
    with centre.transaction() as db:
        ellipse = {"ellipse_major_km": 2.4, "ellipse_minor_km": 1.1, "ellipse_azimuth_deg": 30}
        event = add_event(db, **ellipse, ellipse_confidence_percent=90, depth_error_km=1.5, author=MARKUP)
        event.description = MARKUP
        places = {"CA.ONE": (42.62, 1.5), "CA.TWO": (42.3, 1.9), "SY.THREE": (42.4, 0.9)}
        for rank, ((name, place), status) in enumerate(zip(places.items(), Status, strict=True), start=1):
            station = add_station(db, name, *place, title=MARKUP, status=status)
            add_waveform(db, centre, name, 2.5 * rank)
            add_arrival(db, event, station, "P", 2.5 * rank)
            add_arrival(db, event, station, MARKUP if rank == 1 else "S", 4.3 * rank)
            reading = StationMagnitude(
                station=station, channel="HHE", value=3.4 + rank / 10, amplitude_nm=5200
            )
            event.preferred_origin.magnitudes[0].stations.append(reading)
        add_event(db, 42.7, 1.1, magnitude=None, time=TIME - timedelta(hours=1), simulated=True)
        db.add(Job(stage="spectra", subject="CA.ONE..HHZ", state=JobState.DONE))
        db.add(Job(stage="detect", subject="CA.ONE..HH", state=JobState.FAILED, attempts=3, error=MARKUP))
        return event.id
