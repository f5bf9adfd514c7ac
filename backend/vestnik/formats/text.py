"""Text as people really save it: any usual encoding, any kind of line ending."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import islice

from vestnik.formats.base import Source

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\ufffd]")

# A table may hold only one or two accented names, too few for a general detector. So the code pages met
# most often are judged first, by how well the words fit an alphabet. Letters go from common to rare.
_RUSSIAN = "оаеинтрсклвмдпуыяьгзбчйхжшюцщэфъё"
_KAZAKH = "аеынітрлдскқмоужбшғңзйпиөұүгәвяхьфцчюэщһъё"
_UKRAINIAN = "оаиніветрсклудмпяьзбгчхцїжйюшєфщґ"
_WESTERN = "éáíóüäöøñèåãçàúêßæôâõòðþîïëùûìýœÿ"
_CENTRAL = "áíéšžčěřłóýöüőąęăśżćůńúşţâîňľťďűźđôä"
_CYRILLIC_PAGES = (
    ("cp1251", _RUSSIAN),
    ("kz1048", _KAZAKH),
    ("ptcp154", _KAZAKH),
    ("cp1251", _UKRAINIAN),
    ("koi8-r", _RUSSIAN),
    ("cp866", _RUSSIAN),
)
_LATIN_PAGES = (("cp1252", _WESTERN), ("cp1250", _CENTRAL), ("cp850", _WESTERN), ("mac-roman", _WESTERN))
_SIGNS = "\xa0°±²³µ·«»‘’“”„–—…№©®§€×´º"
_MISFIT = 80
"""The cost of a letter that is out of place; one in place costs its rank in the alphabet."""
_SIGN_COST = 8
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 300
_UNDECODED = re.compile("[\udc80-\udcff]")
_MOST_STRAYS = 100


def decode_text(raw: bytes) -> str:
    """The text, without a byte-order mark and with every line ending as a line feed. It never fails."""
    return _tidy(raw.decode(detect_encoding(raw), errors="replace"))


def head_text(source: Source) -> str:
    """The start of a file as text, for recognising it. The last line may be cut short."""
    return _decode_head(source.head)


def stray_bytes(source: Source) -> list[str]:
    """The lines where a file in UTF-8 has a byte of some other encoding, which every reader replaces."""
    if b"\0" in source.head:
        return []
    strays: dict[int, str] = {}
    well_formed = broken = 0
    for first_line, text in _pieces_beyond_ascii(source):
        found = list(islice(_UNDECODED.finditer(text), _MOST_STRAYS + 1))
        if (broken := broken + len(found)) > _MOST_STRAYS:
            return []  # A code page, or not text at all.
        well_formed += len(text) - len(text.encode("ascii", errors="ignore")) - len(found)
        strays |= {first_line + text.count("\n", 0, stray.start()): stray[0] for stray in found}
    if not (_is_mostly(well_formed, broken) or source.head.startswith(codecs.BOM_UTF8)):
        return []
    return [
        f"line {line}: the byte 0x{ord(stray) & 255:02X} is not UTF-8 like the rest, and is read as U+FFFD"
        for line, stray in strays.items()
    ]


def _pieces_beyond_ascii(source: Source) -> Iterator[tuple[int, str]]:
    """Each with the number of the line that it starts on."""
    line = 1
    with source.path.open(encoding="utf-8", errors="surrogateescape") as file:
        for text in iter(partial(file.read, 1 << 20), ""):
            if not text.isascii():
                yield line, text
            line += text.count("\n")


def detect_encoding(raw: bytes) -> str:
    return unicode_encoding(raw) or _code_page(raw) or _rarer_code_page(raw)


def unicode_encoding(raw: bytes) -> str | None:
    """Which form of Unicode the bytes are in, if any. They may stop in the middle of a character."""
    marked = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    return marked or _wide_encoding(raw[:4096]) or ("utf-8" if _is_utf8(raw) else None)


@lru_cache(maxsize=2)
def _decode_head(head: bytes) -> str:
    """Every text format asks about the same file in turn, and most files that they see are binary."""
    encoding = unicode_encoding(head) or (None if b"\0" in head else _code_page(head)) or "cp1252"
    return _tidy(codecs.getincrementaldecoder(encoding)(errors="replace").decode(head))


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: the reading that gives the most ASCII and no control characters."""
    if b"\0" not in sample:
        return None
    ascii_count = {}
    for encoding in _WIDE_ENCODINGS:
        text = codecs.getincrementaldecoder(encoding)(errors="replace").decode(sample)
        count = len(text.encode("ascii", errors="ignore"))
        if count > len(text) / 20 and not _CONTROL.search(text):
            ascii_count[encoding] = count
    return max(ascii_count, key=ascii_count.__getitem__, default=None)


def _is_utf8(raw: bytes) -> bool:
    """True also when a few stray bytes lie among many well-formed characters."""
    if raw.isascii():
        return True
    text = codecs.getincrementaldecoder("utf-8")(errors="replace").decode(raw)
    broken = text.count("\ufffd") - raw.count("\ufffd".encode())
    well_formed = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return _is_mostly(well_formed, broken)


def _is_mostly(well_formed: int, broken: int) -> bool:
    return well_formed > 4 * broken


def _code_page(raw: bytes) -> str | None:
    found = (match[0][:40] for match in _WORD.finditer(raw) if not match[0].isascii())
    words = set(islice(found, _MOST_WORDS))
    costs = [(_cost(words, page, letters, latin=False), page) for page, letters in _CYRILLIC_PAGES]
    costs += [(_cost(words, page, letters, latin=True), page) for page, letters in _LATIN_PAGES]
    # A page further down its list must be clearly better to win.
    order = [*range(len(_CYRILLIC_PAGES)), *range(0, 4 * len(_LATIN_PAGES), 4)]
    cost, page = min((cost + place / 4, page) for (cost, page), place in zip(costs, order, strict=True))
    return page if cost < _MISFIT / 3 else None


def _cost(words: Iterable[bytes], page: str, letters: str, *, latin: bool) -> float:
    """The mean cost of the characters beyond ASCII, when the words are read in this code page."""
    costs = [
        cost for word in words for cost in _word_costs(word.decode(page, errors="replace"), letters, latin)
    ]
    return sum(costs) / max(len(costs), 1)


def _word_costs(word: str, letters: str, latin: bool) -> Iterable[int]:
    for part in re.split(f"([{_SIGNS}])", word):
        beyond = [letter.lower() for letter in part if not letter.isascii()]
        if part in _SIGNS:
            inside_a_word = re.search(f"[а-я]{part}[а-я]", word, re.IGNORECASE)
            yield from (_MISFIT if inside_a_word else _SIGN_COST for _ in beyond)
        elif _is_well_shaped(part, len(beyond), latin):
            yield from (letters.index(letter) if letter in letters else _MISFIT for letter in beyond)
        else:
            yield from (_MISFIT for _ in beyond)


def _is_well_shaped(word: str, beyond_ascii: int, latin: bool) -> bool:
    """Accents are a minority in a Latin word, and a Cyrillic word has at most a stray Latin letter."""
    plain = len(word) - beyond_ascii
    one_script = beyond_ascii <= 2 * plain + 1 if latin else plain <= beyond_ascii / 3
    capitals = sum(letter.isupper() for letter in word[1:])
    usual_case = word.replace("ß", "").isupper() or capitals <= (len(word) // 5 if word[0].isupper() else 0)
    return one_script and usual_case


def _rarer_code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), 2000))
    best = from_bytes(lines, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be", "utf_32"]).best()
    return best.encoding if best else "cp1252"
