"""Gathers what checks depend on now, and finds the part of it that affects a given cell."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path, PurePath

from django.utils import timezone

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData, block_of
from arrangements.context import Context, UnsynchronisedBlock
from arrangements.loading import shipped
from arrangements.regime import agreed_levels_for, unsynchronised_blocks_for
from arrangements.results import ENGINE_VERSION
from office.errors import Refused
from office.models import Office
from office.services.versions import in_force
from operators.services.levels import agreed_levels
from radio.patterns import Pattern, PatternLibrary
from radio.terrain import Terrain, TerrainError
from stations.models import AntennaPattern, Cell, RecordedBlock
from stations.models.cells import UNSYNCHRONISED_AT_BORDER
from stations.services import patterns
from stations.services.identity import SiteKey, site_key
from stations.services.rows import distinct_values

Block = tuple[str, float, float]  # country, centre frequency and bandwidth in MHz

_IN_USE = "The register holds such a cell in the border area."


@dataclass(frozen=True)
class Footing:
    """The context with a digest of each of its parts; or, as `fault`, why there is none."""

    context: Context | None
    digests: dict[str, str]
    fault: str = ""

    def basis_of(self, cell: CellData) -> str:
        """A digest of all that the cell's result depends on, besides the cell."""
        if self.context is None:
            return short_digest(self.fault)
        return short_digest(
            self.digests["arrangements"],
            self.digests["method"],
            patterns.basis_in(self.context.patterns, cell),
            unsynchronised_blocks_for(cell, self.context),
            agreed_levels_for(cell, self.context),
            self.context.site_parties.get(site_key(cell)),
        )


def current_context() -> Context:
    """Raises `Refused` when nothing can be checked: no arrangement, or a lost terrain model."""
    return _context_today(pattern_library())


def context_on(
    arrangements: Sequence[Arrangement], *, on: date, blocks: Iterable[Block]
) -> Context:
    """As it would be on another day. `blocks` are those of the unsynchronised border cells."""
    return _context(arrangements, on, blocks, pattern_library())


def _context_today(library: PatternLibrary) -> Context:
    today = timezone.localdate()
    if not (arrangements := in_force(today)):
        raise Refused("No arrangement is in force today.")
    return _context(arrangements, today, _unsynchronised_at_border(), library)


def _unsynchronised_at_border() -> tuple[Block, ...]:
    columns = "country", "frequency_mhz", "bandwidth_mhz"
    return tuple(distinct_values(Cell.objects.filter(UNSYNCHRONISED_AT_BORDER), *columns))


def _context(
    arrangements: Sequence[Arrangement], on: date, blocks: Iterable[Block], library: PatternLibrary
) -> Context:
    office = Office.current()
    return Context(
        arrangements=tuple(arrangements),
        patterns=library,
        terrain=_terrain(office.terrain_folder) if office.use_terrain else None,
        unsynchronised=unsynchronised_in_use(blocks, office),
        agreed_levels=tuple(agreed_levels(on)),
        site_parties=_site_parties(office),
    )


def _site_parties(office: Office) -> dict[SiteKey, str]:
    """A site in doubt is checked as ours, so that it is never free as the neighbour's."""
    columns = "operator", "latitude", "longitude", "country"
    rows = Cell.objects.filter(across_border=True).values_list(*columns).distinct()
    return {(row[0], row[1], row[2]): row[3] or office.party for row in sorted(rows)}


def current_footing() -> Footing:
    try:
        shelf = patterns.current_shelf()
        context = _context_today(shelf.library)
    except Refused as refusal:
        return Footing(None, {"fault": str(refusal)}, str(refusal))
    terrain = context.terrain.version if context.terrain else None
    digests = {
        "arrangements": short_digest(*map(_arrangement_digest, context.arrangements)),
        "method": short_digest(ENGINE_VERSION, terrain),
        "patterns": shelf.digest,
        "unsynchronised": short_digest(context.unsynchronised),
        "agreed_levels": short_digest(context.agreed_levels),
        "sites": short_digest(context.site_parties),
    }
    return Footing(context, digests)


def arrangements_to_show() -> tuple[Arrangement, ...]:
    """With no arrangement in force, cells can still be kept, placed and drawn."""
    return in_force() or (shipped(),)


def arrangement_to_show(cell: CellData) -> Arrangement:
    return Context(arrangements=arrangements_to_show()).arrangement_for(cell)


pattern_library = patterns.pattern_library


def readable_patterns() -> list[Pattern]:
    """Deprecated: this reads every file. Use `pattern_library`."""
    readable = []
    for stored in AntennaPattern.objects.select_related("file"):
        with suppress(Refused):
            readable.append(patterns.pattern_of(stored))
    return readable


def names_of(pattern: Pattern | AntennaPattern) -> set[str]:
    """Deprecated: a cell may also name a model. Use `PatternLibrary.choose`."""
    names = pattern.file_name, PurePath(pattern.file_name).stem, pattern.name
    return {name.casefold() for name in names if name}


pattern_of = patterns.pattern_of  # deprecated here


def short_digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@lru_cache(maxsize=16)  # an arrangement never changes, and nearly every page asks
def _arrangement_digest(arrangement: Arrangement) -> str:
    return short_digest(arrangement, arrangement.border_version)


def unsynchronised_in_use(
    blocks: Iterable[Block], office: Office | None = None
) -> tuple[UnsynchronisedBlock, ...]:
    """Those that the office has recorded, and these of the register's cells."""
    return (*_recorded_blocks(office or Office.current()), *_registered_blocks(blocks))


def _recorded_blocks(office: Office) -> list[UnsynchronisedBlock]:
    return [
        UnsynchronisedBlock(
            party=office.peer_party,
            low_mhz=block.low_mhz,
            high_mhz=block.high_mhz,
            reason=f"The office has recorded: {block.reason.rstrip('.')}.",
        )
        for block in RecordedBlock.objects.all()
    ]


def _registered_blocks(blocks: Iterable[Block]) -> list[UnsynchronisedBlock]:
    """Joined where they meet, and naming no cell, so that one more seldom makes anything stale."""
    edges = sorted((country, *block_of(centre, width)) for country, centre, width in blocks)
    joined: list[UnsynchronisedBlock] = []
    for party, low_mhz, high_mhz in edges:
        if joined and joined[-1].party == party and low_mhz <= joined[-1].high_mhz:
            joined[-1] = replace(joined[-1], high_mhz=max(high_mhz, joined[-1].high_mhz))
        else:
            joined.append(
                UnsynchronisedBlock(party=party, low_mhz=low_mhz, high_mhz=high_mhz, reason=_IN_USE)
            )
    return joined


def _terrain(folder: str) -> Terrain:
    try:
        if not folder:
            raise TerrainError("no folder is set")
        files = [(str(path), path.stat()) for path in sorted(Path(folder).rglob("*"))]
        listing = tuple((name, stat.st_size, stat.st_mtime_ns) for name, stat in files)
        return _opened_terrain(folder, listing)
    except (OSError, TerrainError) as error:
        raise Refused(f"Terrain is switched on, but cannot be used: {error}") from error


@lru_cache(maxsize=1)
def _opened_terrain(folder: str, listing: object) -> Terrain:
    """Opened again when the `listing` of its files changes."""
    return Terrain(Path(folder))
