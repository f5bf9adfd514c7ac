from concurrent.futures import ThreadPoolExecutor

from hypothesis import given, settings
from hypothesis import strategies as st

from vestnik.records.codes import ChannelId
from vestnik.store.aliases import aliases_of

PARTS = ("network", "station", "location", "channel")


def shortened(db, part, codes):
    aliases = aliases_of(db, part, {"XX": set(codes)})["XX"]
    return {code: aliases.get(code, code) for code in codes}


def test_codes_that_fit_keep_their_names(db):
    assert shortened(db, "station", ["ANMO", "I31KZ"]) == {"ANMO": "ANMO", "I31KZ": "I31KZ"}


def test_a_channel_s_alias_keeps_its_band_and_component(db):
    assert list(shortened(db, "channel", ["sn", "sz", "SHZ_10"]).values()) == ["S0N", "S1Z", "S0Z"]


def test_a_later_code_that_equals_an_alias_does_not_take_it_over(db):
    alias = shortened(db, "station", ["MKAR31"])["MKAR31"]
    later = shortened(db, "station", ["MKAR31", alias])
    assert later["MKAR31"] == alias != later[alias]


def test_thousands_of_nodes_with_one_prefix_all_get_their_own_alias(db):
    names = set(shortened(db, "station", [f"NODE{n:04}" for n in range(1500)]).values())
    assert (len(names), max(map(len, names))) == (1500, 5)


def test_requests_at_the_same_time_agree(centre):
    def ask(_):
        with centre.transaction() as db:
            return shortened(db, "station", ["MKAR31", "MKAR32"])

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(ask, range(4))
    assert others == [first] * 3


@settings(max_examples=30)
@given(st.sampled_from(PARTS), st.lists(st.text("AZz0_#", min_size=1, max_size=7), max_size=12, unique=True))
def test_aliases_fit_miniseed_2_differ_and_never_change(db, part, codes):
    with db.begin_nested() as attempt:
        early = shortened(db, part, codes[::2])
        late = shortened(db, part, codes)
        attempt.rollback()
    assert late.items() >= early.items()
    assert len(set(late.values())) == len(codes)
    usual = dict(zip(PARTS, ("IU", "ANMO", "00", "BHZ"), strict=True))
    assert all(ChannelId(**usual | {part: short}).fits_miniseed2 for short in late.values())
