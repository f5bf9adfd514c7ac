"""Reading GSE2.0 bulletins, the forerunners of IMS1.0's, through ObsPy."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.bulletins.from_obspy import from_obspy
from vestnik.formats.bulletins.reading import numbered_lines
from vestnik.formats.text import head_text

GSE_ORIGIN_HEADER = re.compile(
    r"^ *Date +Time +Latitude +Longitude +Depth +Ndef", re.IGNORECASE | re.MULTILINE
)


def _read(source: Source) -> Iterator[Contents]:
    from obspy.io.gse2.bulletin import _read_gse2

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        clean = Path(folder, "bulletin")
        clean.write_text("".join(f"{line:132}\n" for _, line in numbered_lines(source)), "ascii", "replace")
        try:
            contents = list(from_obspy(_read_gse2(str(clean))))
        except Exception as error:  # ObsPy raises many kinds.
            detail = " ".join(str(error).split())[:200] or "it ends early"
            raise BadInput(f"the GSE2.0 bulletin does not follow the standard's layout ({detail})") from error
    yield from contents


def _recognises(source: Source) -> bool:
    return b"GSE2" in source.head.replace(b"\0", b"") and bool(GSE_ORIGIN_HEADER.search(head_text(source)))


FORMATS = (Format("GSE2.0 bulletin", _recognises, _read),)
