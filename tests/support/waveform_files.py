"""Small waveform files, written by ObsPy wherever it can, and ways to see what became of them."""

import io
import tarfile
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import obspy
from obspy.io.sac import SACTrace
from sqlalchemy import select

from vestnik.formats import registry
from vestnik.formats.base import Contents, Source
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span
from vestnik.store.tables.base import Table

OBSPY_IO = Path(obspy.__file__).parent / "io"
START = datetime(2016, 1, 6, 1, 30, 1, 250000, tzinfo=UTC)
CHANNEL = "KZ.MK31..BHZ"


def noise(count=1000, seed=1):
    return np.random.default_rng(seed).integers(-30_000, 30_000, count, dtype=np.int32)


def obspy_trace(samples=None, channel=CHANNEL, start=START, rate_hz=40.0):
    codes = dict(zip(("network", "station", "location", "channel"), channel.split("."), strict=True))
    header = {**codes, "starttime": obspy.UTCDateTime(start), "sampling_rate": rate_hz}
    return obspy.Trace(noise() if samples is None else samples, header)


def miniseed(samples=None, encoding=None, **header):
    file = io.BytesIO()
    obspy_trace(samples, **header).write(file, "MSEED", reclen=512, encoding=encoding)
    return file.getvalue()


def sac(samples=None, *, byteorder="little", ascii=False, **header):
    clock = {"nzyear": 2016, "nzjday": 6, "nzhour": 1, "nzmin": 30, "nzsec": 1, "nzmsec": 250}
    fields = {"knetwk": "KZ", "kstnm": "MK31", "kcmpnm": "BHZ", "delta": 0.025, "b": 0.0, **clock, **header}
    trace = SACTrace(data=(noise() if samples is None else samples).astype(np.float32))
    for name, value in fields.items():
        setattr(trace, name, value)
    file = io.BytesIO()
    trace.write(file, ascii=ascii, byteorder=byteorder)
    return file.getvalue()


def gse_int_block(samples, station="MK31", sta2=None, angles=" -1.0  0.0"):
    """A block laid out by the IMS1.0 manual's columns, with its checksum taken sample by sample."""
    checksum = 0
    for sample in samples.tolist():
        checksum = int(np.fmod(checksum + np.fmod(sample, 10**8), 10**8))
    wid2 = f"WID2 2016/01/06 01:30:01.250 {station:<5} BHZ      INT {len(samples):8d} {40:11.6f}"
    rows = (" ".join(map(str, samples[at : at + 8])) for at in range(0, len(samples), 8))
    lines = [f"{wid2:<95}{angles}", *([sta2] if sta2 else []), "DAT2", *rows, f"CHK2 {abs(checksum):8d}"]
    return "\n".join(lines) + "\n"


def message(*blocks):
    envelope = "\nBEGIN IMS1.0\nMSG_TYPE DATA\nMSG_ID 17 TEST_NDC\nDATA_TYPE WAVEFORM IMS1.0:CM6\n"
    return envelope + "".join(blocks) + "STOP\n"


def borovoye(values, flags=None, name="BRVK_SHZm", start=START, interval_s=0.03):
    time = f"{start:%Y-%m-%dT%H:%M:%S.%f}"[:-3]
    header = f"# {time} {interval_s:8.5f} {len(values):8d} {start.timestamp():18.5f} {name}\n"
    rows = enumerate(zip(values, flags or [0] * len(values), strict=True))
    return header + "".join(f"{number:7d} {value:17.6f} {flag:2d}\n" for number, (value, flag) in rows)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members, compression=""):
    """A member given as text is a symbolic link to that path."""
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=f"w:{compression}") as archive:
        for name, content in members.items() if isinstance(members, dict) else members:
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname, content = tarfile.SYMTYPE, content, b""
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def saved(folder, content, name="record"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_whole(path, fence=None):
    """Every batch of a file as one, read by whichever format recognises it."""
    source, whole = Source.of(path, fence=fence), Contents()
    for batch in registry.recognise(source).read(source):
        for part in ("traces", "stations", "channels", "events", "problems"):
            getattr(whole, part).extend(getattr(batch, part))
    return whole


def archived(centre, channel=CHANNEL, around=START):
    return centre.archive.read(ChannelId.parse(channel), Span(around, around).widened(86400, 86400))


def everything_in(centre):
    """Every row and every archived byte, to show that nothing has changed."""
    with centre.transaction() as db:
        tables = Table.metadata.tables.items()
        rows = {name: sorted(map(repr, db.execute(select(table)))) for name, table in tables}
    return rows, {path: path.read_bytes() for path in centre.archive.root.rglob("*") if path.is_file()}
