"""Bulletins going out, each as a stream of bytes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from vestnik.formats.bulletins.writers.ims import write_ims
from vestnik.formats.bulletins.writers.lists import write_csv, write_fdsn_text, write_geojson, write_kml
from vestnik.formats.bulletins.writers.quakeml import write_quakeml
from vestnik.records.bulletin import EventRecord

__all__ = ["WRITERS", "Writer", "write_fdsn_text"]


@dataclass(frozen=True, slots=True)
class Writer:
    media_type: str
    extension: str
    """Without the dot."""
    write: Callable[[Iterable[EventRecord]], Iterator[bytes]]
    detailed: bool = False
    """It has room for every origin, magnitude and arrival. The others show the preferred ones only."""


WRITERS = {
    "quakeml": Writer("application/xml", "xml", write_quakeml, detailed=True),
    "ims": Writer("text/plain; charset=utf-8", "txt", write_ims, detailed=True),
    "csv": Writer("text/csv; charset=utf-8", "csv", write_csv),
    "geojson": Writer("application/geo+json", "geojson", write_geojson),
    "kml": Writer("application/vnd.google-earth.kml+xml", "kml", write_kml),
}
