"""Unpacking zip, tar, gzip, bzip2 and xz files into a folder, within limits.

Only plain files are ever written, under names checked here, so nothing can reach out of the folder.
"""

import bz2
import gzip
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from io import BufferedIOBase
from itertools import count
from pathlib import Path
from typing import IO, Self

from vestnik.errors import BadInput
from vestnik.formats.base import Source

MAX_NESTING = 5
MAX_MEMBERS = 200_000
MAX_UNPACKED_BYTES = 200 * 2**30
MAX_GROWTH = 200
FREE_GROWTH_BYTES = 512 * 2**20
"""A dead channel packs a thousandfold, so `MAX_GROWTH` applies only beyond this much."""
MAX_NAME_PARTS = 64

_CHUNK_BYTES = 2**20
_DECOMPRESSORS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    b"\x1f\x8b\x08": gzip.GzipFile,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
    **{b"BZh%d1AY&SY" % level: bz2.BZ2File for level in range(1, 10)},
}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


@dataclass(slots=True)
class Allowance:
    """What one file may still unpack to. The containers inside it draw on the same allowance."""

    most_bytes: int
    used_bytes: int = 0
    used_members: int = 0

    @classmethod
    def of(cls, path: Path) -> Self:
        return cls(min(MAX_UNPACKED_BYTES, FREE_GROWTH_BYTES + MAX_GROWTH * path.stat().st_size))

    def check(self, *, size_bytes: int = 0, members: int = 0) -> None:
        advice = "If you trust it, unpack it yourself and import the folder."
        if self.used_bytes + size_bytes > self.most_bytes:
            most = f"{self.most_bytes / 2**20:,.0f} MiB"
            raise BadInput(f"it unpacks to more than {most}, the limit for a file of its size. {advice}")
        if self.used_members + members > MAX_MEMBERS:
            raise BadInput(f"it holds more than {MAX_MEMBERS:,} members. {advice}")

    def spend(self, *, size_bytes: int = 0, members: int = 0) -> None:
        self.used_bytes += size_bytes
        self.used_members += members
        self.check()


@dataclass(slots=True)
class Unpacked:
    """What did not come out as it should."""

    skipped: list[tuple[str, str]] = field(default_factory=list)
    """Members that hold no data, each with the reason."""
    refused: list[tuple[str, str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Damage to the container itself."""


def is_container(source: Source) -> bool:
    if _is_zip(source.head):
        return not _is_document(source.path)
    return _is_tar(source.head) or source.head.startswith(tuple(_DECOMPRESSORS))


def unpack(source: Source, folder: Path, allowance: Allowance) -> Unpacked:
    """Write the members into an empty folder. Raises `BadInput` if none of them is to be used."""
    unpacker = _Unpacker(folder, allowance)
    try:
        if _is_zip(source.head):
            unpacker.unzip(source.path)
        elif _is_tar(source.head):
            unpacker.untar(source.path)
        else:
            unpacker.decompress(source)
    except (*_DAMAGE, NotImplementedError) as error:
        raise BadInput(f"it cannot be unpacked ({_cause(error)})") from error
    return unpacker.outcome


def _is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_tar(head: bytes) -> bool:
    # The header's checksum decides, since old tars have no signature.
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


def _is_document(path: Path) -> bool:
    """Spreadsheets and other office files are zips too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())
    except (*_DAMAGE, NotImplementedError):
        return False


def _cause(error: Exception) -> str:
    if isinstance(error, zipfile.BadZipFile) and "not a zip" in str(error):
        return "its list of members is missing. Was it copied in full?"
    return getattr(error, "strerror", None) or str(error) or "it ends too soon"


@dataclass(slots=True)
class _Unpacker:
    folder: Path
    allowance: Allowance
    outcome: Unpacked = field(default_factory=Unpacked)

    def unzip(self, path: Path) -> None:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            self.allowance.spend(members=len(members))
            self.allowance.check(size_bytes=sum(member.file_size for member in members))
            for member in members:
                name = member.filename.replace("\\", "/")
                if stat.S_ISLNK(member.external_attr >> 16):
                    self.outcome.skipped.append((name, "a link inside a packed file"))
                elif member.flag_bits & 1:
                    self.outcome.refused.append((name, "it is locked with a password. Unpack it yourself."))
                elif not name.endswith("/"):
                    self._extract(name, archive.open, member)

    def untar(self, path: Path) -> None:
        with tarfile.open(path, "r:") as archive:
            try:
                for member in archive:
                    self.allowance.spend(members=1)
                    self.allowance.check(size_bytes=member.size)
                    if member.isfile():
                        self._extract(member.name, archive.extractfile, member)
                    elif not member.isdir():
                        self.outcome.skipped.append((member.name, "a link or device inside a packed file"))
            except tarfile.TarError as error:
                self.outcome.problems.append(f"the members after the last one read are lost ({error})")
                return
            # The library takes a damaged header for the end of the file, which is all zeros.
            archive.fileobj.seek(archive.offset)
            if archive.fileobj.read(tarfile.BLOCKSIZE).strip(b"\0"):
                self.outcome.problems.append(f"byte {archive.offset}: a damaged header; the rest is lost")

    def decompress(self, source: Source) -> None:
        opener = next(opener for magic, opener in _DECOMPRESSORS.items() if source.head.startswith(magic))
        target = self._target(source.path.stem.lstrip(".") or "contents")
        self.allowance.spend(members=1)
        try:
            with opener(source.path) as stream:
                self._copy(stream, target)
        except EOFError:
            self.outcome.problems.append("it ends too soon; what comes before the break was unpacked")
        if _is_tar(Source.of(target).head):
            self._untar_and_remove(target)

    def _untar_and_remove(self, path: Path) -> None:
        aside = path.rename(self._target(".unpacking"))
        self.allowance.used_bytes -= aside.stat().st_size
        self.untar(aside)
        aside.unlink()

    def _extract(self, name: str, opener: Callable[..., IO[bytes] | None], member: object) -> None:
        target = None
        try:
            target = self._target(name)
            if stream := opener(member):
                with stream:
                    self._copy(stream, target)
        except (*_DAMAGE, NotImplementedError) as error:
            self.outcome.refused.append((name, f"it cannot be unpacked ({_cause(error)})"))
            if target:
                target.unlink(missing_ok=True)

    def _target(self, name: str) -> Path:
        """A free path for a member. Like tar, it drops a leading slash."""
        parts = [part for part in name.split("/") if part not in ("", ".")]
        if not parts or ".." in parts:
            raise ValueError("its name leads out of the folder")
        if len(parts) > MAX_NAME_PARTS:
            raise ValueError(f"it lies more than {MAX_NAME_PARTS} folders deep")
        target = self.folder.joinpath(*parts)
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            return target
        # A name can be added to a zip or tar twice, and either copy may hold data that the other lacks.
        copies = (target.with_name(f"{target.name}~{n}") for n in count(self.allowance.used_members))
        return next(copy for copy in copies if not copy.exists())

    def _copy(self, stream: IO[bytes] | BufferedIOBase, target: Path) -> None:
        # read1 hands over what it has before it meets a break, where read would lose it.
        read = getattr(stream, "read1", stream.read)
        with target.open("xb") as file:
            while chunk := read(_CHUNK_BYTES):
                self.allowance.spend(size_bytes=len(chunk))
                file.write(chunk)
