"""Parsing XML that anyone may have written.

Entities are never expanded and nothing is fetched. The encoding is taken from the bytes, since editors
change it and leave the declaration as it was.
"""

import codecs
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.text import detect_encoding, head_text, unicode_encoding

Element: TypeAlias = Any
"""An lxml element; lxml has no type stubs."""

_CHUNK_BYTES = 1 << 18
_SAMPLE_BYTES = 1 << 16
_SAFE = {
    "resolve_entities": False,
    "no_network": True,
    "load_dtd": False,
    "huge_tree": False,
    "remove_comments": True,
    "remove_pis": True,
    "remove_blank_text": True,
}
_DECLARATION = re.compile(r"\A[\ufeff\s]*(?:<\?xml\s[^>]*\?>)?")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_PROLOG_PART = re.compile(r"\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)", re.DOTALL)
_START_TAG = re.compile(r"\s*<(?:([\w.-]+):)?([\w.-]+)(?=[\s/>])([^>]*)")
# Files often claim these whatever they hold, and any bytes at all can be read as Latin-1.
_DEFAULT_CLAIMS = ("ascii", "iso8859-1", "cp1252")


def root_tag(source: Source) -> str | None:
    """The root element's tag as lxml writes it, `{namespace}name`; None if the file is not XML."""
    if b"<" not in source.head[:4096]:
        return None
    text, place = head_text(source), 0
    while part := _PROLOG_PART.match(text, place):
        place = part.end()
    if not (tag := _START_TAG.match(text, place)):
        return None
    prefix, name, attributes = tag.groups()
    binding = f"xmlns:{re.escape(prefix)}" if prefix else "xmlns"
    namespace = re.search(rf"""\s{binding}\s*=\s*["']([^"']+)""", attributes)
    return f"{{{namespace[1]}}}{name}" if namespace else name


def local_name(tag: str | None) -> str:
    """A tag without its namespace."""
    return (tag or "").rpartition("}")[2]


def parse(source: Source) -> Element:
    """The whole document's root."""
    events = iterparse(source, events=("start",))
    _, root = next(events)
    for _ in events:
        pass
    return root


def parse_fragment(xml: str | bytes) -> Element:
    """An element that was kept as text."""
    with _naming_the_line():
        return etree.fromstring(xml, etree.XMLParser(**_SAFE))


def iterparse(
    source: Source, *, events: Collection[str] = ("end",), tags: Collection[str] | None = None
) -> Iterator[tuple[str, Element]]:
    """Each (event, element) as it is read. A tag may be `{*}name`. `release` an element when done with it."""
    parser = etree.XMLPullParser(events=events, tag=tags, encoding="utf-8", **_SAFE)
    with _naming_the_line():
        for chunk in _refusing_entities(_utf8_chunks(source)):
            try:
                parser.feed(chunk)
            except etree.XMLSyntaxError:
                # What came before the fault is whole, and the caller may keep it.
                yield from parser.read_events()
                raise
            yield from parser.read_events()
        parser.close()
        yield from parser.read_events()


def release(element: Element) -> None:
    """Drop an element that has been used from its tree, so that memory stays flat."""
    element.clear()
    if (parent := element.getparent()) is not None:
        parent.remove(element)


@contextmanager
def _naming_the_line() -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL).strip()
        raise BadInput(f"the XML is not well formed ({cause})", place=f"line {error.lineno or 1}") from error


def _refusing_entities(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass the chunks on, but for a prolog that declares entities."""
    scout = etree.XMLPullParser(events=("start",), encoding="utf-8", recover=True, **_SAFE)
    line, tail = 1, b""
    for chunk in chunks:
        before, found, _ = (tail + chunk).partition(b"<!ENTITY")
        scout.feed(before[len(tail) :])
        in_prolog = next(scout.read_events(), None) is None
        line += before[len(tail) :].count(b"\n")
        if found and in_prolog:
            raise BadInput("the DOCTYPE declares entities, which are never expanded", place=f"line {line}")
        yield chunk
        if not in_prolog:
            break
        tail = chunk[-8:]
    yield from chunks


def _utf8_chunks(source: Source) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(_encoding(source))(errors="replace")
    for number, raw in enumerate(_raw_chunks(source.path)):
        text = decoder.decode(raw)
        if number == 0:
            text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
        yield text.encode(errors="replace")


def _raw_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, _CHUNK_BYTES), b"")


def _encoding(source: Source) -> str:
    if (wide := unicode_encoding(source.head)) not in ("utf-8", None):
        return str(wide)
    sample = _lines_beyond_ascii(source.path)
    return unicode_encoding(sample) or _declared_code_page(source.head, sample) or detect_encoding(sample)


def _lines_beyond_ascii(path: Path) -> bytes:
    sample = b""
    for chunk in _raw_chunks(path):
        if not chunk.isascii():
            sample += b"\n".join(line for line in chunk.split(b"<") if not line.isascii())
        if len(sample) > _SAMPLE_BYTES:
            break
    return sample


def _declared_code_page(head: bytes, sample: bytes) -> str | None:
    if not (declared := _DECLARED_ENCODING.match(head)):
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        fits = b"<a>".decode(name) == "<a>" and bool(sample.decode(name))
    except (LookupError, ValueError):
        return None
    return name if fits and name not in _DEFAULT_CLAIMS and not name.startswith("utf") else None
