"""A version's files: keeping them for good, and reading them back."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from arrangements.arrangement import Arrangement
from arrangements.geofiles import GeoFile
from arrangements.loading import FILE_NAME, SHIPPED_FOLDER, read, shipped
from office.errors import Refused
from office.models import ArrangementVersion
from office.services.files import store

Files = Mapping[str, bytes]  # by name

_by_digest: dict[str, Arrangement] = {}


def files_of(arrangement: Arrangement, toml: bytes) -> Files:
    geometry = [each for each in vars(arrangement.geo_files).values() if isinstance(each, GeoFile)]
    return {FILE_NAME: toml} | {each.name: each.content for each in geometry}


def shipped_files() -> Files:
    return files_of(shipped(), (SHIPPED_FOLDER / FILE_NAME).read_bytes())


@cache
def shipped_digest() -> str:
    return digest_of(shipped_files())


def digest_of(files: Files) -> str:
    listing = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in files.items())
    return hashlib.sha256(repr(listing).encode()).hexdigest()


def keep(arrangement: Arrangement, files: Files, **fields: Any) -> ArrangementVersion:
    version = ArrangementVersion.objects.create(
        key=arrangement.key,
        version=arrangement.version,
        title=arrangement.title,
        in_force_from=arrangement.in_force_from,
        digest=digest_of(files),
        **fields,
    )
    version.files.set([store(name=name, content=content) for name, content in files.items()])
    return version


def stored_files(version: ArrangementVersion) -> Files:
    try:
        return {file.name: file.read() for file in version.files.order_by("pk")}
    except OSError as error:
        raise Refused(f"The files of {version} cannot be read: {error}") from error


def arrangement_of(version: ArrangementVersion) -> Arrangement:
    """Read once a process."""
    if version.digest == shipped_digest():
        return shipped()
    if version.digest not in _by_digest:
        with folder_of(stored_files(version)) as folder:
            _by_digest[version.digest] = read(folder)
    return _by_digest[version.digest]


@contextmanager
def on_trial(arrangement: Arrangement) -> Iterator[ArrangementVersion]:
    """A version that is never saved, to see how it would stand among the others."""
    digest = uuid4().hex
    _by_digest[digest] = arrangement
    try:
        yield ArrangementVersion(
            key=arrangement.key, in_force_from=arrangement.in_force_from, digest=digest
        )
    finally:
        del _by_digest[digest]


@contextmanager
def folder_of(files: Files) -> Iterator[Path]:
    with TemporaryDirectory() as name:
        for file_name, content in files.items():
            (Path(name) / file_name).write_bytes(content)
        yield Path(name)
