"""This module streams files out of gzip, bgzip, bzip2, xz, zip, tar and Excel workbooks.

Containers may be nested, and are recognised by their first bytes, because names are often wrong. A
workbook counts as an archive whose members are its sheets. Any fault of a file is raised as an
InputError.
"""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from isal import igzip, isal_zlib

from mrflow.errors import InputError
from mrflow.files.paths import is_file_or_raise, unreadable
from mrflow.files.patterns import is_pattern, matches, without_chromosome
from mrflow.files.workbooks import is_workbook, workbook_sheets

MAX_NESTING = 4
MAX_EXPANSION = 200  # Real summary statistics compress only 3 to 10 times.
EXPANSION_ALLOWANCE = 64 << 20
CHUNK_BYTES = 8 << 20  # Larger chunks need fresh memory, and smaller ones more calls of Polars.
_FIRST_CHUNK_BYTES = 2 << 20

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": lambda stream: igzip.IGzipFile(fileobj=stream, mode="rb"),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_BGZF_START = b"\x1f\x8b\x08\x04"
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    gzip.BadGzipFile,
    isal_zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)

Member = tuple[str, Iterator[bytes]]

_NOT_DATA = ("readme", "license", "md5")


def is_archive(path: Path) -> bool:
    """Return whether the file is a zip, or a tar that may be compressed."""
    with _reporting_bad_file(path), path.open("rb") as raw:
        return _is_zip(raw) or _is_tar(_decompressed(path, raw))


def read_members(path: Path, wanted: Callable[[str], bool]) -> Iterator[Member]:
    """Yield the name and unpacked chunks of each member whose name `wanted` accepts.

    A file that is no archive is its own only member. Read a member's chunks before asking for the
    next member, because a tar can be read only forwards.
    """
    with _reporting_bad_file(path):
        raw = path.open("rb")
        is_zip = raw.seekable() and _is_zip(raw)

    def chunks(stream: Any) -> Iterator[bytes]:
        size = 0
        with _reporting_bad_file(path):
            # The first chunks are small, so that parsing can start early.
            while chunk := stream.read(min(CHUNK_BYTES, max(_FIRST_CHUNK_BYTES, 3 * size))):
                size += len(chunk)
                # A zip is not read from its start, so its position says nothing.
                packed = path.stat().st_size if is_zip else raw.tell()
                _require_modest_expansion(path, size, packed, "unpack it yourself first")
                yield chunk

    with raw, _reporting_bad_file(path):
        for name, stream in _unpack(path, raw, wanted):
            yield name, chunks(stream)


def _require_modest_expansion(path: Path, unpacked: int, packed: int, remedy: str) -> None:
    if unpacked > max(EXPANSION_ALLOWANCE, MAX_EXPANSION * packed):
        cause = f"unpacks to more than {MAX_EXPANSION} times its size"
        raise InputError(path, cause, f"If that is right, {remedy}.")


def _unpack(path: Path, raw: Any, wanted: Callable[[str], bool]) -> Iterator[tuple[str, Any]]:
    """Yield the name and decompressed stream of each wanted member that is not hidden."""

    def is_data(name: str) -> bool:
        hidden = name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")
        return not hidden and wanted(name)

    if not raw.seekable():
        raise InputError(path, "is a pipe, which cannot be read twice", "Save it as a file first.")
    _require_bgzf_end(path, raw)
    if _is_zip(raw):
        with _reporting_bad_zip(path):
            archive = zipfile.ZipFile(raw)
        with archive:
            if is_workbook(archive):
                size = sum(part.file_size for part in archive.infolist())
                _require_modest_expansion(path, size, path.stat().st_size, "save the sheet as CSV")
                for name, text in workbook_sheets(path, raw, archive):
                    if is_data(name):
                        yield name, _JoinedStream(text)
                return
            for entry in archive.infolist():
                if not entry.is_dir() and is_data(entry.filename):
                    with _reporting_bad_zip(path):
                        packed = archive.open(entry)
                    yield entry.filename, _decompressed(path, packed)
        return
    stream = _decompressed(path, raw)
    if not _is_tar(stream):
        yield path.name, stream
        return
    with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 16) as tar:
        for item in tar:
            if item.isfile() and is_data(item.name):
                yield item.name, _decompressed(path, tar.extractfile(item))


