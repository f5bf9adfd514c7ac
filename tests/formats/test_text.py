import pytest
from hypothesis import given
from hypothesis import strategies as st

from vestnik.formats.base import HEAD_BYTES, Source
from vestnik.formats.text import decode_text, head_text, stray_bytes

RUSSIAN = ["Боровое", "Маканчи", "АКТЮБИНСК", "Курчатов", "Чкалово", "Ош", "Усть-Каменогорск", "Широта"]
KAZAKH = ["Ақтөбе", "Қаратау", "Мақаншы", "Өскемен", "Түркістан", "Жезқазған"]
WESTERN = [
    "Zürich",
    "Tromsø",
    "Sant Julià de Lòria",
    "Gräfenberg",
    "São Tomé",
    "Ås",
    "Gießen",
    "42°N",
    "Café",
]
NAMES = [
    *((name, page) for name in RUSSIAN for page in ("cp1251", "cp866")),
    *((name, page) for name in KAZAKH for page in ("kz1048", "ptcp154")),
    *((name, "cp1252") for name in WESTERN),
    ("Боровое, Маканчи", "koi8-r"),
    ("Київ, Львів", "cp1251"),
    ("Průhonice, Kašperské Hory, Książ", "cp1250"),
    ("Zürich, Gräfenberg", "cp850"),
    ("松代地震観測所は長野県にあります。つくばの観測点です。", "shift_jis"),
]


@pytest.mark.parametrize(("name", "page"), NAMES)
def test_one_short_name_settles_the_code_page(name, page):
    text = f"station,latitude,name\nABC,43.1,{name}"
    assert decode_text(text.encode(page)) == text


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_with_or_without_a_mark(encoding, mark):
    text = "Станция;Широта\nАқтөбе;50,4\n"
    assert decode_text((mark + text).encode(encoding)) == text


def test_every_line_ending_becomes_a_line_feed():
    assert decode_text(b"a\r\nb\rc\n") == "a\nb\nc\n"


def test_a_head_cut_inside_a_character_is_still_utf8(tmp_path):
    path = tmp_path / "names.txt"
    path.write_text("x" + "я" * HEAD_BYTES, encoding="utf-8")
    assert head_text(Source.of(path)) == "x" + "я" * (HEAD_BYTES // 2 - 1)


@given(st.binary(max_size=200))
def test_any_bytes_give_text_without_carriage_returns(raw):
    assert "\r" not in decode_text(raw)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "koi8-r", "cp866"])
def test_a_file_that_is_all_in_one_encoding_has_no_stray_bytes(tmp_path, encoding):
    (path := tmp_path / "names").write_text("\n".join(RUSSIAN), encoding)
    assert stray_bytes(Source.of(path)) == []
