from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from tests.support.bulletins import ALTAI, arrival, event, magnitude, origin, pick, read, stored, written
from vestnik.formats.base import Source
from vestnik.formats.registry import recognise
from vestnik.records.bulletin import Ellipse, StationMagnitudeRecord
from vestnik.store.channels import ensure_station
from vestnik.store.events import prefer
from vestnik.store.imported_bulletin import save_events, save_picks
from vestnik.store.tables.bulletin import Arrival, Event, Magnitude, Origin, OriginKind
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import Station

FULL = event(
    origin(
        author="A rather long name",
        ellipse=Ellipse(12.34, 5.67, 48.9, 68.0),
        depth_error_km=3.21,
        rms_s=0.456,
        arrivals=(arrival(channel="BHZ", author="ann"), arrival("KURK01", 120.12345)),
        magnitudes=(
            magnitude(stations=(StationMagnitudeRecord(network="KZ", station="MKAR", value=6.4),)),
            magnitude("Mw(mB)", 7.25),
        ),
    ),
    origin(latitude=50.2, author="=ISC", magnitudes=(magnitude("MS", 7.5),)),
    picks=(pick("BVAR", 150),),
    event_type="quarry blast",
    description="Altai",
)


def counts(changes):
    return changes.new, changes.updated, changes.unchanged


def rows(db):
    return [
        db.scalar(select(func.count()).select_from(t))
        for t in (Event, Origin, Magnitude, Arrival, Detection, Station)
    ]


def add_own_event(db, kind=OriginKind.AUTOMATIC):
    station = ensure_station(db, "KZ", "MKAR")
    found = Detection(station=station, channel="BHZ", method=Method.STA_LTA, time=pick().time, snr=12.0)
    solution = Origin(kind=kind, time=ALTAI, latitude=50.038123, longitude=87.813456, depth_km=16.04)
    solution.arrivals = [Arrival(detection=found, phase="Pn", residual_s=0.1)]
    solution.magnitudes = [Magnitude(type="ML", value=6.123, recipe={"method": "iaspei"})]
    own = Event(origins=[solution])
    prefer(own, solution)
    db.add(own)
    db.flush()
    return own


def test_an_event_shows_its_first_origin_and_names_its_stations(db):
    changes = save_events(db, [FULL])
    shown = db.scalars(select(Event)).one()
    assert (shown.status, shown.latitude, shown.magnitude, shown.simulated) == (
        "imported",
        50.038123,
        6.46,
        False,
    )
    assert {db.get(Station, id).code for id in changes.station_ids} == {"MKAR", "KURK01", "BVAR"}
    assert rows(db) == [1, 2, 3, 2, 3, 3]


def test_importing_twice_changes_nothing(db):
    assert counts(save_events(db, [FULL, FULL])) == (1, 0, 1)
    before = stored(db), db.scalar(select(Event.updated_at))
    assert counts(save_events(db, [FULL])) == (0, 0, 1)
    assert (stored(db), db.scalar(select(Event.updated_at))) == before


def test_a_revision_appends_an_origin_and_the_old_file_does_not_undo_it(db):
    first = event(event_type="earthquake")
    revised = event(origin(latitude=50.3, time=ALTAI + timedelta(seconds=2)), event_type="explosion")
    save_events(db, [first])
    assert counts(save_events(db, [revised])) == (0, 1, 0)
    assert counts(save_events(db, [first])) == (0, 0, 1)
    [found] = stored(db)
    assert [each.latitude for each in found.origins] == [50.3, 50.038123]
    assert found.event_type == "explosion"


def test_a_revision_may_prefer_an_origin_that_is_already_stored(db):
    a, b = origin(), origin(latitude=50.3)
    save_events(db, [event(a, b), event(b, a)])
    assert db.scalar(select(Event.latitude)) == 50.3
    assert rows(db)[:2] == [1, 2]


