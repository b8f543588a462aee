"""Reaches for pages and PDFs. Each takes up to seconds, so it is kept in the home folder.

A reach is kept under a digest of all that it depends on, and so is never out of date.
"""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from typing import TypeVar, cast

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.reach import Reach, reach_of
from arrangements.regime import agreed_levels_for, unsynchronised_blocks_for
from arrangements.results import ENGINE_VERSION
from stations.services.patterns import basis_in

logger = logging.getLogger(__name__)
T = TypeVar("T")

_KEPT_SECONDS = 90 * 86400  # longer than a request runs
_MOST_KEPT = 5000
_MISSING = object()


@dataclass(frozen=True)
class ReachJob:
    """All that is needed to work out one reach. It reads no database."""

    cell: CellData
    context: Context
    rough: bool = False

    @property
    def key(self) -> str:
        cell, context = self.cell, self.context
        return digest_of(
            cell,
            self.rough,
            _arrangement_key(context.arrangement_for(cell)),
            context.terrain and context.terrain.version,
            context.site_parties.get((cell.operator, cell.latitude, cell.longitude)),
            basis_in(context.patterns, cell),
            bool(unsynchronised_blocks_for(cell, context)),
            agreed_levels_for(cell, context),
        )

    @property
    def is_done(self) -> bool:
        try:
            return bool(_store().has_key(self.key))
        except Exception:  # `kept` reports it
            return False

    def reach(self) -> Reach | None:
        """None for a cell that is out of scope. Raises `CheckError` as a check does."""
        return kept(self.key, lambda: reach_of(self.cell, self.context, rough=self.rough))


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr((parts, _program())).encode()).hexdigest()


def kept(key: str, make: Callable[[], T]) -> T:
    """What `make` gives. A store that cannot be read or written only costs time."""
    try:
        found = _store().get(key, _MISSING)
    except Exception:
        logger.exception("A kept reach cannot be read, and is worked out again")
        found = _MISSING
    if found is _MISSING:
        found = make()
        try:
            _store().set(key, found, _KEPT_SECONDS)
        except OSError as error:
            logger.warning("A reach cannot be kept: %s", error)
    return cast(T, found)


def _store() -> FileBasedCache:
    return FileBasedCache(str(settings.HOME / "reaches"), {"OPTIONS": {"MAX_ENTRIES": _MOST_KEPT}})


@cache
def _program() -> tuple[object, ...]:
    return version("borderband"), ENGINE_VERSION


@lru_cache(maxsize=8)
def _towns_key(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _arrangement_key(arrangement: Arrangement) -> tuple[object, ...]:
    towns = arrangement.geo_files.towns
    return arrangement, arrangement.border_version, towns and _towns_key(towns.content)
