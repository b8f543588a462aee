"""From whatever a vendor ships to one MSI file for each pattern."""

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

from radio.patterns.atoll import atoll_as_msi, atoll_rows, is_atoll_table
from radio.patterns.pafx import INDEX, Listed, pafx_as_msi, pafx_index
from radio.patterns.pattern import PatternError

MOST_FILES = 10_000
MOST_BYTES = 200_000_000
_DEEPEST_ARCHIVE = 3  # a .pafx in a model's ZIP in a vendor's ZIP

_ARCHIVES = (".zip", ".pafx")
# Data sheets and plots are often named as the patterns beside them are.
_DOCUMENTS = (".pdf", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".svg", ".doc", ".docx")
_NOT_READ = {
    ".7z": "a 7-Zip archive; pack its files as a ZIP",
    ".rar": "a RAR archive; pack its files as a ZIP",
    ".xls": "a workbook; save Atoll's antenna table as text",
    ".xlsx": "a workbook; save Atoll's antenna table as text",
    ".paf": "only the index of a Planet archive; give the whole .pafx",
    ".pap": "only a part of a Planet archive; give the whole .pafx",
}
# `RuntimeError` is for a password or an unknown compression, and `ValueError` for a wrong offset.
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class PatternFile:
    """What should be one MSI file; or, as `fault`, why it cannot be had."""

    name: str
    content: bytes = b""
    fault: str = ""


class _TooMuchError(Exception):
    pass


class Unpacker:
    """Opens ZIPs, .pafx archives and Atoll tables. All that one unpacks shares its limits."""

    def __init__(self) -> None:
        self._files = self._bytes = 0

    def unpack(self, name: str, content: bytes) -> list[PatternFile]:
        """Raises `PatternError` only where the limits are passed. Other faults are listed."""
        try:
            return self._unpack(name, content, depth=0)
        except _TooMuchError:
            raise PatternError(
                f"With {name}, there are over {MOST_FILES:,} files or {MOST_BYTES // 10**6} MB to "
                "unpack. Give only the models or bands that are needed."
            ) from None

    def _unpack(self, name: str, content: bytes, depth: int) -> list[PatternFile]:
        suffix = PurePosixPath(name).suffix.lower()
        if suffix in _DOCUMENTS and b"HORIZONTAL" not in content[:2000].upper():
            return []
        try:
            if suffix in _ARCHIVES:
                return self._archive(name, content, depth + 1)
            if is_atoll_table(content):
                return list(self._atoll(name, content))
        except PatternError as error:
            return [PatternFile(name, fault=str(error))]
        if suffix in _NOT_READ:
            return [PatternFile(name, fault=f"{name} is {_NOT_READ[suffix]}.")]
        return [PatternFile(name, content)]

    def _archive(self, name: str, content: bytes, depth: int) -> list[PatternFile]:
        if depth > _DEEPEST_ARCHIVE:
            raise PatternError(f"{name} lies inside too many other archives.")
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
        except _BROKEN as error:
            raise PatternError(f"{name} cannot be opened as a ZIP. Is it cut off?") from error
        with archive:
            if INDEX in archive.namelist():
                return list(self._pafx(name, archive))
            if name.lower().endswith(".pafx"):
                raise PatternError(f"{name} has no {INDEX}, so it is not a Planet .pafx archive.")
            return list(self._members(archive, depth))

    def _members(self, archive: zipfile.ZipFile, depth: int) -> Iterator[PatternFile]:
        members = [
            (member, path)
            for member in archive.infolist()
            if _is_content(path := PurePosixPath(member.filename.replace("\\", "/")), member)
        ]
        namesakes = Counter(path.name.casefold() for _, path in members)
        for member, path in members:
            # Files of one name in several folders are told apart by their folders.
            name = path.name if namesakes[path.name.casefold()] == 1 else str(path)
            file = _attempt(name, partial(self._read, archive, member))
            yield from [file] if file.fault else self._unpack(name, file.content, depth)

    def _pafx(self, name: str, archive: zipfile.ZipFile) -> Iterator[PatternFile]:
        def converted(listed: Listed) -> bytes:
            if listed.member not in archive.NameToInfo:
                self._count()
                raise PatternError(f"{name} lists the file {listed.member!r}, but lacks it.")
            return pafx_as_msi(listed, self._read(archive, archive.getinfo(listed.member)), name)

        for listed in pafx_index(self._read(archive, archive.getinfo(INDEX)), name):
            yield _attempt(_msi_name(listed.header["NAME"]), partial(converted, listed))

    def _atoll(self, name: str, content: bytes) -> Iterator[PatternFile]:
        for row in atoll_rows(content, name):
            self._count()
            yield _attempt(_msi_name(row.get("name", "")), partial(atoll_as_msi, row, name))

    def _read(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        self._count(member.file_size)
        if member.flag_bits & 1:
            raise PatternError(f"{member.filename} is locked with a password.")
        # Only these two are unpacked step by step, so that a false size cannot fill the memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise PatternError(f"{member.filename} is packed in a rare way. Make an ordinary ZIP.")
        try:
            with archive.open(member) as file:
                return file.read(member.file_size + 1)
        except _BROKEN as error:
            raise PatternError(f"{member.filename} cannot be unpacked: {error}.") from error

    def _count(self, size_bytes: int = 0) -> None:
        """Counts one more file."""
        self._files += 1
        self._bytes += size_bytes
        if self._files > MOST_FILES or self._bytes > MOST_BYTES:
            raise _TooMuchError


def _is_content(path: PurePosixPath, member: zipfile.ZipInfo) -> bool:
    """False for a folder, and for the hidden files that macOS adds."""
    return bool(path.name) and not member.filename.endswith(("/", "\\")) and path.name[0] != "."


def _attempt(name: str, content: Callable[[], bytes]) -> PatternFile:
    try:
        return PatternFile(name, content())
    except PatternError as error:
        return PatternFile(name, fault=str(error))


def _msi_name(name: str) -> str:
    return re.sub(r"[/\\]", "_", re.sub(r"(?i)\.(msi|pln|txt|pap)$", "", name)) + ".msi"
