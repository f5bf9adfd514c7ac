from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vestnik.errors import VestnikError
from vestnik.feeds.patterns import Pattern, any_matches
from vestnik.feeds.sources import CentreAddress, Endpoint, checked_name, interval_s, watchable_folder
from vestnik.records.codes import ChannelId
from vestnik.settings.environment import Home


@pytest.mark.parametrize(
    ("pattern", "matches"),
    [("KZ", True), ("kz.mk*", True), ("*.*..BH?", True), ("KZ.*.--", True), ("K", False), ("KZ.*.??", False)],
)
def test_omitted_parts_of_a_pattern_match_anything(pattern, matches):
    assert any_matches([Pattern.parse(pattern)], ChannelId.parse("KZ.MK31..BHZ")) == matches


def test_sources_are_understood_as_people_write_them():
    assert Endpoint.parse("link.example.org") == ("link.example.org", 18000)
    assert str(Endpoint.parse("[::1]:18001")) == "[::1]:18001"
    address = CentreAddress.parse("https://anna@lab:p@ss@example.org:8443/data/fdsnws/station/1/")
    assert (address.url, address.credentials) == ("https://example.org:8443/data", "anna@lab:p@ss")
    assert [interval_s(text) for text in ("30s", "10m", "10 min", "1.5H")] == [30, 600, 600, 5400]


@pytest.mark.parametrize(
    ("parse", "texts"),
    [
        (Pattern.parse, ["", "KZ..", "A.B.C.D.E", "KZ.A\r\nBYE", "KZ.A B", "KZ,IU", "KZ.*.*.BH[ZN]"]),
        (Endpoint.parse, ["", ":18000", "host:0", "host:70000", "host:port", "tcp://host", "a..b"]),
        (
            CentreAddress.parse,
            ["", "IRIS", "ftp://host", "http://", "http://a:secret/x@host", "http://a:1/secret@h"],
        ),
        (interval_s, ["", "10", "1s", "-5m", "99d", "nanm"]),
        (checked_name, ["", "a b", "-a", "a\n", "a" * 65]),
    ],
)
def test_what_cannot_be_used_is_refused_without_repeating_a_password(parse, texts):
    for text in texts:
        with pytest.raises(VestnikError) as refusal:
            parse(text)
        assert "secret" not in str(refusal.value)


@given(st.sampled_from(["", "http://", "http://a:b@"]), st.text("ab1.:/@[]%*?-# \0é", max_size=12))
def test_any_text_is_refused_or_understood_as_one_word(prefix, text):
    for parse in (Pattern.parse, Endpoint.parse, lambda url: CentreAddress.parse(url).url):
        with suppress(VestnikError):
            assert len(str(parse(prefix + text)).split()) == 1


def test_a_folder_that_holds_the_archive_or_lies_in_it_cannot_be_watched(tmp_path):
    home = Home(tmp_path / "home")
    for folder in (home.folder("archive"), tmp_path):
        with pytest.raises(VestnikError, match="own archive"):
            watchable_folder(str(folder), home)
    assert watchable_folder(str(home.folder("inbox")), home) == home.root / "inbox"
