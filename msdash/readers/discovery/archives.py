"""Zip and tar archives, opened without writing any name of theirs to disk."""

import gzip
import re
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.progress import Progress
from msdash.readers.discovery.entries import Entry, is_litter
from msdash.readers.discovery.paths import printable
from msdash.readers.discovery.streams import CHUNK, Spool, decompressed, inflating
from msdash.readers.discovery.zip_names import member_names
from msdash.readers.findings import Findings

_LARGE = 16 * CHUNK
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "[Content_Types].xml"}
_LINK = "It is a link or a device, which is never followed out of an archive. Pack the file itself."


class _Unpacker:
    """Opens archives. The limits count over each outermost archive with all that it holds."""

    def __init__(self, found: Findings, opened: ExitStack, progress: Progress) -> None:
        self._found, self._opened, self._progress = found, opened, progress
        self._spool: Spool | None = None
        self._bytes = self._entries = 0
        self._share = 0.0

    def expand_all(self, entries: list[Entry]) -> list[Entry]:
        files = []
        for done, entry in enumerate(entries):
            self._bytes = self._entries = 0
            self._share = done / len(entries)
            files += self._expand(entry, 1)
        return files

    def _expand(self, entry: Entry, depth: int) -> list[Entry]:
        with self._found.attempt(entry.source):
            self._progress(self._share, f"Opening {entry.name}")
            head = entry.head(512)
            plain = decompressed(entry, self._found.limits, head)
            skipped = len(self._found.skipped)
            members = self._members(plain, head if plain is entry else plain.head(512), depth)
            if members is None:
                return [plain]
            if not members and len(self._found.skipped) == skipped:
                raise InputError(entry.source, "The archive holds no files", "Pack it again")
            return [file for member in members for file in self._expand(member, depth + 1)]
        return []

    def _members(self, entry: Entry, head: bytes, depth: int) -> list[Entry] | None:
        """The files in an archive; None for anything else."""
        if head[257:262] == b"ustar":
            self._check_depth(entry, depth)
            return self._tar_members(entry)
        if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        entry = self._seekable(entry)
        with entry.open() as stream, zipfile.ZipFile(stream) as archive:
            self._count(entry, len(archive.filelist), sum(m.file_size for m in archive.filelist))
            names = set(archive.namelist())
            if names & _WORKBOOK_PARTS or names >= {"content.xml", "mimetype"}:
                return None
            self._check_depth(entry, depth)
            return self._zip_members(entry, archive)

    def _zip_members(self, entry: Entry, archive: zipfile.ZipFile) -> list[Entry]:
        members = []
        names, page = member_names(archive.infolist())
        if page:
            text = f"Its file names are not UTF-8 and were read as {page}."
            self._found.note(entry.source, f"{text} If letters look wrong, unpack it first.")
        for member, name in zip(archive.infolist(), names, strict=True):
            source = self._source(entry, name)
            if source is None:
                continue
            if stat.S_ISLNK(member.external_attr >> 16):
                self._found.skip(source, _LINK)
            elif member.flag_bits & 1:
                self._found.skip(source, "It is locked with a password. Unpack the archive first.")
            elif member.compress_type not in _ZIP_METHODS:
                self._found.skip(source, "Its compression is unusual. Unpack the archive first.")
            elif member.file_size > _LARGE:
                members.append(_streamed(entry, member, source, self._found.limits))
            else:
                # Copied out, so that a folder of a thousand archives needs no thousand open files.
                with self._found.attempt(source), archive.open(member) as stream:
                    members.append(self._keep(source, stream))
        return members

    def _tar_members(self, entry: Entry) -> list[Entry]:
        members = []
        try:
            with (
                entry.open() as stream,
                tarfile.open(fileobj=stream, mode="r|", tarinfo=_TarHeader) as archive,
            ):
                for member in archive:
                    self._count(entry, 1, member.size)
                    source = None if member.isdir() else self._source(entry, member.name)
                    if source is None:
                        continue
                    content = archive.extractfile(member) if member.isreg() else None
                    if content is None:
                        self._found.skip(source, _LINK)
                    else:
                        members.append(self._keep(source, content))
                _check_tar_end(archive, stream)
        except (tarfile.TarError, EOFError, gzip.BadGzipFile, zlib.error):
            if not members:
                raise
            cause = f"It is damaged or cut short: only {len(members):,} of its files were found."
            self._found.skip(entry.source, f"{cause} Copy the archive again.")
        return members

    def _source(self, archive: Entry, name: str) -> str | None:
        name = printable(name)
        parts = [part for part in name.split("/") if part not in ("", ".")]
        if ".." in parts or re.match(r"/|[A-Za-z]:/", name):
            cause = f"Its entry {name[:200]!r} has a path that leaves the archive's folder."
            self._found.skip(archive.source, f"{cause} Pack it again with relative paths.")
            return None
        if not parts or name.endswith("/") or is_litter(name):
            return None
        return "/".join([archive.source, *parts])

    def _seekable(self, entry: Entry) -> Entry:
        with entry.open() as stream:
            return entry if stream.seekable() else self._keep(entry.source, stream)

    def _keep(self, source: str, stream: IO[bytes]) -> Entry:
        if self._spool is None:
            self._spool = Spool(self._opened.enter_context(tempfile.TemporaryFile()))  # noqa: SIM115
        tick = partial(self._progress, self._share, f"Unpacking {source}")
        return self._spool.keep(source, stream, tick)

    def _count(self, archive: Entry, entries: int, size: int) -> None:
        self._entries += entries
        self._bytes += size
        check = self._found.limits.check
        check("archive_entries", self._entries, archive.source, "entries in an archive")
        check("unpacked_bytes", self._bytes, archive.source, "bytes unpacked")

    def _check_depth(self, archive: Entry, depth: int) -> None:
        self._found.limits.check("archive_depth", depth, archive.source, "nested archives")


def _streamed(archive: Entry, member: zipfile.ZipInfo, source: str, limits: Limits) -> Entry:
    """A zip member that is inflated only as far as it is read, so that a zip bomb costs little."""

    def open_member(file: IO[bytes]) -> IO[bytes]:
        return zipfile.ZipFile(file).open(member)

    return Entry(source, member.file_size, inflating(archive, open_member, limits))


class _TarHeader(tarfile.TarInfo):
    """A tar header with a size limit: `tarfile` reads an extended one into memory whole."""

    def _proc_member(self, archive: tarfile.TarFile) -> tarfile.TarInfo:
        if self.type in (b"L", b"K", b"x", b"g", b"X") and self.size > CHUNK:
            raise tarfile.ReadError("a header is too long")
        return super()._proc_member(archive)  # type: ignore[misc]


def _check_tar_end(archive: tarfile.TarFile, stream: IO[bytes]) -> None:
    """Raise if the end mark is missing: `tarfile` takes damage or a cut for the archive's end."""
    reached = archive.fileobj.tell() if archive.fileobj else 0
    rest = archive.fileobj.read(CHUNK) if archive.fileobj else b""
    if reached < archive.offset + tarfile.BLOCKSIZE or rest.strip(b"\0"):
        raise EOFError("no end mark")
    # The checksum of a compressed archive is tested when its last byte is read.
    stream.read(CHUNK)


@contextmanager
def unpack(entries: list[Entry], found: Findings, progress: Progress) -> Iterator[list[Entry]]:
    """The entries with each archive replaced by its files, which last as long as the block."""
    with ExitStack() as opened:
        yield _Unpacker(found, opened, progress).expand_all(entries)
