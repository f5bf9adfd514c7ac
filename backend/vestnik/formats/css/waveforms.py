"""The wfdisc table: each row names a stretch of samples in a data file."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from typing import IO, cast

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.formats.css import values
from vestnik.formats.css.channels import channels_from_wfdisc
from vestnik.formats.css.database import Database
from vestnik.formats.css.layout import Row
from vestnik.formats.css.naming import Naming
from vestnik.formats.css.samples import DECODERS
from vestnik.formats.waveforms.headers import check_timing
from vestnik.records.arrays import Samples
from vestnik.records.waveform import Trace

BATCH_SAMPLES = 2_000_000
_BATCH_ITEMS = 2000
_GZIP_MAGIC = b"\x1f\x8b\x08"
# Antelope marks a gap inside a row with the largest value that the type can hold.
_INTEGER_GAP = 2**31 - 1
_FLOAT_GAP = 3e38


class _DataFiles(ExitStack):
    """Keeps the latest file open, so that a gzipped one is not unpacked again for each of its rows."""

    _latest: tuple[Path, IO[bytes]] | None = None

    def at(self, path: Path, offset: int) -> IO[bytes]:
        if self._latest is None or self._latest[0] != path:
            self._latest = None
            self.close()
            file: IO[bytes] = self.enter_context(path.open("rb"))
            if path.suffix.lower() == ".gz" and file.read(3) == _GZIP_MAGIC:
                file.seek(0)
                file = cast(IO[bytes], self.enter_context(gzip.open(file)))  # noqa: SIM115
            self._latest = path, file
        self._latest[1].seek(offset)
        return self._latest[1]


def data_files(database: Database) -> set[Path]:
    return database.files_of(database.rows("wfdisc"))


def read_waveforms(database: Database) -> Iterator[Contents]:
    naming = Naming(database)
    traces: list[Trace] = []
    held = 0
    for trace in _all_traces(database, naming):
        traces.append(trace)
        held += len(trace)
        if held >= BATCH_SAMPLES or len(traces) >= _BATCH_ITEMS:
            yield Contents(traces=traces, problems=database.take_problems())
            traces, held = [], 0
    channels = channels_from_wfdisc(database, naming)
    yield Contents(traces=traces, channels=channels, problems=database.take_problems())


def _all_traces(database: Database, naming: Naming) -> Iterator[Trace]:
    with _DataFiles() as files:
        for row in database.rows("wfdisc"):
            try:
                yield from _traces(row, database, naming, files)
            except BadInput as error:
                database.note(row, error.cause)


def _traces(row: Row, database: Database, naming: Naming, files: _DataFiles) -> Iterator[Trace]:
    _check(row)
    # Through its digits, since a float holds a time only to a quarter of a microsecond.
    start_ns = int(Decimal(str(row["time"])) * 10**9)
    whole = Trace(naming.channel(row["sta"], row["chan"]), start_ns, row["samprate"], np.empty(0, np.int32))
    damage: list[str] = []
    done = 0
    for samples in _gathered(_pieces(row, database.file_of(row), files, damage)):
        samples = samples[: row["nsamp"] - done]
        yield from _without_gaps(Trace(whole.channel, whole.time_ns(done), whole.rate_hz, samples))
        done += len(samples)
    if done < row["nsamp"]:
        cause = damage[0] if damage else "it ends too soon"
        raise BadInput(f"{row['dfile']} gave {done} of {row['nsamp']} samples: {cause}")


def _check(row: Row) -> None:
    values.time_of(row)
    if row["datatype"].lower() not in DECODERS:
        raise BadInput(f"the datatype {row['datatype']!r} is not one of {', '.join(sorted(DECODERS))}")
    if row["nsamp"] < 0 or row["foff"] < 0:
        raise BadInput("the number of samples or the file offset is negative")
    check_timing(round(row["time"] * 1e9), row["samprate"], row["nsamp"])


def _pieces(row: Row, path: Path, files: _DataFiles, damage: list[str]) -> Iterator[Samples]:
    """As much as can be read; what stopped it is added to `damage`."""
    try:
        yield from DECODERS[row["datatype"].lower()](files.at(path, row["foff"]), row["nsamp"])
    except BadInput as error:
        damage.append(error.cause)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        damage.append("its gzip data are cut short or damaged")
    except OSError as error:
        damage.append(f"it cannot be read ({error.strerror})")


def _gathered(pieces: Iterable[Samples]) -> Iterator[Samples]:
    waiting: list[Samples] = []
    held = 0
    for piece in pieces:
        waiting.append(piece)
        held += len(piece)
        if held >= BATCH_SAMPLES:
            yield np.concatenate(waiting)
            waiting, held = [], 0
    if waiting:
        yield np.concatenate(waiting)


def _without_gaps(trace: Trace) -> Iterator[Trace]:
    samples = trace.samples
    is_data = samples != _INTEGER_GAP if samples.dtype.kind == "i" else np.abs(samples) < _FLOAT_GAP
    edges = np.flatnonzero(np.diff(is_data, prepend=False, append=False)).tolist()
    return (trace.part(first, stop) for first, stop in zip(edges[::2], edges[1::2], strict=True))
