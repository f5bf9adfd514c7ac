"""Whatever is done to a file, a reader gives records or a clear refusal, and the records can be written."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.bulletins import format_of, obspy_file, written
from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.bulletins.writers import WRITERS

SAMPLES = [
    ("iaspei", "ipe202409sel_ims.txt"),
    ("nordic", "sfile_highaccuracy"),
    ("nordic", "03-0345-23L.S202101"),
    ("nlloc", "nlloc.qml"),
]
JUNK = st.sampled_from([b"", b"\n", b"-", b"9e99", b"nan", b"99999", b"    ", b"\0", b"*"]) | st.binary(
    max_size=4
)


@pytest.mark.parametrize("sample", SAMPLES)
@given(edits=st.lists(st.tuples(st.integers(0, 10**6), JUNK), max_size=8))
def test_only_bad_input_escapes(tmp_path, sample, edits):
    clean = obspy_file(*sample)
    data = bytearray(clean.read_bytes())
    for place, junk in edits:
        start = place % len(data)
        data[start : start + max(len(junk), 1)] = junk
    (path := tmp_path / "damaged").write_bytes(data)
    with suppress(BadInput):
        for batch in format_of(Source.of(clean)).read(Source.of(path)):
            assert all(abs(origin.latitude) <= 90 for event in batch.events for origin in event.origins)
            assert all(written(name, batch.events) for name in WRITERS)
