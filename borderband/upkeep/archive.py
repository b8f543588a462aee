"""A backup as a ZIP file: `manifest.json`, `tables/<table>.jsonl` and `files/<sha256>`."""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from office.errors import Refused

FORMAT = 1
_MANIFEST = "manifest.json"
_UNREADABLE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


@dataclass
class Table:
    columns: list[str]
    rows: int
    # The highest id ever given. History names things by id, so none may be given twice.
    last_id: int | None


@dataclass
class Manifest:
    release: str
    made_at: str
    migrations: list[str]
    tables: dict[str, Table] = field(default_factory=dict)
    sha256: dict[str, str] = field(default_factory=dict)  # of every other member
    lost_files: list[str] = field(default_factory=list)
    format: int = FORMAT

    @property
    def files(self) -> list[str]:
        return [member for member in self.sha256 if member.startswith("files/")]

    def __str__(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows:,} rows and {len(self.files):,} files"


@dataclass(frozen=True)
class Archive:
    zip_file: ZipFile
    manifest: Manifest

    def add_table(self, name: str, rows: Iterable[list[Any]]) -> int:
        lines = (json.dumps(row, separators=(",", ":")).encode() + b"\n" for row in rows)
        return self._add(f"tables/{name}.jsonl", lines)

    def add_file(self, sha256: str, content: bytes) -> None:
        self._add(f"files/{sha256}", [content])

    def _add(self, member: str, pieces: Iterable[bytes]) -> int:
        digest, count = hashlib.sha256(), 0
        with self.zip_file.open(member, "w", force_zip64=True) as stream:
            for piece in pieces:
                stream.write(piece)
                digest.update(piece)
                count += 1
        self.manifest.sha256[member] = digest.hexdigest()
        return count

    def rows(self, table: str) -> Iterator[list[Any]]:
        with self.zip_file.open(f"tables/{table}.jsonl") as stream:
            yield from map(json.loads, stream)

    def files(self) -> Iterator[bytes]:
        return map(self.zip_file.read, self.manifest.files)


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[Archive]:
    """The file gets its name only once it has been read back whole. Only its owner can read it."""
    if path.exists():
        raise Refused(f"{path} exists already.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        draft = Path(folder, "draft")
        draft.touch(mode=0o600)
        with draft.open("wb") as stream:
            with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as zip_file:
                yield Archive(zip_file, manifest)
                zip_file.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))
            stream.flush()
            os.fsync(stream.fileno())
        with reading(draft):
            draft.replace(path)


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    """Every member is checked before any is used."""
    with path.open("rb") as stream:
        try:
            zip_file = ZipFile(stream)
            manifest = _manifest_of(zip_file)
            for member, expected in manifest.sha256.items():
                with zip_file.open(member) as content:
                    found = hashlib.file_digest(content, "sha256")  # type: ignore[call-overload]
                if found.hexdigest() != expected:
                    raise ValueError(f"{member} does not match its SHA-256")
        except (*_UNREADABLE, OSError) as error:
            raise Refused(f"{path} is damaged, or is no Borderband backup: {error}.") from error
        yield Archive(zip_file, manifest)


def _manifest_of(zip_file: ZipFile) -> Manifest:
    data = json.loads(zip_file.read(_MANIFEST))
    if data["format"] > FORMAT:
        raise newer_release(data["release"])
    tables = {name: Table(**table) for name, table in dict(data["tables"]).items()}
    manifest = Manifest(**data | {"tables": tables, "sha256": dict(data["sha256"])})
    needed = {f"tables/{name}.jsonl" for name in tables} | set(zip_file.namelist())
    if unlisted := needed - {_MANIFEST, *manifest.sha256}:
        raise ValueError(f"its manifest lacks {min(unlisted)}")
    return manifest


def newer_release(release: str) -> Refused:
    return Refused(f"This backup is from a newer Borderband ({release}). Upgrade, then restore it.")
