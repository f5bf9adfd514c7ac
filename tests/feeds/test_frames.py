from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.feeds import records
from tests.support.seedlink_server import log_record
from vestnik.errors import BadInput
from vestnik.feeds.patterns import Pattern
from vestnik.feeds.seedlink.frames import Framer, Info, Packet
from vestnik.feeds.seedlink.subscription import listed_stations, selector

RECORD = records("KZ.MK31..BHZ", 0)
STREAM = b"".join(
    [
        b"OK\r\n",
        b"SLINFO *" + log_record(b"<seedlink>"),
        b"SLFFFFFF" + RECORD,
        b"SLINFO  " + log_record(b"</seedlink>"),
        b"SL00001a" + RECORD,
        b"END",
    ]
)


def frames_of(pieces):
    framer, frames = Framer(), []
    for piece in pieces:
        framer.add(piece)
        frames += iter(framer.frame, None)
    return frames


@given(st.lists(st.integers(0, len(STREAM))))
def test_frames_do_not_depend_on_where_the_stream_is_cut(cuts):
    edges = [0, *sorted(cuts), len(STREAM)]
    assert frames_of(STREAM[a:b] for a, b in pairwise(edges)) == [
        "OK",
        Packet(0xFFFFFF, RECORD),
        Info(b"<seedlink></seedlink>"),
        Packet(26, RECORD),
        "END",
    ]


@given(st.integers(0, len(STREAM)), st.integers(0, 600), st.binary(max_size=40))
def test_damage_raises_nothing_but_bad_input(at, lost, junk):
    with suppress(BadInput):
        for frame in frames_of([STREAM[:at] + junk + STREAM[at + lost :]]):
            assert not isinstance(frame, Packet) or len(frame.record) == 512
            assert not isinstance(frame, Info) or listed_stations(frame) == set()


def test_a_listed_station_cannot_put_a_command_into_the_handshake():
    stations = b'<station network="KZ" name="A&#13;BYE"/><station network="KZ" name="B" note="\xe9"/>'
    assert listed_stations(Info(b"<seedlink>%b</seedlink>" % stations)) == {("KZ", "B")}


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("KZ", "???"),
        ("KZ.*.00.BH?", "00BH?"),
        ("KZ.*.*.B*", "B??"),
        ("KZ.*.--.*Z", "??Z"),
        ("KZ.*.1?.BHZ*", "BHZ"),
        ("KZ.*.10.*H*", "10???"),
    ],
)
def test_a_selector_lets_through_all_that_its_pattern_matches(pattern, expected):
    assert selector(Pattern.parse(pattern)) == expected
