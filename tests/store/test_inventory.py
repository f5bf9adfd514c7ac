from datetime import UTC, datetime
from itertools import permutations

import numpy as np
import pytest
from sqlalchemy import event as hooks

from tests.support import metadata_files as files
from tests.support.metadata_files import GAIN, channel, response, station, stationxml
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Position, StationRecord
from vestnik.records.response import Quantity
from vestnik.store.channels import ensure_channel, find_channel, find_station
from vestnik.store.inventory import InventoryChanges, metadata_warnings, save_inventory

NAME = "KZ.KKAR.00.SHZ"
BARE = stationxml(station(channel(files.sensitivity(), end="2599-12-31T23:59:59")))
SACPZ = files.sacpz(
    network="KZ",
    station="KKAR",
    location="00",
    channel="SHZ",
    start="2020-01-01",
    latitude=43.2,
    longitude=70.5,
)


@pytest.fixture
def save(db, tmp_path):
    def saved(text):
        contents = files.read(tmp_path, text)
        return save_inventory(db, contents.networks, contents.stations, contents.channels)

    return saved


def only_epoch(db):
    db.expire_all()
    (epoch,) = find_channel(db, NAME).epochs
    return epoch


def gain(epoch):
    return abs(epoch.response.at(np.array([files.AT_HZ]), Quantity.VELOCITY))[0]


def test_new_epochs_are_counted_and_name_their_station(db, save):
    changes = save(stationxml())
    stored = find_station(db, "KZ", "KKAR")
    assert changes == InventoryChanges(new=2, station_ids={stored.id})
    assert (stored.name, stored.latitude, stored.longitude, stored.elevation_m) == (
        "Каратау",
        43.1,
        70.5,
        520,
    )


@pytest.mark.parametrize("texts", list(permutations([BARE, files.resp(end="2021,001"), SACPZ])), ids=range(6))
def test_the_description_and_the_fullest_response_are_kept_in_any_order(db, save, texts):
    for text in texts:
        save(text)
    epoch = only_epoch(db)
    assert (epoch.latitude, epoch.sensor, epoch.dip_deg) == (43.1, "Geophone", -90)
    assert (epoch.quantity, gain(epoch)) == (Quantity.VELOCITY, pytest.approx(GAIN, rel=1e-3))
    assert epoch.end == datetime(2021, 1, 1, tzinfo=UTC)


def test_importing_a_folder_again_changes_nothing_though_its_formats_disagree(save):
    folder = [BARE, stationxml(), files.resp(volts=210), files.seiscomp(), SACPZ]
    for text in folder:
        save(text)
    for again in map(save, folder):
        assert (again.new, again.updated, again.station_ids) == (0, 0, set())


def test_the_same_response_in_a_second_format_changes_nothing(save):
    save(stationxml())
    assert save(files.resp()) == InventoryChanges(unchanged=1)


def test_a_corrected_file_replaces_its_epoch_and_the_old_file_restores_it(db, save):
    save(stationxml())
    changes = save(stationxml(station(channel(response(volts=400)))))
    assert (changes.updated, changes.unchanged, len(changes.station_ids)) == (1, 1, 1)
    assert gain(only_epoch(db)) == pytest.approx(2 * GAIN, rel=1e-3)
    save(stationxml())
    assert gain(only_epoch(db)) == pytest.approx(GAIN, rel=1e-3)


def test_a_correction_may_come_in_another_format(db, save):
    save(stationxml())
    save(files.resp(volts=400))
    assert gain(only_epoch(db)) == pytest.approx(2 * GAIN, rel=1e-3)


def test_a_correction_may_reopen_an_epoch(db, save):
    save(stationxml(station(channel(end="2021-01-01"))))
    save(stationxml())
    assert only_epoch(db).end is None


def test_an_unusable_response_does_not_replace_a_usable_one(db, save):
    save(stationxml())
    save(files.resp(volts=1e40))
    assert gain(only_epoch(db)) == pytest.approx(GAIN, rel=1e-3)


def test_a_new_name_is_an_update_that_makes_no_result_stale(db, save):
    save(stationxml())
    assert save(stationxml(station(channel(), name="Karatau"))) == InventoryChanges(updated=1, unchanged=1)
    assert find_station(db, "KZ", "KKAR").name == "Karatau"


def test_an_epoch_repeated_in_one_file_is_stored_once(db, save):
    text = stationxml(station(channel(response(volts=400)), channel(), channel(files.sensitivity())))
    save(text)
    assert gain(only_epoch(db)) == pytest.approx(GAIN, rel=1e-3)
    assert save(text).updated == 0


def test_a_station_stands_where_its_latest_epoch_says(db, save):
    save(stationxml(station(start="2022-01-01", latitude=44), station()))
    assert find_station(db, "KZ", "KKAR").latitude == 44


def test_a_station_without_epochs_stands_where_its_channel_does(db, save):
    save(files.resp())
    assert find_station(db, "KZ", "KKAR").latitude is None
    save(SACPZ)
    assert find_station(db, "KZ", "KKAR").latitude == 43.2


@pytest.mark.parametrize("header_first", [True, False])
def test_a_waveform_header_never_outranks_metadata(db, save, header_first):
    start = datetime(2023, 1, 1, tzinfo=UTC)
    header = StationRecord(network="KZ", code="KKAR", position=Position(1, 2), start=start, from_header=True)
    steps = [lambda: save_inventory(db, [], [header], []), lambda: save(stationxml())]
    for step in steps if header_first else reversed(steps):
        step()
    assert find_station(db, "KZ", "KKAR").latitude == 43.1


def test_a_position_with_no_network_makes_the_results_of_its_namesake_stale(db):
    waiting = ensure_channel(db, ChannelId.parse(NAME))
    listed = StationRecord(network="XX", code="KKAR", position=Position(43.1, 70.5))
    assert waiting.station_id in save_inventory(db, [], [listed], []).station_ids


def test_overlapping_epochs_with_different_gains_are_warned_of(db, save):
    save(stationxml(station(channel(), channel(response(volts=400), start="2021-03-04"))))
    assert metadata_warnings(find_channel(db, NAME)) == [
        "The epochs from 2020-01-01 and from 2021-03-04 overlap, and their gains at 1 Hz differ by a "
        "factor of 2. The one from 2021-03-04 is used."
    ]


def test_epochs_that_agree_or_only_touch_are_not_warned_of(db, save):
    epochs = [
        channel(response(volts=400), end="2021-03-03T24:00:00"),
        channel(start="2021-03-04"),
        channel(start="2022-01-01"),
    ]
    save(stationxml(station(*epochs)))
    assert metadata_warnings(find_channel(db, NAME)) == []


def test_a_warning_about_one_of_several_epochs_says_which(db, save):
    save(stationxml(station(channel(response(volts=1e40), end="2021-01-01"), channel(start="2021-01-01"))))
    (warning,) = metadata_warnings(find_channel(db, NAME))
    assert "any real instrument" in warning
    assert warning.endswith("the epoch from 2020-01-01.")


def test_many_epochs_are_saved_with_no_statement_for_each(db):
    stations = [StationRecord(network="KZ", code=f"S{n}", position=Position(n / 10, 70)) for n in range(100)]
    channels = [ChannelRecord(id=ChannelId("KZ", each.code, "", "BHZ")) for each in stations]
    statements = []
    hooks.listen(db.connection(), "before_cursor_execute", lambda *details: statements.append(details))
    assert save_inventory(db, [], stations, channels).new == 200
    assert len(statements) < 30
    assert find_station(db, "KZ", "S99").latitude == 9.9
