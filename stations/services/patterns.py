"""The stored antenna patterns as checks use them: today's library, and those of an old result."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from django.db.models import Count, Q, Sum

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.results import CheckResult
from office.errors import Refused
from office.models import StoredFile
from radio.patterns import Pattern, PatternError, PatternLibrary, read_pattern
from radio.patterns.choice import Entry
from radio.patterns.msi import Label, read_label
from radio.patterns.pattern import envelope
from stations.models import AntennaPattern

# A cell's columns that name a pattern. A result keeps each one's digest under the same key.
PATTERN_COLUMNS = ("pattern", "ssb_pattern")


@dataclass(frozen=True)
class Shelf:
    """Today's library. Its `digest` changes whenever a cell could get another pattern from it."""

    library: PatternLibrary
    digest: str


@dataclass(frozen=True)
class _File:
    file_name: str
    name: str
    sha256: str
    clockwise: bool


def pattern_library() -> PatternLibrary:
    return current_shelf().library


def current_shelf() -> Shelf:
    """Costs one query while the library stays the same, however many files it holds."""
    stamp = AntennaPattern.versions.aggregate(Count("pk"), Count("ended_at"), Sum("stamp"))
    shelf, lost = _shelf(*stamp.values())
    if any(not _label(file)[1] for file in lost):  # it was put back, as from a backup
        _shelf.cache_clear()
        return current_shelf()
    return shelf


def pattern_of(stored: AntennaPattern) -> Pattern:
    """Raises `Refused` where the file is lost, or is of a kind that is no longer accepted."""
    try:
        return _pattern(_File(stored.file_name, stored.name, stored.file.sha256, stored.clockwise))
    except PatternError as error:
        raise Refused(str(error)) from error


def basis_in(library: PatternLibrary | None, cell: CellData) -> list[object]:
    """All that a cell's result takes from the library."""
    basis: list[object] = []
    for name in filter(None, (cell.pattern, cell.ssb_pattern)):
        try:
            pattern = _chosen(library or PatternLibrary(), name, cell)
            basis.append((pattern.file_name, pattern.digest, pattern.band_mhz))
        except PatternError as error:
            basis.append(str(error))
    return basis


def as_checked(context: Context, cell: CellData, result: CheckResult) -> Context:
    """The context in which the cell gets the very patterns that this result was made with.

    Its library holds no others. Raises `Refused` if one of them can no longer be had.
    """
    digests = [result.settings.get(column) or "" for column in PATTERN_COLUMNS]
    return with_patterns(context, cell, digests)


def with_patterns(context: Context, cell: CellData, digests: Sequence[str]) -> Context:
    """As `as_checked`, from the digests of the data channel's pattern and of the SSB's."""
    library = context.patterns or PatternLibrary()
    patterns = {
        name: _with_digest(digest, name, cell, library)
        for name, digest in zip((cell.pattern, cell.ssb_pattern), digests, strict=True)
        if name and digest
    }
    return replace(context, patterns=PatternLibrary.pinned(patterns))


def version_with(digest: str, *, called: str = "") -> AntennaPattern | None:
    """The stored version with these cuts, also a replaced or removed one.

    Several files may have the same cuts. Then the one with the file name `called` counts.
    """
    # Rows from before versions were kept have no digest, so their files must be read.
    rows = AntennaPattern.versions.filter(Q(digest=digest) | Q(digest="")).select_related("file")
    for stored in sorted(rows, key=lambda each: (each.file_name != called, -each.pk)):
        with suppress(Refused):
            if pattern_of(stored).digest == digest:
                return stored
    return None


def _with_digest(digest: str, name: str, cell: CellData, library: PatternLibrary) -> Pattern:
    with suppress(PatternError):
        if (today := _chosen(library, name, cell)).digest == digest:
            return today
    parts = []
    for part in digest.split("+"):
        if (stored := version_with(part, called=name)) is None:
            raise Refused(
                f"The file of the antenna pattern {name} that was used is lost or refused."
            )
        parts.append(pattern_of(stored))
    return envelope(parts)


def _chosen(library: PatternLibrary, name: str, cell: CellData) -> Pattern:
    return library.choose(
        name, frequency_mhz=cell.frequency_mhz, electrical_tilt_deg=cell.electrical_tilt_deg
    )


@lru_cache(maxsize=2)
def _shelf(*stamp: object) -> tuple[Shelf, list[_File]]:
    """Built again when the `stamp` changes. With it come the files that are lost."""
    rows = AntennaPattern.objects.values_list("file_name", "name", "file__sha256", "clockwise")
    files = [_File(*row) for row in rows]
    entries, lost = [], []
    for file in files:
        label, is_lost = _label(file)
        # A lost file keeps its place, so that its cells fail and get no namesake instead.
        entries.append(Entry(label, partial(_pattern, file)))
        if is_lost:
            lost.append(file)
    digest = hashlib.sha256(repr((files, lost)).encode()).hexdigest()[:32]
    return Shelf(PatternLibrary(entries=entries), digest), lost


def _label(file: _File) -> tuple[Label, bool]:
    """The file's label, and whether the file is lost."""
    try:
        return read_label(_content(file), file.file_name), False
    except PatternError:
        return Label(file_name=file.file_name, name=file.name), True


@lru_cache(maxsize=1000)
def _pattern(file: _File) -> Pattern:
    return read_pattern(_content(file), file.file_name, clockwise=file.clockwise)


def _content(file: _File) -> bytes:
    try:
        return StoredFile(name=file.file_name, sha256=file.sha256).read()
    except OSError as error:
        cause = error.strerror or str(error).rstrip(".")
        raise PatternError(
            f"The antenna pattern {file.file_name} cannot be read: {cause}."
        ) from error
