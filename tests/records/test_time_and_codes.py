from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.series import NOON, counts, trace_of
from vestnik.errors import BadInput
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, difference, union
from vestnik.records.waveform import joined

ranges = st.lists(st.tuples(st.integers(0, 60), st.integers(1, 15)), max_size=8)


def spans(pairs):
    return [Span(NOON + timedelta(seconds=a), NOON + timedelta(seconds=a + n)) for a, n in pairs]


def seconds_in(found):
    return {n for span in found for n in range(80) if NOON + timedelta(seconds=n) in span}


@given(ranges, ranges)
def test_spans_combine_as_sets_do(kept, holes):
    kept, holes = spans(kept), spans(holes)
    assert seconds_in(union(kept)) == seconds_in(kept)
    assert seconds_in(difference(kept, holes)) == seconds_in(kept) - seconds_in(holes)


def test_a_span_that_ends_at_midnight_does_not_touch_the_next_day_even_before_1970():
    span = Span(datetime(1966, 3, 20, 5, tzinfo=UTC), datetime(1966, 3, 22, tzinfo=UTC))
    assert list(span.days()) == [date(1966, 3, 20), date(1966, 3, 21)]


@given(st.sampled_from([1.0, 20.0, 40.000016, 100 / 3]), st.integers(0, 30_000_000))
def test_cutting_a_trace_anywhere_loses_and_repeats_no_sample(rate_hz, cut_us):
    trace, cut = trace_of(counts(900), rate_hz=rate_hz), NOON + timedelta(microseconds=cut_us)
    halves = [trace.within(Span(NOON, cut)), trace.within(Span(cut, NOON + timedelta(days=1)))]
    [whole] = joined(halves)
    assert whole.samples.tolist() == trace.samples.tolist()


def test_a_missing_network_is_xx_and_two_dashes_are_no_location():
    assert str(ChannelId.of("", "ABKAR1", "--", "sz ")) == "XX.ABKAR1..sz"


@pytest.mark.parametrize("station", ["..", "a/b", "a\\b", "A B", "", "x" * 17, "<b>"])
def test_a_code_that_could_leave_its_folder_is_refused(station):
    with pytest.raises(BadInput, match="station code"):
        ChannelId.of("KZ", station, "", "BHZ")
