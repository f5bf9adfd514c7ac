"""Channels with a past: verdicts, faults, spectra and models whose numbers are known."""

from datetime import UTC, date, datetime

import numpy as np

from vestnik.records.codes import ChannelId
from vestnik.records.faults import FaultKind
from vestnik.records.response import Quantity
from vestnik.records.time import DAY, Span
from vestnik.science.noise.model import Model, Models, is_daytime
from vestnik.science.noise.periods import BANDS, PERIOD_S
from vestnik.store import noise_models
from vestnik.store.channels import ensure_channel
from vestnik.store.tables.health import ChannelDay, DayMetrics, DaySpectra, Fault, Status
from vestnik.store.tables.inventory import ChannelEpoch

FIRST = date(2022, 1, 23)
LAST = date(2022, 2, 1)
STEP = datetime(2022, 1, 30, tzinfo=UTC)
MEASURED = (PERIOD_S >= 0.1) & (PERIOD_S < 60)


def channel_named(db, name):
    return ensure_channel(db, ChannelId.parse(name))


def add_verdict(db, channel, day, status=Status.GOOD, faults=(), **fields):
    usual = {"availability_percent": 100, "gaps": 0, "segments": 47, "recipe": {}}
    reasons = [fault.sentence for fault in faults]
    db.add(
        ChannelDay(
            channel=channel, day=day, status=status, faults=list(faults), reasons=reasons, **usual | fields
        )
    )


def fault(start, day, kind=FaultKind.GAIN, *, end=None, evidence=None, why="by +6.0 dB"):
    """As it stood on `day`: still going on, unless it has an end."""
    sentence = f"{kind.replace('_', ' ').capitalize()} since {start:%Y-%m-%d %H:%M} UTC: {why}."
    last_seen = end or Span.of_day(day).end
    return Fault(
        kind=kind, start=start, end=last_seen, ongoing=not end, evidence=evidence or {}, sentence=sentence
    )


def add_spectra(db, channel, day, level_db, quantity=Quantity.ACCELERATION):
    """47 segments, flat from 0.1 to 60 s. `level_db` is one level, or one for each segment."""
    levels = np.where(MEASURED, np.broadcast_to(level_db, 47)[:, None], np.nan).astype(np.float32)
    unread = dict.fromkeys(("peak_db", "featureless", "swell_start_s", "swell_phase"), np.zeros(0))
    start_s = Span.of_day(day).start.timestamp() + 1800.0 * np.arange(47)
    db.add(
        DaySpectra(
            channel_id=channel.id, day=day, quantity=quantity, start_s=start_s, level_db=levels, **unread
        )
    )
    return levels


def add_model(db, channel, day_db, night_db, *, week=FIRST, quantity=Quantity.ACCELERATION, pinned=False):
    """Each half of the day from the rows of levels given."""

    def taught(level_db):
        return Model().taught(level_db, np.zeros((len(level_db), len(Model().peak_counts)), np.int8))

    models = Models(taught(np.concatenate([day_db, night_db])), taught(day_db), taught(night_db))
    span = Span(Span.of_day(FIRST).start, STEP)
    learnt = noise_models.Learnt(instrument="", quantity=quantity, span=span, models=models, pinned=pinned)
    noise_models.replace_from(db, channel, week, learnt, {})
    db.flush()


def add_history(db, name, *, quiet_db=-150.25, quantity=Quantity.ACCELERATION, why="by +6.0 dB"):
    """Ten days at Greenwich, 4 dB louder by day. 25 January is lost, and the gain doubles at `STEP`."""
    channel = channel_named(db, name)
    db.add(_seismometer(channel))
    daytime = is_daytime(1800.0 * np.arange(1, 48), longitude=0)
    for day in (FIRST + n * DAY for n in range(10)):
        change_db = 6.0 * (day >= STEP.date())
        if day == date(2022, 1, 25):
            lost = Span.of_day(day)
            outage = fault(lost.start, day, FaultKind.OUTAGE, end=lost.end, why="no data for 24.0 h")
            add_verdict(db, channel, day, Status.BAD, [outage], availability_percent=0, segments=0)
            continue
        levels = add_spectra(db, channel, day, quiet_db + 4 * daytime + change_db, quantity)
        faults = [fault(STEP, day, evidence={"change_db": 6.02}, why=why)] if change_db else []
        departure_db = np.array([change_db if band.columns[MEASURED].any() else np.nan for band in BANDS])
        add_verdict(
            db, channel, day, Status.BAD if faults else Status.GOOD, faults, departure_db=departure_db
        )
        db.add(_metrics(channel, day, rms_counts=400 if change_db else 200))
        if day == FIRST:
            add_model(db, channel, levels[daytime], levels[~daytime], quantity=quantity)
    db.flush()
    return channel


def _metrics(channel, day, rms_counts):
    none = {
        "spikes": 0,
        "clipped_samples": 0,
        "flat_percent": 0,
        "flat_s": np.zeros(0),
        "clipped_s": np.zeros(0),
    }
    return DayMetrics(
        channel_id=channel.id, day=day, offset_counts=-12.5, rms_counts=rms_counts, recipe={}, **none
    )


def _seismometer(channel):
    """Of 1 Hz, damped at 0.5, with 1e9 counts per m/s well above that."""
    frequency_hz = np.geomspace(0.01, 10, 91)
    s = 1j * frequency_hz
    response = 1e9 * s**2 / (s**2 + s + 1)
    table = np.array([frequency_hz, np.abs(response), np.unwrap(np.angle(response))])
    place = {"latitude": 51.5, "longitude": 0.0}
    return ChannelEpoch(
        channel_id=channel.id, rate_hz=20, quantity=Quantity.VELOCITY, response_table=table, **place
    )
