import pytest

from vestnik.errors import BadInput
from vestnik.formats import xml
from vestnik.formats.base import Source


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "file.xml").write_bytes(text.encode(encoding))
        return Source.of(path)

    return save


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "ISO-8859-1", "windows-1251", "nonsense"])
@pytest.mark.parametrize("actual", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
def test_the_bytes_outrank_the_declared_encoding(saved, declared, actual):
    source = saved(
        f'\r\n\r\n<?xml version="1.0" encoding="{declared}"?>\n<a xmlns="urn:x">Боровое</a>', actual
    )
    assert xml.root_tag(source) == "{urn:x}a"
    assert xml.parse(source).text == "Боровое"


def test_a_code_page_is_noticed_far_into_the_file(saved):
    assert (
        xml.parse(saved(f"<a>{'<b>' + 'x' * 400_000 + '</b>'}<c>Боровое</c></a>", "cp1251"))[-1].text
        == "Боровое"
    )


def test_a_rare_code_page_is_believed_when_declared(saved):
    source = saved('<?xml version="1.0" encoding="ISO-8859-7"?><a>Αθήνα</a>', "iso8859-7")
    assert xml.parse(source).text == "Αθήνα"


def test_the_root_is_found_past_comments_and_under_a_prefix(saved):
    assert (
        xml.root_tag(saved("<!-- <b> -->\n<!DOCTYPE a>\n<q:a xmlns='urn:y' xmlns:q='urn:x'>")) == "{urn:x}a"
    )
    assert xml.root_tag(saved("depth < 10")) is None


@pytest.mark.parametrize("padding", [0, 300_000])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_doctype_with_entities_is_refused(saved, tmp_path, encoding, padding):
    (other := tmp_path / "other.txt").write_text("private")
    doctype = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{other.as_uri()}">]>'
    with pytest.raises(BadInput, match="line 2: the DOCTYPE declares entities"):
        xml.parse(saved(f"<!--{' ' * padding}-->\n{doctype}<a>&e;</a>", encoding))


def test_text_that_only_mentions_an_entity_is_read(saved):
    assert xml.parse(saved("<!DOCTYPE a><a><![CDATA[<!ENTITY]]></a>")).text == "<!ENTITY"


def test_a_fault_names_its_line_after_what_was_whole(saved):
    elements = xml.iterparse(saved('\n<?xml version="1.0"?>\n<a><b>1</b>\n<b></c></a>'), tags=["b"])
    assert next(elements)[1].text == "1"
    with pytest.raises(BadInput, match=r"^line 4: the XML is not well formed"):
        next(elements)


@pytest.mark.parametrize("text", ["", "<a>", "<a>&e;</a>", "<a>" * 5000])
def test_empty_cut_or_deep_documents_are_bad_input(saved, text):
    with pytest.raises(BadInput):
        xml.parse(saved(text))
