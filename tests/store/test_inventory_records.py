"""Metadata through the database and out again as StationXML."""

from datetime import UTC, datetime
from io import BytesIO

import numpy as np
import obspy
import pytest
from obspy.io.stationxml.core import validate_stationxml
from sqlalchemy import select

from tests.support import metadata_files as files
from tests.support.metadata_files import OBSPY, channel, station, stationxml
from vestnik.formats.metadata.stationxml_writer import write
from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Level, Position, StationRecord
from vestnik.records.time import DAY
from vestnik.store.channels import ensure_channel
from vestnik.store.inventory import save_inventory
from vestnik.store.inventory_records import inventory_tree, station_epochs
from vestnik.store.tables.inventory import Station


def save(db, contents):
    return save_inventory(db, contents.networks, contents.stations, contents.channels)


def document(db, level=Level.RESPONSE):
    selection = [each for row in db.scalars(select(Station)) for each in station_epochs(db, row)]
    written = b"".join(write(inventory_tree(db, selection, level), level))
    assert validate_stationxml(BytesIO(written)) == (True, ())
    return written


def served(db, level=Level.RESPONSE):
    return obspy.read_inventory(BytesIO(document(db, level)), "STATIONXML")


def in_order(inventory):
    for network in inventory:
        network.stations.sort(key=lambda each: (each.code, each.start_date))
        for each in network:
            each.channels.sort(key=lambda c: (c.location_code, c.code, c.start_date))
    return sorted(inventory.networks, key=lambda network: network.code)


@pytest.mark.parametrize("name", ["core/data/BW_GR_misc.xml", "signal/tests/data/IUANMO.xml"])
def test_stationxml_survives_a_round_trip(db, name):
    save(db, files.read_path(OBSPY / name))
    assert in_order(served(db)) == in_order(obspy.read_inventory(OBSPY / name))


def test_importing_what_was_served_changes_nothing(db, tmp_path):
    save(db, files.read(tmp_path, stationxml()))
    changes = save(db, files.read(tmp_path, document(db)))
    assert (changes.new, changes.station_ids) == (0, set())


@pytest.mark.parametrize(
    "text",
    [files.resp(), files.seiscomp(), files.sacpz(network="KZ", station="KKAR", channel="SHZ")],
    ids=["RESP", "SeisComP", "SAC"],
)
def test_other_formats_are_served_with_responses_that_evalresp_can_use(db, tmp_path, text):
    save(db, files.read(tmp_path, text))
    frequency_hz = np.array([0.1, 1, 10])
    response = served(db)[0][0][0].response.get_evalresp_response_for_frequencies(frequency_hz, "VEL")
    assert response == pytest.approx(files.geophone(frequency_hz), rel=1e-4)


def test_each_level_stops_where_the_specification_says(db, tmp_path):
    save(db, files.read(tmp_path, stationxml()))
    assert served(db, Level.NETWORK)[0].stations == []
    assert served(db, Level.STATION)[0][0].channels == []
    brief = served(db, Level.CHANNEL)[0][0][0].response
    assert (brief.instrument_sensitivity.value, brief.response_stages) == (files.GAIN, [])


def test_an_unknown_position_is_marked_and_is_still_unknown_when_read_back(db, tmp_path):
    ensure_channel(db, ChannelId.parse("KZ.KKAR..SHZ"))
    assert "Not known, and written as 0: Latitude, Longitude" in served(db)[0][0].comments[0].value
    contents = files.read(tmp_path, document(db))
    assert (contents.stations, contents.channels[0].position) == ([], None)


def test_a_name_from_a_table_stays_text(db):
    listed = StationRecord(network="XX", code="A", position=Position(1, 2), name="<script>&\x07</script>")
    save_inventory(db, [], [listed], [])
    assert served(db)[0][0].site.name == "<script>&</script>"


def test_days_of_like_waveform_headers_are_served_as_one_epoch(db):
    first = datetime(2020, 1, 1, tzinfo=UTC)
    for day in (first, first + DAY):
        common = {"position": Position(43.1, 70.5), "start": day, "end": day + DAY, "from_header": True}
        header = ChannelRecord(id=ChannelId.parse("KZ.KKAR..SHE"), azimuth_deg=-90.0, **common)
        save_inventory(db, [], [StationRecord(network="KZ", code="KKAR", **common)], [header])
    ((only,),) = served(db)[0]
    assert (only.start_date, only.end_date, only.azimuth) == (first, first + 2 * DAY, 270)


def test_a_channel_is_served_once_under_the_station_epoch_that_it_starts_in(db, tmp_path):
    epochs = station(channel()), station(channel(start="2022-06-01"), start="2022-01-01")
    save(db, files.read(tmp_path, stationxml(*epochs)))
    assert [[c.start_date.year for c in each] for each in served(db)[0]] == [[2020], [2022]]