class _PeekedStream(io.RawIOBase):
    """This wrapper shows a stream's first bytes as `head`, and still returns them from `read`."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.head = self._unread = stream.read(512)

    def readable(self) -> bool:
        return True

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        first, self._unread = self._unread[:size], self._unread[size:]
        return first + self._stream.read(size - len(first))

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _JoinedStream:
    """This gives pieces of text the `read` of a file. It may return a little more than is asked."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces

    def read(self, size: int) -> bytes:
        joined = bytearray()
        while len(joined) < size and (piece := next(self._pieces, b"")):
            joined += piece
        return bytes(joined)


def _is_zip(raw: Any) -> bool:
    return raw.peek(4).startswith(b"PK\x03\x04")


def _is_tar(stream: _PeekedStream) -> bool:
    return stream.head[257:262] == b"ustar"


def _decompressed(path: Path, source: Any) -> _PeekedStream:
    """Return the stream with every layer of compression removed."""
    for _ in range(MAX_NESTING + 1):
        stream = _PeekedStream(source)
        magic = next((magic for magic in _DECOMPRESSORS if stream.head.startswith(magic)), None)
        if magic is None:
            return stream
        source = _DECOMPRESSORS[magic](stream)
    raise InputError(path, f"is compressed more than {MAX_NESTING} times over", "Unpack it first.")


def _require_bgzf_end(path: Path, raw: Any) -> None:
    """Raise EOFError if a bgzip file lacks its end marker.

    A bgzip file that was cut between two blocks is still valid gzip, so nothing else shows that
    rows were lost.
    """
    head = raw.read(14)
    if head.startswith(_BGZF_START) and head.endswith(b"BC"):
        raw.seek(max(0, path.stat().st_size - len(_BGZF_END)))
        if raw.read() != _BGZF_END:
            raise EOFError("the bgzip end marker is missing")
    raw.seek(0)


@contextmanager
def _reporting_bad_file(path: Path) -> Iterator[None]:
    """Turn the errors of opening and unpacking `path` into an InputError."""
    try:
        yield
    except GeneratorExit:  # When Python exits, the names in the clauses below may be gone.
        raise
    except _DAMAGE as error:
        raise InputError(path, f"is cut short or damaged ({error})", "Fetch it again.") from None
    except OSError as error:
        raise unreadable(path, error) from None


@contextmanager
def _reporting_bad_zip(path: Path) -> Iterator[None]:
    """Wrap one call of zipfile, which reports some faults of a file by very general errors."""
    try:
        yield
    except RuntimeError as error:  # It needs a password, or an unknown method of compression.
        raise InputError(path, f"cannot be unpacked ({error})", "Unpack it yourself.") from None
    except (ValueError, OverflowError) as error:  # A name or an offset in its index is invalid.
        raise zipfile.BadZipFile(error) from None


def read_chunks(path: Path) -> Iterator[bytes]:
    """Yield the unpacked bytes of `path`, or of the one data file inside it."""
    for _, chunks in _members_of_one_table(path, None, str, "Unpack the one that is wanted"):
        yield from chunks


def read_parts(path: Path, member: str | None) -> Iterator[Member]:
    """Yield the members that make up one table, which may have a file for each chromosome.

    `member` names them, or is a pattern for them. Without it, the archive must hold only one table.
    """

    def table_of(name: str) -> str:
        return member if member and is_pattern(member) else without_chromosome(name)

    return _members_of_one_table(
        path, member, table_of, "Set `member`, or --member, to one of these"
    )


def _members_of_one_table(
    path: Path, member: str | None, table_of: Callable[[str], str], remedy: str
) -> Iterator[Member]:
    """Yield the chosen members, and raise unless `table_of` puts them all in one table."""
    offered: dict[str, None] = {}

    def wanted(name: str) -> bool:
        offered[name] = None
        if member is not None:
            return matches(member, name)
        return not PurePosixPath(name).name.lower().startswith(_NOT_DATA)

    def require_one(tables: set[str]) -> None:
        if len(tables) != 1:
            cause = f"holds {len(tables) or 'no'} tables"
            if member:
                cause += f" named '{member}'"
            choices = list(dict.fromkeys(map(without_chromosome, offered)))
            raise InputError(path, cause, f"{remedy}: {', '.join(choices[:20])}.")

    # A zip has an index, so it can be refused before any member is read.
    if is_file_or_raise(path) and zipfile.is_zipfile(path):
        require_one({table_of(name) for name, _ in read_members(path, wanted)})
    tables = set()
    for name, chunks in read_members(path, wanted):
        tables.add(table_of(name))
        if len(tables) == 1:
            yield name, chunks
    require_one(tables)
