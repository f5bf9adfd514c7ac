from datetime import UTC, datetime, timedelta
from itertools import permutations

from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, Detail, Position, StationRecord
from vestnik.records.time import MICROSECOND, Span
from vestnik.store.channels import ensure_station, find_channel
from vestnik.store.epochs import epoch_at, epochs_over, position_at, response_or_reason
from vestnik.store.inventory import save_inventory
from vestnik.store.tables.inventory import Channel, ChannelEpoch


def year(number):
    return number and datetime(number, 1, 1, tzinfo=UTC)


def epoch(start, end=None, detail=Detail.STAGES, from_header=False):
    return ChannelEpoch(start=year(start), end=year(end), response_detail=detail, from_header=from_header)


def winner(*epochs):
    (only,) = {epoch_at(Channel(epochs=list(order)), year(2020)) for order in permutations(epochs)}
    return only


def placed(network, latitude, **more):
    return StationRecord(network=network, code="KKAR", position=Position(latitude, 70.5), **more)


def test_the_new_epoch_applies_exactly_on_a_boundary():
    channel = Channel(epochs=[old := epoch(2000, 2010), new := epoch(2010, 2020)])
    assert epoch_at(channel, year(2010) - MICROSECOND) is old
    assert epoch_at(channel, year(2010)) is new
    assert epoch_at(channel, year(2020)) is None


def test_of_overlapping_epochs_the_later_start_wins():
    assert winner(epoch(None), epoch(2000), latest := epoch(2010)) is latest


def test_a_fuller_response_beats_a_later_start():
    assert winner(full := epoch(2000), epoch(2010, detail=Detail.SENSITIVITY)) is full


def test_any_metadata_beats_a_waveform_header():
    assert winner(real := epoch(2000, detail=Detail.NONE), epoch(2010, from_header=True)) is real


def test_a_span_is_cut_only_where_the_epoch_in_force_changes():
    outer, inner = epoch(2000, 2010), epoch(2004, 2006)
    channel = Channel(epochs=[outer, inner, epoch(2001, 2002, Detail.NONE)])
    assert epochs_over(channel, Span(year(1999), year(2011))) == [
        (Span(year(start), year(end)), in_force)
        for start, end, in_force in [
            (1999, 2000, None),
            (2000, 2004, outer),
            (2004, 2006, inner),
            (2006, 2010, outer),
            (2010, 2011, None),
        ]
    ]


def test_a_missing_response_has_its_reason():
    assert response_or_reason(None) == "no response covers this time"
    assert response_or_reason(ChannelEpoch(unusable_because="it ends in volts")) == "it ends in volts"


def test_a_position_is_that_of_the_time_asked_for_or_else_the_latest(db):
    moves = [placed("KZ", 41, start=year(2000), end=year(2010)), placed("KZ", 42, start=year(2010))]
    save_inventory(db, [], moves, [])
    station = ensure_station(db, "KZ", "KKAR")
    assert [position_at(db, station, year(n)).latitude for n in (2005, 2015, 1990)] == [41, 42, 42]


def test_a_channel_stands_where_its_metadata_says_but_not_where_its_header_does(db):
    elements = [
        ChannelRecord(id=ChannelId("KZ", "KKAR", place, "SHZ"), position=Position(43, 70), from_header=header)
        for place, header in (("01", False), ("02", True))
    ]
    save_inventory(db, [], [placed("KZ", 41)], elements)
    channels = [find_channel(db, str(record.id)) for record in elements]
    assert [position_at(db, each.station, year(2020), each).latitude for each in channels] == [43, 41]


def test_a_station_without_a_network_borrows_a_position_only_from_a_lone_namesake(db):
    unknown = ensure_station(db, "XX", "KKAR")
    save_inventory(db, [], [placed("KZ", 41)], [])
    assert position_at(db, unknown, year(2020)).latitude == 41
    assert position_at(db, ensure_station(db, "IU", "KKAR"), year(2020)) is None
    save_inventory(db, [], [placed("II", 42)], [])
    assert position_at(db, unknown, year(2020)) is None


def test_an_epoch_that_ends_at_23_59_59_lasts_until_midnight():
    midnight = datetime(2013, 1, 6, tzinfo=UTC)
    old = ChannelEpoch(end=midnight - timedelta(seconds=1), from_header=False, response_detail=0)
    new = ChannelEpoch(start=midnight, from_header=False, response_detail=0)
    around = Span(midnight, midnight).widened(60, 60)
    assert epochs_over(Channel(epochs=[old, new]), around) == [
        (Span(around.start, midnight), old),
        (Span(midnight, around.end), new),
    ]
