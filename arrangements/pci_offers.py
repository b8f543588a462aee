"""Which PCI to offer a cell that is on none of its own Party's."""

from collections.abc import Iterable

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from radio.earth import GEOD

NEARBY_KM = 30  # no PCI is offered that a cell within this distance uses
_SAME_MAST_KM = 0.1
_SECTOR_CODES = 3  # a PCI's remainder by 3 sets its primary synchronisation signal


def offered_pci(
    cell: CellData, arrangement: Arrangement, party: str, neighbours: Iterable[CellData]
) -> int | None:
    """A PCI of the Party's sets that no cell nearby uses; None if there is none.

    The cells of a mast that need one choose in the order of their names, so that no two of them
    are offered the same. `neighbours` may hold the cell itself, and cells further away.
    """
    plan, sets = arrangement.pci, arrangement.parties[party].pci_sets
    if plan is None or cell.technology not in plan.highest:
        return None
    used, waiting = set(), [cell]
    for other in neighbours:
        distance_km = (
            GEOD.inv(cell.longitude, cell.latitude, other.longitude, other.latitude)[2] / 1000
        )
        if distance_km > NEARBY_KM or _name(other) == _name(cell):
            continue
        used.add(other.pci)
        on_the_mast = distance_km <= _SAME_MAST_KM or _name(other)[:2] == _name(cell)[:2]
        needs_one = other.technology in plan.highest and (
            other.pci is None or plan.set_of(other.pci) not in sets
        )
        if on_the_mast and needs_one and _name(other) < _name(cell):
            waiting.append(other)
    for each in sorted(waiting, key=_name):
        every = range(plan.highest[each.technology] + 1)
        unused = [pci for pci in every if plan.set_of(pci) in sets and pci not in used]
        offer = _most_like(each.pci or 0, unused, plan.set_size)
        used.add(offer)
    return offer


def _most_like(now: int, pcis: list[int], set_size: int) -> int | None:
    """The same place in another set keeps the PCI's remainders, on which a network is planned.

    0 comes last, since the check doubts it as a stand-in for an empty value.
    """

    def unlikeness(pci: int) -> tuple[bool, bool, bool, int]:
        step = abs(pci - now)
        return pci == 0, step % set_size != 0, step % _SECTOR_CODES != 0, step

    return min(pcis, key=unlikeness, default=None)


def _name(cell: CellData) -> tuple[str, str, str]:
    return cell.operator, cell.site, cell.cell
