"""The cells of the register that an operator's new list no longer names. Nothing here writes.

Such a cell seems renamed if a new cell of the list takes its place. Otherwise it is missing, and
could be retired. Both are only offered, since a list may hold just a part of the network.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from arrangements.cells import CellData, block_of
from operators.services.spellings import spellings_of
from radio.earth import GEOD
from stations.models import Cell
from stations.services.comparison import Change, Comparison
from stations.services.rows import batches, with_data

# The same sector, allowing for a position with three decimals and an azimuth measured anew.
_SAME_MAST_M = 100
_SAME_AIM_DEG = 15
_LEAST_M_PER_DEGREE = 110_000  # of latitude

# Enough to list a cell and to find its successor, without reading all of a large register.
_COLUMNS = (
    *("pk", "revision", "operator", "cell", "site", "status", "latitude", "longitude"),
    *("technology", "frequency_mhz", "bandwidth_mhz", "azimuth_deg", "pci"),
)
_Absent = Any  # a named tuple of those columns


@dataclass(frozen=True)
class Offers:
    renames: dict[int, Change]  # by the new cell's index in the file
    missing: list[_Absent]


def offers_for(comparison: Comparison) -> Offers:
    ours = Cell.objects.filter(known_by_site=False, retired_on=None)
    stored_names = list(ours.order_by().values_list("operator", flat=True).distinct())
    listed = set(comparison.stored_ids.values())
    new: dict[str, list[int]] = {name: [] for name in {cell.operator for cell in comparison.cells}}
    for index, cell in enumerate(comparison.cells):
        if index not in comparison.stored_ids:
            new[cell.operator].append(index)
    absent: dict[int, _Absent] = {}
    pairs: list[tuple[int, _Absent]] = []
    for operator in sorted(new) if stored_names else ():
        cells = ours.filter(operator__in=spellings_of([operator], stored_names))
        rows = cells.order_by("site", "cell").values_list(*_COLUMNS, named=True)
        own = [row for row in rows if row.pk not in listed]
        absent |= {row.pk: row for row in own}
        pairs += _candidates({index: comparison.cells[index] for index in new[operator]}, own)
    successors = _certain(pairs, comparison)
    renames = {}
    for ids in batches(list(successors)):
        for before, pk, revision in with_data(Cell.objects.filter(pk__in=ids), "pk", "revision"):
            renames[successors[pk]] = Change(pk, revision, before, comparison.cells[successors[pk]])
    missing = [row for pk, row in absent.items() if pk not in successors]
    return Offers(dict(sorted(renames.items())), missing)


def with_renames(comparison: Comparison, offers: Offers, cell_ids: Collection[int]) -> Comparison:
    """The comparison in which these cells get their new names, and no new cell stands for them."""
    taken = {index: each for index, each in offers.renames.items() if each.cell_id in cell_ids}
    stored_ids = comparison.stored_ids | {index: each.cell_id for index, each in taken.items()}
    return replace(
        comparison,
        new=[cell for index, cell in enumerate(comparison.cells) if index not in stored_ids],
        changed=[*comparison.changed, *taken.values()],
        stored_ids=stored_ids,
    )


def _candidates(new: dict[int, CellData], absent: list[_Absent]) -> Iterator[tuple[int, _Absent]]:
    by_latitude = sorted(absent, key=lambda row: row.latitude)
    latitudes = [row.latitude for row in by_latitude]
    reach_deg = _SAME_MAST_M / _LEAST_M_PER_DEGREE
    for index, cell in new.items() if absent else ():
        first = bisect_left(latitudes, cell.latitude - reach_deg)
        last = bisect_right(latitudes, cell.latitude + reach_deg)
        yield from ((index, row) for row in by_latitude[first:last] if _same_sector(cell, row))


def _same_sector(cell: CellData, old: _Absent) -> bool:
    """The same technology on the same mast, aimed the same way, on an overlapping block."""
    if cell.technology != old.technology or abs(cell.longitude - old.longitude) > 0.01:
        return False
    if cell.azimuth_deg is None or old.azimuth_deg is None:
        aimed_alike = cell.azimuth_deg == old.azimuth_deg
    else:
        aimed_alike = abs((cell.azimuth_deg - old.azimuth_deg + 180) % 360 - 180) <= _SAME_AIM_DEG
    low_mhz, high_mhz = block_of(old.frequency_mhz, old.bandwidth_mhz)
    if not (aimed_alike and low_mhz < cell.block_mhz[1] and cell.block_mhz[0] < high_mhz):
        return False
    distance_m = GEOD.inv(cell.longitude, cell.latitude, old.longitude, old.latitude)[2]
    return bool(distance_m <= _SAME_MAST_M)


def _certain(pairs: list[tuple[int, _Absent]], comparison: Comparison) -> dict[int, int]:
    """The successor's index by the old cell's id, where neither has another match as good.

    Pairs with the same PCI are made first, since it tells apart cells that are otherwise alike.
    """
    found: dict[int, int] = {}
    same_pci = [(index, old) for index, old in pairs if comparison.cells[index].pci == old.pci]
    for considered in (same_pci, pairs):
        taken = set(found.values())
        free = [(i, old.pk) for i, old in considered if i not in taken and old.pk not in found]
        of_new, of_old = Counter(index for index, _ in free), Counter(pk for _, pk in free)
        found |= {pk: index for index, pk in free if of_new[index] == of_old[pk] == 1}
    return found
