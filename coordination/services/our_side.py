"""What their request would do to our cells. It is stored with each assignment, as `neighbours`."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context, UnsynchronisedBlock
from arrangements.our_side import Exposure, OurCells
from arrangements.regime import in_border_area, own_regime, unsynchronised_blocks_for
from arrangements.results import CheckResult
from office.models import Office
from radio.earth import GEOD
from stations.models import Cell
from stations.models.cells import IN_USE
from stations.services.rows import with_data
from stations.services.staleness import notice_changes
from stations.status import CellStatus

MOST_LISTED = 25
# A coordinated cell stays so, whatever its levels become. One not yet checked may be free.
_PERHAPS_FREE = CellStatus.FREE, CellStatus.CHECKING


def basis_of_our_side() -> str:
    """Changes when a cell of ours does, or anything that checks depend on."""
    digests = notice_changes().digests
    free = Sum("pk", filter=Q(status__in=_PERHAPS_FREE))  # an acceptance changes no revision
    register = _ours().aggregate(Count("pk"), Sum("pk"), Sum("revision"), free=free)
    return hashlib.sha256(repr((register, digests)).encode()).hexdigest()[:16]


def _ours() -> QuerySet[Cell]:
    return Cell.objects.filter(IN_USE, country=Office.current().party)


class OurSide:
    """Our register as it is now, to hold their cells against."""

    def __init__(self, context: Context) -> None:
        self._context, self._basis = context, basis_of_our_side()
        self._peer_party = Office.current().peer_party
        rows = list(with_data(_ours().order_by("pk"), "pk", "status"))
        self._ours = OurCells([row[0] for row in rows], context)
        self._ids = [row[1] for row in rows]
        self._perhaps_free = {number for number, row in enumerate(rows) if row[2] in _PERHAPS_FREE}
        self._by_pci: dict[int | None, list[int]] = {}
        for number, cell in enumerate(self._ours.cells):
            self._by_pci.setdefault(cell.pci, []).append(number)
        self._stops_being_free: dict[int, bool] = {}

    def findings(self, their_cells: Sequence[tuple[CellData, bool]]) -> list[dict[str, Any]]:
        """Each of their cells comes with whether its technology is known."""
        exposures = self._ours.exposures([cell for cell, _ in their_cells])
        return [
            self._findings(cell, known, found)
            for (cell, known), found in zip(their_cells, exposures, strict=True)
        ]

    def _findings(self, theirs: CellData, known: bool, found: list[Exposure]) -> dict[str, Any]:
        same_pci = set() if theirs.pci is None else set(self._by_pci.get(theirs.pci, ()))
        # LTE and NR have separate PCIs.
        clashing = {
            number
            for number in same_pci.intersection(self._ours.overlapping(theirs).tolist())
            if not known or self._ours.cells[number].technology == theirs.technology
        }
        more_clashes = [each for each in found[MOST_LISTED:] if each.number in clashing]
        listed = found[:MOST_LISTED] + more_clashes[:MOST_LISTED]
        outside = clashing - {each.number for each in found}
        return {
            "on": timezone.localdate().isoformat(),
            "basis": self._basis,
            "count": len(found),
            "pci_clashes": len(clashing) - len(outside),
            "mismatches": sum(each.mismatch for each in found),
            "cells": [self._row(each, each.number in clashing) for each in listed],
            "same_pci_outside": self._nearest(theirs, outside),
            "no_longer_free": self._no_longer_free(theirs),
        }

    def _row(self, exposure: Exposure, pci_clash: bool) -> dict[str, Any]:
        ours, rise_db = self._ours.cells[exposure.number], exposure.noise_rise_db
        return {
            "id": self._ids[exposure.number],
            "cell": ours.cell,
            "site": ours.site,
            "latitude": ours.latitude,
            "longitude": ours.longitude,
            "height_m": ours.height_m,
            "block_mhz": ours.block_mhz,
            "pci": ours.pci,
            "distance_km": round(exposure.distance_km, 3),
            "field_dbuvm": round(exposure.field_dbuvm, 2),
            "noise_rise_db": None if rise_db is None else round(rise_db, 2),
            "pci_clash": pci_clash,
            "mismatch": exposure.mismatch,
        }

    def _nearest(self, theirs: CellData, numbers: set[int]) -> dict[str, Any] | None:
        """Of these cells of ours, if it is no further from theirs than the border area is deep."""
        distances_m = {
            number: GEOD.inv(theirs.longitude, theirs.latitude, ours.longitude, ours.latitude)[2]
            for number in numbers
            for ours in [self._ours.cells[number]]
        }
        number = min(distances_m, key=distances_m.__getitem__, default=None)
        within_km = self._context.arrangement_for(theirs).lines.border_area_km
        if number is None or distances_m[number] > 1000 * within_km:
            return None
        return {"id": self._ids[number], "distance_km": round(distances_m[number] / 1000, 3)}

    def _no_longer_free(self, theirs: CellData) -> list[int]:
        """The ids of our cells that are free now, and would not be if we agreed.

        Once agreed, an unsynchronised cell of theirs in the border area makes each cell of ours
        on an overlapping block unsynchronised too, however far away it is (1.9, 2.2).
        """
        arrangement = self._context.arrangement_for(theirs)
        if own_regime(theirs, arrangement) == "synchronised":
            return []
        if not in_border_area(theirs, arrangement):
            return []
        low_mhz, high_mhz = theirs.block_mhz
        block = UnsynchronisedBlock(
            party=self._peer_party, low_mhz=low_mhz, high_mhz=high_mhz, reason=""
        )
        agreed = replace(self._context, unsynchronised=(*self._context.unsynchronised, block))
        numbers = [n for n in self._ours.overlapping(theirs).tolist() if n in self._perhaps_free]
        for number in numbers:
            if number not in self._stops_being_free:  # it is the same whichever block does it
                self._stops_being_free[number] = self._would_stop(self._ours.cells[number], agreed)
        return [self._ids[number] for number in numbers if self._stops_being_free[number]]

    def _would_stop(self, ours: CellData, agreed: Context) -> bool:
        """An acceptance ends when the levels change, so a marginal cell stops being free too."""
        if unsynchronised_blocks_for(ours, self._context):
            return False
        if not unsynchronised_blocks_for(ours, agreed):
            return False
        try:
            then = check_cell(ours, agreed)
            return (then.marginal or not _is_free(then)) and _is_free(
                check_cell(ours, self._context)
            )
        except CheckError:
            return False


def _is_free(result: CheckResult) -> bool:
    return result.verdict == "free"
