from datetime import timedelta

import pytest
from sqlalchemy import event as hooks
from sqlalchemy import select

from tests.support.bulletins import (
    ALTAI,
    arrival,
    event,
    is_valid_quakeml,
    magnitude,
    obspy_file,
    obspy_reads,
    origin,
    read,
    stored,
    written,
)
from vestnik.formats.bulletins.writers import WRITERS
from vestnik.formats.bulletins.writers.lists import write_fdsn_text
from vestnik.store.event_records import EVENTS_PER_BATCH, event_records
from vestnik.store.imported_bulletin import save_events
from vestnik.store.tables.bulletin import Event, EventState

EVERYTHING = {"all_origins": True, "all_magnitudes": True, "arrivals": True}
MECHANISM = """<focalMechanism publicID="smi:local/mechanism"><nodalPlanes><nodalPlane1>
<strike><value>127</value></strike><dip><value>79</value></dip><rake><value>177</value></rake>
</nodalPlane1></nodalPlanes></focalMechanism>"""


def document(latitude=50, year=2003, more=""):
    return f"""<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
    <eventParameters publicID="smi:local/0"><event publicID="smi:local/1">
    <origin publicID="smi:local/2"><time><value>{year}-09-27T11:33:24Z</value></time>
    <latitude><value>{latitude}</value></latitude><longitude><value>87</value></longitude></origin>
    {more}</event></eventParameters></q:quakeml>"""


def test_records_come_in_the_order_asked_for_with_no_query_for_each(db):
    hours = range(EVENTS_PER_BATCH + 10)
    origins = [origin(time=ALTAI + timedelta(hours=n), arrivals=(arrival(after_s=3600 * n),)) for n in hours]
    save_events(db, map(event, origins))
    queries = []
    hooks.listen(db.connection(), "before_cursor_execute", lambda *details: queries.append(details))
    records = list(event_records(db, select(Event).order_by(Event.time.desc()), **EVERYTHING))
    assert [r.origins[0].arrivals[0].pick.time for r in records] == [o.time for o in reversed(origins)]
    assert len(queries) < 15


def test_only_the_preferred_origin_and_magnitude_come_unless_more_is_asked_for(db):
    first = origin(magnitudes=(magnitude("Mw"), magnitude()), arrivals=(arrival(),))
    save_events(db, [event(first, origin(latitude=50.2, magnitudes=(magnitude("MS"),)))])

    def shape(**asked):
        [record] = event_records(db, select(Event), **dict.fromkeys(EVERYTHING, False) | asked)
        return [([m.type for m in o.magnitudes], len(o.arrivals)) for o in record.origins]

    assert shape() == [(["Mw"], 0)]
    assert shape(all_origins=True) == [(["Mw"], 0), ([], 0)]
    assert shape(all_magnitudes=True, arrivals=True) == [(["Mw", "mb"], 1)]


@pytest.mark.parametrize(
    ("package", "name"),
    [
        ("quakeml", "qml-example-1.2-RC3.xml"),
        ("seiscomp", "quakeml_1.2_amplitude_res.xml"),
        ("seiscomp", "quakeml_1.2_stationmagnitudecontributions.xml"),
        ("ndk", "C200604092050A.xml"),
        ("nlloc", "nlloc.qml"),
        ("cnv", "obspyck_20141020150701.xml"),
    ],
)
def test_quakeml_survives_a_round_trip(db, package, name):
    path = obspy_file(package, name)
    save_events(db, read(path).events)
    exported = written("quakeml", stored(db))
    assert is_valid_quakeml(exported)
    [before], [after] = obspy_reads(path), obspy_reads(exported)
    origin_id = before.preferred_origin_id or before.origins[0].resource_id
    for name, old in by_id(before.magnitudes).items():
        old.origin_id = old.origin_id or by_id(after.magnitudes)[name].origin_id
    for kind in ("origins", "magnitudes", "picks", "amplitudes", "station_magnitudes", "focal_mechanisms"):
        assert by_id(after[kind]) == by_id(before[kind])
    for field in ("resource_id", "event_type", "comments", "event_descriptions", "creation_info"):
        assert after[field] == before[field]
    assert after.preferred_origin_id == origin_id
    assert before.preferred_magnitude_id in (None, after.preferred_magnitude_id)


def by_id(things):
    return {str(thing.resource_id): thing for thing in things}


def test_a_revision_keeps_the_focal_mechanism_and_gets_the_origin_id(db, tmp_path):
    comment = "<comment><text>Relocated</text></comment>"
    for version in (document(more=MECHANISM), document(latitude=50.5, more=comment)):
        save_events(db, read(tmp_path / "event.xml", version).events)
    [found] = obspy_reads(written("quakeml", stored(db)))
    assert found.focal_mechanisms[0].nodal_planes.nodal_plane_1.strike == 127
    assert found.comments[0].text == "Relocated"
    assert (found.preferred_origin_id, found.preferred_origin().latitude) == ("smi:local/2", 50.5)
    assert len(by_id(found.origins)) == 2


def test_unrelated_files_with_the_same_ids_get_different_ones_in_an_export(db, tmp_path):
    for year in (2003, 2004):
        save_events(db, read(tmp_path / "event.xml", document(year=year)).events)
    exported = written("quakeml", stored(db))
    catalogue = obspy_reads(exported)
    assert is_valid_quakeml(exported)
    assert len(by_id(catalogue)) == len(by_id(each.origins[0] for each in catalogue)) == 2
    assert [each.preferred_origin().time.year for each in catalogue] == [2003, 2004]


@pytest.mark.parametrize("state", [EventState.REJECTED, EventState.MERGED, EventState.DISSOLVED])
def test_an_event_that_no_longer_stands_says_so_in_every_format(db, state):
    save_events(db, [event()])
    db.scalars(select(Event)).one().state = state
    records = stored(db)
    for name in WRITERS:
        assert state.value.encode() in written(name, records).lower(), name
    assert state.value.upper().encode() in b"".join(write_fdsn_text(records))
    assert is_valid_quakeml(document := written("quakeml", records))
    assert obspy_reads(document)[0].preferred_origin().evaluation_status == "rejected"
