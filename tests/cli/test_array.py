"""Making, changing and removing arrays, and what `export` and `import` then say of them."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import event, func, select, text

from tests.support.alerts import command
from tests.support.api_rows import add_channel, add_detection, add_event
from tests.support.array_rows import NEW_YEAR, add_array, add_sounds
from tests.support.processes import wait_until
from tests.support.series import counts, trace_of
from tests.support.tables import css_table
from vestnik.errors import VestnikError
from vestnik.jobs import table
from vestnik.jobs.array_removal import remove_array
from vestnik.jobs.runner import sign_of_life
from vestnik.pipeline import work
from vestnik.records.time import HOUR, Span
from vestnik.simulate.arrays import positions, spiral_km
from vestnik.store.array_members import arrays_of
from vestnik.store.arrays import matching_channels
from vestnik.store.queries.detections import DetectionFilter, list_detections
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.bulletin import Arrival
from vestnik.store.tables.detections import Detection
from vestnik.store.tables.jobs import Job, JobState
from vestnik.web.api.items.detections import DetectionItem

TRIANGLE_KM = [(0, 0), (3, 0), (0, 4)]


def run(centre, words):
    return command(centre, *shlex.split(words)).output


def export(centre, words):
    return json.loads(command(centre, "export", *words.split()).stdout)


def record(centre, names, offset_km, origin=(46.8, 82.3)):
    with centre.transaction() as db:
        for name, at in zip(names, positions(np.array(offset_km, float), origin), strict=True):
            channel = add_channel(db, name, at.latitude, at.longitude)
            centre.archive.add(db, [trace_of(counts(40), start=NEW_YEAR + HOUR / 2, channel=channel.codes)])


def numbered(form, count):
    return [form.format(n) for n in range(count)]


def take_jobs(centre):
    with centre.transaction() as db:
        return db.scalars(text("delete from job returning stage")).all()


def test_adding_says_what_it_took_in_and_only_a_change_plans_work(centre):
    record(centre, numbered("KZ.MK0{}..SHZ", 3), TRIANGLE_KM)
    assert "3 seismic elements, aperture 5.0 km, timed at KZ.MK00..SHZ" in run(
        centre, "array add MKAR KZ.MK*"
    )
    assert take_jobs(centre) == ["array"]
    assert "Nothing changed" in run(centre, "array add mkar KZ.MK*")
    assert take_jobs(centre) == []
    assert "fewer than three elements" in run(centre, "array add MKAR KZ.MK00 KZ.MK01")
    assert take_jobs(centre) == ["array"]
    assert [(a["name"], a["patterns"]) for a in export(centre, "arrays")] == [
        ("MKAR", ["KZ.MK00", "KZ.MK01"])
    ]


def test_a_line_and_a_pattern_that_matches_nothing_are_taken_with_a_warning(centre):
    record(centre, numbered("KZ.L{}..BDF", 3), [(0, 0), (0.1, 0), (0.3, 0)])
    said = run(centre, "array add LINE KZ.L* KZ.LATER")
    assert "3 infrasound elements, aperture 300 m" in said
    assert "stand in a line" in said
    assert "no channel matches 'KZ.LATER' yet" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("add IM.IL* IM.IM*", "cannot name an array"),
        ("add a/b IM.IL*", "cannot name an array"),
        ("add A ''", "not a pattern"),
        ("add A IM.IL01..SHZ.sac", "not a pattern"),
        ("add A IM.IL0[12]", "not a pattern"),
        ("remove NONE", "no array NONE"),
        ("delay TEST SY.AR01", "not PATTERN=SECONDS"),
        ("delay TEST SY.AR01=nan", "within 5 seconds"),
        ("delay TEST SY.OTHER=0.1", "No channel of TEST"),
    ],
)
def test_what_cannot_be_meant_is_refused(centre, words, cause):
    with centre.transaction() as db:
        add_array(db)
    with pytest.raises(VestnikError, match=cause):
        run(centre, f"array {words}")


def test_a_pattern_takes_in_the_same_channels_in_python_as_in_postgres(db):
    names = ["IM.IL01..SHZ", "IM.IL01.00.BHZ", "IM.I53H1..BDF", "XX.IL01..sz", "XX.IM.IL.SHZ"]
    for name in names:
        add_channel(db, name)
    db.add(array := Array(name="TEST", patterns=[]))
    for pattern in (
        "IM",
        "im.il*",
        "*.IL01",
        "*.*.--",
        "*.*..S*",
        "*.*.??",
        "I?.*.*.B?Z",
        "*Z",
        "*.I_01",
        "*.*.*.SZ",
    ):
        array.patterns = [pattern, "ZZ.NONE"]
        assert set(arrays_of(db, names)) == {c.name for c in matching_channels(db, array.patterns)}, pattern


def test_export_gives_offsets_delays_and_bands(centre):
    record(centre, numbered("KZ.MK0{}..SHZ", 3), TRIANGLE_KM)
    for words in ("add MKAR KZ.MK*", "delay MKAR KZ.MK01=0.04 KZ.MK02=-0.1", "delay MKAR KZ.MK01=0"):
        run(centre, f"array {words}")
    [part] = export(centre, "arrays")[0]["parts"]
    elements = [(e["east_km"], e["north_km"], e["delay_s"]) for e in part["elements"]]
    assert np.array(elements) == pytest.approx(np.array([(0, 0, 0), (3, 0, 0), (0, 4, -0.1)]), abs=1e-3)
    assert (part["kind"], part["rate_hz"], part["latest_hour"]) == ("seismic", 40, None)
    assert all(band["beams"] > 1 and band["high_hz"] < 20 for band in part["bands"])


def test_an_arrays_detections_go_by_its_name(centre):
    with centre.transaction() as db:
        add_sounds(db, *add_array(db), [(0.1, 355), (0.2, 5), (0.3, 180)])
        add_detection(db, "SY.AR00..BDF")

    def directions(flags):
        return [item["back_azimuth_deg"] for item in export(centre, f"detections --order oldest {flags}")]

    assert directions("--station test") == directions("--array T*") == [355, 5, 180]
    assert directions("--station AR00") == [None]
    assert directions("--from-back-azimuth-deg 350 --to-back-azimuth-deg 10") == [355, 5]
    assert directions("--from-back-azimuth-deg 10 --to-back-azimuth-deg 350") == [180]
    item = export(centre, "detections --array TEST")[0]
    assert (item["station"], item["channel"]) == ("TEST", "SY.AR00..BDF")


def test_detections_of_several_arrays_are_listed_in_one_query(centre):
    with centre.transaction() as db:
        for stem in ("AA", "BB"):
            add_sounds(db, *add_array(db, stem, stem=stem), [(0.1, 10)])
    with centre.transaction() as db:
        queries = []
        event.listen(db, "do_orm_execute", queries.append)
        items = [DetectionItem.model_validate(row) for row in list_detections(DetectionFilter()).each(db)]
    assert ([item.station for item in items], len(queries)) == (["BB", "AA"], 1)


def test_removing_keeps_only_the_detections_that_an_origin_uses(centre):
    with centre.transaction() as db:
        add_sounds(db, *add_array(db), [(0.1, 10), (0.2, 20)])
        used = db.scalar(select(Detection).filter_by(back_azimuth_deg=20))
        add_event(db).preferred_origin.arrivals.append(Arrival(detection=used, phase="I"))
    run(centre, "array source add TEST Flare --back-azimuth 20")
    run(centre, "array remove TEST")
    [kept] = export(centre, "detections --include superseded")
    assert (kept["back_azimuth_deg"], kept["superseded"], kept["array"]) == (20, True, None)
    assert export(centre, "arrays") == export(centre, "sources") == []


def test_removing_waits_for_a_running_job_and_takes_what_it_saved(centre):
    with centre.transaction() as db:
        array, channel = add_array(db)
        table.request(db, work.array("TEST", Span(NEW_YEAR, NEW_YEAR + HOUR)))
        (job := db.scalars(select(Job)).first()).state = JobState.RUNNING

    def remove():
        with centre.transaction() as db:
            return remove_array(db, array)

    def is_waiting():
        with centre.transaction() as db:
            here = "datname = current_database() and wait_event = 'advisory'"
            return db.scalar(text(f"select count(*) from pg_stat_activity where {here}"))

    with ThreadPoolExecutor() as pool, sign_of_life(centre, job.id):
        removal = pool.submit(remove)
        wait_until(is_waiting, "the removal waits", 60)
        with centre.transaction() as db:
            add_sounds(db, array, channel, [(0.1, 10)])
            table.request(db, [work.sources("TEST", NEW_YEAR)])
            table.finish(db, job.id)
    assert removal.result() == (1, 0)
    with centre.transaction() as db:
        assert [db.scalar(select(func.count()).select_from(kind)) for kind in (Array, Detection, Job)] == [
            0
        ] * 3


def suggestions(centre):
    lines = run(centre, "array list").splitlines()
    return [line.partition("#")[0].strip().removeprefix("vestnik ") for line in lines if "  #" in line]


def test_close_or_numbered_sensors_are_suggested_and_a_local_network_is_not(centre):
    record(centre, numbered("GR.GRA{}..BHZ", 9), spiral_km(9, 60))
    record(
        centre, [f"CA.{code}..HHZ" for code in ("ARBS", "CEST", "CORG", "CSOR")], spiral_km(4, 30), (42, 1)
    )
    record(centre, numbered("XX.W22{}..HDF", 4), spiral_km(4, 1), (33, -108))
    record(centre, ["XX.W229..HDF"], [(0, 0)], (33, -110))
    record(centre, [f"IU.ANMO.{n}0.BHZ" for n in range(3)], [(0, 0)] * 3, (35, -106))
    assert suggestions(centre) == ["array add GRA 'GR.GRA*'", "array add W22 XX.W220 XX.W221 XX.W222 XX.W223"]
    for words in suggestions(centre):
        run(centre, words)
    assert suggestions(centre) == []


def test_a_suggestion_never_has_the_name_of_an_array_that_it_would_replace(centre):
    record(centre, numbered("YJ.BRP{}..EDF", 4), spiral_km(4, 0.15))
    run(centre, "array add brp XX.OTHER")
    assert suggestions(centre) == ["array add BRP-2 'YJ.BRP*'"]


def sites(codes, aperture_km, origin, **columns):
    places = positions(spiral_km(len(codes), aperture_km), origin)
    return [
        {"sta": code, "ondate": 2000001, "lat": at.latitude, "lon": at.longitude, **columns}
        for code, at in zip(codes, places, strict=True)
    ]


def test_import_suggests_the_array_that_its_coordinates_reveal(centre, tmp_path):
    with centre.transaction() as db:
        for n in range(3):
            codes = add_channel(db, f"XX.BRP{n}..EDF", None, None).codes
            centre.archive.add(db, [trace_of(counts(40), channel=codes)])
    css_table(tmp_path, "site", *sites(numbered("BRP{}", 3), 0.2, (39, -110)))
    assert "vestnik array add BRP 'XX.BRP*'  # 3 infrasound elements" in run(centre, f"import {tmp_path}")


def test_css_tables_make_their_arrays_once_and_leave_a_users_alone(centre, tmp_path):
    rows = [
        *sites(numbered("MK0{}", 4), 5, (46.8, 82.3), statype="ss", refsta="MKAR"),
        *sites(numbered("BVA{}", 3), 4, (53, 70), statype="ss", refsta="BVAR"),
        *sites(numbered("KUR0{}", 3), 20, (50.6, 78.5), statype="ss"),
        *sites(numbered("NET{}", 3), 20, (42, 1), statype="ss"),
        {"sta": "MKAR", "ondate": 2000001, "lat": 46.8, "lon": 82.3, "statype": "ar", "refsta": "MKAR"},
        {"sta": "KURK", "ondate": 2000001, "lat": 50.6, "lon": 78.5, "statype": "ar"},
        {"sta": "AKTO", "ondate": 2000001, "lat": 50.4, "lon": 58.0, "statype": "ss", "refsta": "AKTO"},
    ]
    groups = {
        "KURK": numbered("KUR0{}", 3),
        "LOCAL": numbered("NET{}", 3),
        "IMS": [row["sta"] for row in rows],
    }
    css_table(tmp_path, "site", *rows)
    css_table(
        tmp_path, "affiliation", *({"net": net, "sta": sta} for net, own in groups.items() for sta in own)
    )
    run(centre, "array add BVAR KZ.MINE")

    assert "2 new: KURK, MKAR" in run(centre, f"import {tmp_path}")
    assert "Nothing was new" in run(centre, f"import {tmp_path}")
    assert {array["name"]: array["patterns"] for array in export(centre, "arrays")} == {
        "BVAR": ["KZ.MINE"],
        "KURK": numbered("*.KUR0{}", 3),
        "MKAR": numbered("*.MK0{}", 4),
    }


def test_a_css_array_is_not_made_again_beside_a_users_of_another_name(centre, tmp_path):
    record(centre, numbered("KZ.MK0{}..SHZ", 3), TRIANGLE_KM)
    run(centre, "array add PS23 KZ.MK*")
    css_table(tmp_path, "site", *sites(numbered("MK0{}", 3), 5, (46.8, 82.3), refsta="MKAR"))
    run(centre, f"import {tmp_path}")
    assert [array["name"] for array in export(centre, "arrays")] == ["PS23"]
