"""Small bulletins: records to store, and files to read."""

import io
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path

import obspy
from sqlalchemy import select

from vestnik.formats.base import Contents, Source
from vestnik.formats.bulletins import gse, isf, nordic, quakeml
from vestnik.formats.bulletins.writers import WRITERS
from vestnik.records.bulletin import ArrivalRecord, EventRecord, MagnitudeRecord, OriginRecord, PickRecord
from vestnik.store.event_records import event_records
from vestnik.store.tables.bulletin import Event

ALTAI = datetime(2003, 9, 27, 11, 33, 24, 946321, tzinfo=UTC)
BULLETIN_FORMATS = (*quakeml.FORMATS, *isf.FORMATS, *nordic.FORMATS, *gse.FORMATS)


def pick(station="MKAR", after_s=100.0, **fields):
    time = ALTAI + timedelta(seconds=after_s)
    return PickRecord(**{"network": "KZ", "station": station, "time": time, "phase": "P", **fields})


def arrival(station="MKAR", after_s=100.0, **fields):
    return ArrivalRecord(pick=pick(station, after_s, **fields), phase="Pn", residual_s=0.25, distance_deg=4.9)


def magnitude(type="mb", value=6.46, **fields):
    return MagnitudeRecord(type=type, value=value, **fields)


def origin(**fields):
    place = {"time": ALTAI, "latitude": 50.038123, "longitude": 87.813456, "depth_km": 16.04}
    return OriginRecord(**{**place, "author": "KNDC", **fields})


def event(*origins, **fields):
    return EventRecord(**{"origins": origins or (origin(),), "source_id": "1", **fields})


def obspy_file(package, name):
    return Path(obspy.__file__).parent / "io" / package / "tests" / "data" / name


def format_of(source):
    return next((format for format in BULLETIN_FORMATS if format.recognises(source)), None)


def read(path, content=None):
    """Everything in a file, which is first written if its content is given."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    source, whole = Source.of(path), Contents()
    for batch in format_of(source).read(source):
        whole.events += batch.events
        whole.picks += batch.picks
        whole.problems += batch.problems
    return whole


def written(name, events):
    return b"".join(WRITERS[name].write(events))


def stored(db):
    query = select(Event).order_by(Event.id)
    return list(event_records(db, query, all_origins=True, all_magnitudes=True, arrivals=True))


def obspy_reads(document, **options):
    with warnings.catch_warnings(action="ignore"):
        return obspy.read_events(io.BytesIO(document) if isinstance(document, bytes) else document, **options)


def is_valid_quakeml(document):
    from lxml import etree
    from obspy.io.quakeml.core import _validate

    xsd = etree.XMLSchema(etree.parse(obspy_file("quakeml", "").parent.parent / "data" / "QuakeML-1.2.xsd"))
    return _validate(io.BytesIO(document)) and xsd.validate(etree.fromstring(document))
