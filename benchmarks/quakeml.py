"""QuakeML out of Postgres against ObsPy's writer, and how the time to import it grows."""

import io
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import psutil
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from benchmarks.harness import Benchmark, Measurement, cpu_seconds
from vestnik.embedded.postgres import Postgres
from vestnik.formats.base import Source
from vestnik.formats.bulletins import quakeml
from vestnik.formats.bulletins.writers import WRITERS
from vestnik.records.bulletin import ArrivalRecord, EventRecord, MagnitudeRecord, OriginRecord, PickRecord
from vestnik.settings.environment import Home
from vestnik.store import database
from vestnik.store.event_records import event_records
from vestnik.store.imported_bulletin import save_events
from vestnik.store.tables.bulletin import Event

EVENTS = 2000
PICKS = 20
COMPARED_EVENTS = 20


def catalogue(size: int) -> list[EventRecord]:
    chance, start = random.Random(1), datetime(2020, 1, 1, tzinfo=UTC)
    return [_event(chance, start + timedelta(hours=hour, seconds=chance.random())) for hour in range(size)]


def _event(chance: random.Random, moment: datetime) -> EventRecord:
    origin = OriginRecord(
        time=moment,
        latitude=chance.uniform(40, 50),
        longitude=chance.uniform(70, 80),
        depth_km=chance.randrange(30),
        arrivals=tuple(_arrival(chance, f"S{number:02}", moment) for number in range(PICKS)),
        magnitudes=(MagnitudeRecord(type="ML", value=chance.uniform(1, 5)),),
    )
    return EventRecord(origins=(origin,), event_type="earthquake")


def _arrival(chance: random.Random, station: str, moment: datetime) -> ArrivalRecord:
    onset = moment + timedelta(seconds=chance.uniform(5, 90))
    pick = PickRecord(network="SY", station=station, location="", channel="BHZ", time=onset, phase="P")
    return ArrivalRecord(
        pick=pick,
        phase="P",
        residual_s=chance.gauss(0, 0.5),
        distance_deg=chance.uniform(0, 6),
        azimuth_deg=chance.uniform(0, 360),
    )


def _obspy_quakeml(records: list[EventRecord]) -> bytes:
    from obspy import Catalog

    Catalog([_obspy_event(record) for record in records]).write(buffer := io.BytesIO(), format="QUAKEML")
    return buffer.getvalue()


def _obspy_event(record: EventRecord) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event as peer

    ours = record.origins[0]
    picks, arrivals = [], []
    for arrival in ours.arrivals:
        pick = arrival.pick
        codes = peer.WaveformStreamID(pick.network, pick.station, pick.location, pick.channel)
        picks.append(peer.Pick(time=UTCDateTime(pick.time), waveform_id=codes, phase_hint=pick.phase))
        fit = {
            "time_residual": arrival.residual_s,
            "distance": arrival.distance_deg,
            "azimuth": arrival.azimuth_deg,
        }
        arrivals.append(peer.Arrival(pick_id=picks[-1].resource_id, phase=arrival.phase, **fit))
    place = {"latitude": ours.latitude, "longitude": ours.longitude, "depth": (ours.depth_km or 0) * 1000}
    origin = peer.Origin(time=UTCDateTime(ours.time), arrivals=arrivals, **place)
    magnitudes = [peer.Magnitude(mag=each.value, magnitude_type=each.type) for each in ours.magnitudes]
    return peer.Event(event_type=record.event_type, origins=[origin], magnitudes=magnitudes, picks=picks)


def _as_obspy_reads(document: bytes) -> list[object]:
    from obspy import read_events

    return [
        (
            [(origin.time, origin.latitude, origin.longitude, origin.depth) for origin in event.origins],
            [
                (arrival.time_residual, arrival.distance, arrival.azimuth)
                for arrival in event.origins[0].arrivals
            ],
            [(pick.time, pick.waveform_id.id, pick.phase_hint) for pick in event.picks],
            [(magnitude.mag, magnitude.magnitude_type) for magnitude in event.magnitudes],
        )
        for event in read_events(io.BytesIO(document), format="QUAKEML")
    ]


@contextmanager
def _empty_database() -> Iterator[Session]:
    with tempfile.TemporaryDirectory() as folder, Postgres(Home(Path(folder))).shared() as url:
        engine = database.connect(url)
        database.migrate(engine)
        with Session(engine) as db:
            yield db
        engine.dispose()


def _cpu_seconds_with_postgres(db: Session, work: Callable[[], object]) -> float:
    server = psutil.Process(db.scalar(select(func.pg_backend_pid())))
    before = time.process_time() + sum(server.cpu_times()[:2])
    work()
    return time.process_time() + sum(server.cpu_times()[:2]) - before


def _export(db: Session, most: int | None = None) -> bytes:
    events = select(Event).order_by(Event.time, Event.id).limit(most)
    records = event_records(db, events, all_origins=True, all_magnitudes=True, arrivals=True)
    return b"".join(WRITERS["quakeml"].write(records))


def measure_export() -> Measurement:
    records = catalogue(EVENTS)
    with _empty_database() as db:
        save_events(db, records)
        db.commit()
        ours_s = min(_cpu_seconds_with_postgres(db, lambda: _export(db)) for _ in range(3))
        sample, whole = _export(db, COMPARED_EVENTS), _export(db)
    same = _as_obspy_reads(sample) == _as_obspy_reads(_obspy_quakeml(records[:COMPARED_EVENTS]))
    peer_s = cpu_seconds(lambda: _obspy_quakeml(records), repeats=1)
    detail = f"{EVENTS:,} events of {PICKS} picks: {ours_s:.2f} s, Postgres included, against {peer_s:.1f} s"
    return Measurement(peer_s / ours_s, detail, agrees=same and whole.count(b"<pick ") == EVENTS * PICKS)


def _import_seconds(size: int) -> float:
    with tempfile.NamedTemporaryFile() as file, _empty_database() as db:
        file.writelines(WRITERS["quakeml"].write(catalogue(size)))
        file.flush()
        batches = quakeml.FORMATS[0].read(Source.of(Path(file.name)))
        return _cpu_seconds_with_postgres(db, lambda: [save_events(db, batch.events) for batch in batches])


def measure_import_growth() -> Measurement:
    _import_seconds(1)  # Loads the schemas and compiles the queries.
    small_s, large_s = _import_seconds(EVENTS // 10), _import_seconds(EVENTS)
    detail = f"{EVENTS // 10} events: {small_s:.2f} s; {EVENTS:,} events: {large_s:.1f} s"
    return Measurement(large_s / small_s, detail)


BENCHMARKS = (
    Benchmark(
        name="quakeml",
        meaning="times as fast as building and writing the catalogue with ObsPy",
        measure=measure_export,
        at_least=10,
    ),
    Benchmark(
        name="quakeml-import",
        meaning="times as long for ten times the events",
        measure=measure_import_growth,
        at_most=13,
    ),
)
