"""Reading a text file of any size line by line, in whatever encoding it was saved."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from vestnik.errors import BadInput
from vestnik.formats.base import HEAD_BYTES
from vestnik.formats.text import detect_encoding, unicode_encoding

MAX_LINE_CHARACTERS = 1_000_000
_SAMPLE_BYTES = 500_000


def read_lines(path: Path) -> Iterator[str]:
    """Each line, ending in a line feed whatever the file used, and without byte-order marks."""
    with path.open(encoding=_encoding(path), errors="replace") as file:
        for number, line in enumerate(iter(partial(file.readline, MAX_LINE_CHARACTERS), ""), 1):
            if len(line) == MAX_LINE_CHARACTERS:
                raise BadInput(f"longer than {MAX_LINE_CHARACTERS:,} characters", place=f"line {number}")
            # Files that were joined end to end have these marks in the middle too.
            yield line.strip("\ufeff\x1a")


def _encoding(path: Path) -> str:
    """The first name beyond ASCII may lie anywhere in the file, so such lines are gathered from all of it."""
    with path.open("rb") as file:
        sample = bytearray(file.read(HEAD_BYTES))
        if (encoding := unicode_encoding(bytes(sample))) and encoding != "utf-8":
            return encoding
        sample += file.readline(HEAD_BYTES)
        while len(sample) < _SAMPLE_BYTES and (line := file.readline(HEAD_BYTES)):
            if not line.isascii():
                sample += line
    return detect_encoding(bytes(sample))
