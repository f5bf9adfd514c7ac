"""Folders of metadata as centres keep them: repeated, corrected, and cut into epochs by the day."""

from datetime import UTC, datetime

import pytest

from tests.support.bulletins import arrival, event, origin, written
from tests.support.metadata_files import channel, response, station, stationxml
from tests.support.tables import LOAD_DATE, css_table
from tests.support.waveform_files import miniseed, saved
from vestnik.jobs.intake.importer import import_paths
from vestnik.jobs.intake.summary import Count
from vestnik.store.channels import find_station


def station_list(folder, name, latitude):
    return saved(folder, f"network,station,latitude,longitude\nKZ,KKAR,{latitude},70.5\n", name)


def latitude(centre):
    with centre.transaction() as db:
        return find_station(db, "KZ", "KKAR").latitude


@pytest.fixture
def disagreeing(centre, tmp_path):
    """Two files of one format that place one station differently, imported once."""
    station_list(tmp_path, "a.csv", 43.1)
    station_list(tmp_path, "b.csv", 43.2)
    import_paths(centre, [tmp_path])
    return tmp_path


@pytest.mark.parametrize("dry_run", [False, True])
def test_files_that_disagree_change_nothing_the_second_time(centre, disagreeing, dry_run):
    assert import_paths(centre, [disagreeing], dry_run=dry_run).epochs == Count(unchanged=2)
    assert latitude(centre) == 43.2


@pytest.mark.parametrize("name", ["a.csv", "b.csv"])
def test_a_correction_to_either_file_stands_and_then_nothing_changes(centre, disagreeing, name):
    station_list(disagreeing, name, 43.3)
    assert import_paths(centre, [disagreeing]).epochs == Count(updated=1, unchanged=1)
    assert import_paths(centre, [disagreeing]).epochs == Count(unchanged=2)
    assert latitude(centre) == 43.3


@pytest.mark.parametrize(
    ("end", "is_missing"), [("23:59:59", False), ("23:59:59.9999", False), ("23:59:55", True)]
)
def test_the_last_second_of_a_day_between_two_epochs_is_not_missing_metadata(
    centre, tmp_path, end, is_missing
):
    epochs = channel(end=f"2020-12-31T{end}"), channel(response(volts=400), start="2021-01-01T00:00:00")
    saved(tmp_path, stationxml(station(*epochs)), "station.xml")
    saved(tmp_path, miniseed(channel="KZ.KKAR.00.SHZ", start=datetime(2020, 12, 31, 23, 59, 50, tzinfo=UTC)))
    assert bool(import_paths(centre, [tmp_path]).without_response) == is_missing


def test_a_css_table_of_no_use_is_skipped_in_plain_words(centre, tmp_path):
    css_table(tmp_path, "site", {})
    saved(tmp_path, f"KZ       Kazakhstan   -    -     -1 {LOAD_DATE}\n", "db.network")
    summary = import_paths(centre, [tmp_path])
    assert summary.formats == {"CSS 3.0": 1}
    assert [each.reason for each in summary.skipped] == ["a CSS 3.0 table that Vestnik has no use for"]


def test_a_stray_byte_in_utf8_is_reported_with_its_line(centre, tmp_path):
    rows = "station,name,lat,lon\r\nKKAR,Каратау,43.1,70.5\r\n".encode() + b"ZUR,Z\xfcrich,47.4,8.5\r\n"
    summary = import_paths(centre, [saved(tmp_path, rows)])
    assert summary.epochs == Count(new=2)
    assert [problem.reason.partition(" is not")[0] for problem in summary.problems] == [
        "line 3: the byte 0xFC"
    ]


def test_a_second_import_of_a_bulletin_names_the_same_stations_without_coordinates(centre, tmp_path):
    saved(tmp_path, written("quakeml", [event(origin(arrivals=(arrival("MKAR"),)))]))
    first, second = (import_paths(centre, [tmp_path]).without_coordinates for _ in range(2))
    assert [name.partition(".")[2] for name in first] == ["MKAR"]
    assert second == first
