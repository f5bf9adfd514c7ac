"""The less common waveform formats, read by ObsPy.

Each format's own test and reader are called by name. `obspy.read` is never used: it would unpickle a
file, expand wildcards in its name, or fetch a name that looks like a URL.
"""

import importlib
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents, Format, Source
from vestnik.formats.waveforms import headers
from vestnik.records.waveform import Trace

MAX_FILE_BYTES = 2**30
"""These readers hold a whole file in memory."""

_BINARY = rb".*?\0"


@dataclass(frozen=True, slots=True)
class _Plugin:
    name: str
    module: str
    test: str
    reader: str
    opening: bytes
    """A pattern that every such file starts with, which spares most files ObsPy's slower test."""
    data_suffix: str | None = None
    """Set where the samples are in a second file, beside the first."""
    recorder: Callable[[Source, Any], str] = lambda source, stats: source.path.stem
    """What stands in for a missing station code."""

    def recognises(self, source: Source) -> bool:
        if not re.match(self.opening, source.head[:4096], re.DOTALL):
            return False
        try:
            return bool(self._call(self.test, source.path))
        except Exception:  # The tests are not written for other formats' bytes.
            return False

    def companions(self, source: Source) -> list[Path]:
        return [source.path.with_suffix(self.data_suffix)] if self.data_suffix else []

    def read(self, source: Source) -> Iterator[Contents]:
        for path in (source.path, *self.companions(source)):
            _check_file(path, source.fence)
        try:
            stream = self._call(self.reader, source.path)
        except Exception as error:
            detail = str(error).strip().partition("\n")[0][:200] or type(error).__name__
            raise BadInput(f"it starts as {self.name} but cannot be read as such ({detail})") from error
        yield from self._converted(list(stream), source)

    def _converted(self, stream: list[Any], source: Source) -> Iterator[Contents]:
        alike = Counter((found.id, found.stats.starttime.ns) for found in stream)
        stand_ins = set()
        for number, found in enumerate(stream, start=1):
            stats = found.stats
            # Recorders that write no codes start all their channels together.
            if alike[found.id, stats.starttime.ns] > 1 and not stats.channel.strip():
                stats.location = str(number)
            if is_unnamed := not stats.station.strip(" \0"):
                name = self.recorder(source, stats)
                stats.station = re.sub(r"[^A-Za-z0-9_-]", "_", name)[-16:]
            try:
                yield _contents(found)
            except BadInput as error:
                yield Contents(problems=[f"trace {number}: {error}"])
            else:
                stand_ins |= {stats.station} if is_unnamed else set()
        if stand_ins:
            codes = ", ".join(sorted(stand_ins))
            yield Contents(problems=[f"it has no station code, so its samples are stored under {codes}"])

    def _call(self, function: str, path: Path) -> Any:
        with warnings.catch_warnings(action="ignore"):
            module = importlib.import_module(f"obspy.io.{self.module}")
            return getattr(module, function)(str(path.absolute()))


# Not DMX or RG16: a few damaged bytes can keep their readers in a loop.
_ALLOWED = (
    _Plugin("SEISAN", "seisan.core", "_is_seisan", "_read_seisan", rb".{0,7}P"),
    _Plugin("Seismic Handler Q", "sh.core", "_is_q", "_read_q", rb"43981", data_suffix=".QBN"),
    _Plugin("Seismic Handler ASCII", "sh.core", "_is_asc", "_read_asc", rb"DELTA:"),
    _Plugin("SLIST", "ascii.core", "_is_slist", "_read_slist", rb"TIMESERIES"),
    _Plugin("TSPAIR", "ascii.core", "_is_tspair", "_read_tspair", rb"TIMESERIES"),
    _Plugin("K-NET ASCII", "nied.knet", "_is_knet_ascii", "_read_knet_ascii", rb"Origin Time"),
    _Plugin("PDAS", "pdas.core", "_is_pdas", "_read_pdas", rb"DATASET"),
    _Plugin("Nanometrics Y", "y.core", "_is_y", "_read_y", rb"[IM]\x1f"),
    _Plugin("SEG-2", "seg2.seg2", "_is_seg2", "_read_seg2", rb"\x55\x3a|\x3a\x55"),
    _Plugin("Kinemetrics EVT", "kinemetrics.core", "is_evt", "read_evt", rb"K[\0\1]"),
    _Plugin(
        "REF TEK 130",
        "reftek.core",
        "_is_reftek130",
        "_read_reftek130",
        rb"AD|CD|DS|DT|EH|ET|FD|OM|S[CH]",
        recorder=lambda source, stats: source.head[4:6].hex().upper(),
    ),
    _Plugin("AH", "ah.core", "_is_ah", "_read_ah", rb"\0\0"),
    _Plugin("SEG-Y", "segy.core", "_is_segy", "_read_segy", _BINARY),
    _Plugin("Seismic Unix", "segy.core", "_is_su", "_read_su", _BINARY),
    _Plugin("Güralp GCF", "gcf.core", "_is_gcf", "_read_gcf", _BINARY),
    _Plugin("WIN", "win.core", "_is_win", "_read_win", rb"\0", recorder=lambda source, stats: stats.channel),
)


def _check_file(path: Path, fence: Path | None) -> None:
    if fence and not path.resolve().is_relative_to(fence.resolve()):
        raise BadInput(f"{path.name} is a link that leads out of the folder")
    if not path.is_file():
        raise BadInput(f"its samples are in {path.name}, which is not beside it")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise BadInput(f"files of this format may have up to {MAX_FILE_BYTES // 2**30} GiB. Split it.")


def _contents(found: Any) -> Contents:
    stats, samples = found.stats, found.data
    if stats.starttime.ns == 0:
        raise BadInput("the header gives no start time")
    if np.ma.is_masked(samples):
        samples = samples.astype(np.float64).filled(np.nan)
    codes = headers.channel_id(stats.network, stats.station, stats.location, stats.channel)
    rate_hz = headers.intended_rate_hz(stats.delta)
    return headers.contents_of(Trace(codes, stats.starttime.ns, rate_hz, headers.exact(np.asarray(samples))))


FORMATS = tuple(
    Format(
        plugin.name, plugin.recognises, plugin.read, plugin.companions, last_resort=plugin.opening == _BINARY
    )
    for plugin in _ALLOWED
)