def test_magnitudes_and_arrivals_that_come_later_join_the_unchanged_origin(db):
    save_events(db, [event(origin(magnitudes=(magnitude(),), arrivals=(arrival(),)))])
    fuller = origin(magnitudes=(magnitude("Mw", 7.3), magnitude()), arrivals=(arrival(), arrival("KURK")))
    assert counts(save_events(db, [event(fuller)])) == (0, 1, 0)
    db.expire_all()
    shown = db.scalars(select(Event)).one()
    assert [each.type for each in shown.preferred_origin.magnitudes] == ["Mw", "mb"]
    assert shown.magnitude == 7.3
    assert rows(db)[:5] == [1, 1, 2, 2, 2]


@pytest.mark.parametrize("elsewhere", [{"time": ALTAI + timedelta(minutes=5)}, {"latitude": -20.0}])
def test_unrelated_files_with_the_same_ids_stay_apart(db, elsewhere):
    save_events(db, [event(origin(source_id="1", arrivals=(arrival(source_id="1"),)))])
    other = origin(source_id="1", arrivals=(arrival("LPAZ", source_id="1"),), **elsewhere)
    assert counts(save_events(db, [event(other)])) == (1, 0, 0)
    assert rows(db)[:5] == [2, 2, 0, 2, 2]


def test_aftershocks_seconds_apart_stay_apart(db):
    later = event(origin(time=ALTAI + timedelta(seconds=3)), source_id="2")
    assert counts(
        save_events(db, [event(), later, replace(later, source_id=None, origins=(origin(latitude=50.1),))])
    ) == (3, 0, 0)


def test_origins_that_differ_only_by_author_are_both_kept(db):
    save_events(db, [event(origin(), origin(author="ISC")), event(origin(author="NEIC"))])
    assert sorted(db.scalars(select(Origin.author))) == ["ISC", "KNDC", "NEIC"]


@pytest.mark.parametrize("alone_first", [True, False])
def test_a_pick_imported_alone_and_with_its_event_is_one_detection(db, alone_first):
    steps = [
        lambda: save_picks(db, [pick()]),
        lambda: save_events(db, [event(origin(arrivals=(arrival(),)))]),
    ]
    for step in steps if alone_first else reversed(steps):
        assert len(step().station_ids) == 1
    assert db.scalars(select(Detection.event_id)).one() == db.scalar(select(Event.id))


def test_two_amplitudes_of_one_phase_are_two_detections(db):
    picks = [pick(amplitude_nm=1.0), pick(amplitude_nm=2.0)]
    assert counts(save_picks(db, picks)) == (2, 0, 0)
    assert counts(save_picks(db, picks)) == (0, 0, 2)


def test_an_event_picked_on_the_synthetic_network_is_simulated(db):
    save_events(db, [event(origin(arrivals=(arrival(network="SY"),)))])
    assert db.scalar(select(Event.simulated)) is True


@pytest.mark.parametrize(("kind", "status"), [("automatic", "imported"), ("reviewed", "reviewed")])
def test_an_imported_origin_outranks_an_automatic_one_but_not_a_reviewed_one(db, kind, status):
    own = add_own_event(db, OriginKind(kind))
    save_events(db, [event()])
    assert (own.status, len(own.origins)) == (status, 2)


@pytest.mark.parametrize("name", ["quakeml", "ims", "csv"])
@pytest.mark.parametrize("fill", [add_own_event, lambda db: save_events(db, [FULL])], ids=["own", "imported"])
def test_importing_our_own_export_changes_nothing(db, tmp_path, name, fill):
    fill(db)
    before = stored(db), rows(db)
    (path := tmp_path / f"export.{name}").write_bytes(written(name, before[0]))
    source = Source.of(path)
    events = [each for batch in recognise(source).read(source) for each in batch.events]
    assert counts(save_events(db, events)) == (0, 0, 1)
    assert (stored(db), rows(db)) == before


def test_another_centre_takes_our_export_as_simulated_if_it_was(db, tmp_path):
    save_events(db, read(tmp_path / "b", written("ims", [replace(FULL, simulated=True)])).events)
    assert db.execute(select(Event.simulated, Event.description, Event.event_type)).one() == (
        True,
        "Altai",
        "quarry blast",
    )
