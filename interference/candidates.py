"""The cells that we know of in a measured block, and what each was coordinated for."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, FloatField, IntegerField, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from arrangements.cells import CellData
from arrangements.coverage import covers
from coordination.models import Assignment, Direction
from coordination.status import COORDINATED, Outcome, Status
from interference.models import Complaint
from interference.past import Past
from stations.models import Cell
from stations.services.patterns import PATTERN_COLUMNS
from stations.status import CellStatus

MOST_NEAREST = 150
# These do not say whether the cell was covered on the day of measurement.
_SILENT_ON_COVER = (
    CellStatus.CHECKING,
    CellStatus.RETIRED,
    CellStatus.BREAKS_CONDITION,
    CellStatus.UNCONFIRMED,
)
_MOST_BY_PCI = 30
_EDGE_MHZ = 1e-6  # blocks that only touch share nothing

_Key = tuple[str, str]  # a cell's identity and its site


@dataclass(frozen=True)
class Candidate:
    data: CellData
    registered: Cell | None  # None if we know it only from a request of theirs
    assignments: Sequence[Assignment]  # oldest first
    has_namesake: bool = False  # the other Party may use one name at several sites
    measured_on: date | None = None

    @property
    def identity(self) -> str:
        return identity_of(self.data) + (f"\t{self.data.site}" if self.has_namesake else "")

    def is_same_cell(self, cell: CellData) -> bool:
        same_site = cell.site == self.data.site or not self.has_namesake
        return same_site and identity_of(cell) == identity_of(self.data)

    @property
    def coordinated(self) -> Assignment | None:
        """It stands while a modification is pending or refused, but not once it is withdrawn."""
        settled = [a for a in self.assignments if a.outcome in COORDINATED or a.suppressed]
        return settled[-1] if settled and not settled[-1].suppressed else None

    @property
    def coordinated_dbuvm(self) -> float | None:
        """The block's highest field at the border, as predicted in that request.

        None if conditions have changed the cell, since that prediction was made without them.
        """
        agreed = self.coordinated
        result = agreed.checked if agreed and agreed.as_agreed == agreed.frozen else None
        tests = result.tests if result else ()
        fields = [
            each.field_dbuvm for each in tests if (each.line, each.signal) == ("border", "data")
        ]
        return max(fields, default=None)

    @property
    def covered(self) -> bool:
        """As the register has it for a cell of ours with today's values.

        Any other cell must have the agreed values or less power, and the agreed patterns.
        """
        if self.coordinated is None or self.breaches:
            return False
        ours = self.registered if self.coordinated.cell_id else None
        if ours and ours.data == self.data and ours.status not in _SILENT_ON_COVER:
            return ours.status == CellStatus.COORDINATED
        agreed = self.coordinated.checked.settings if self.coordinated.checked else {}
        for column in PATTERN_COLUMNS if self.registered else ():
            digest = getattr(self.registered, f"{column}_digest")
            if digest and agreed.get(column) and digest != agreed[column]:
                return False
        return covers(self.coordinated.as_agreed, self.data)

    @property
    def breaches(self) -> list[str]:
        """The conditions of its agreement that it broke on the day of measurement."""
        if not (self.coordinated and self.coordinated.condition_values and self.measured_on):
            return []
        arrangement = self.coordinated.request.arrangement
        return self.coordinated.conditions.broken_by(self.data, self.measured_on, arrangement)

    @property
    def requested(self) -> Assignment | None:
        """Its latest request, if that is pending or was refused."""
        live = [each for each in self.assignments if each.outcome != Outcome.WITHDRAWN]
        return live[-1] if live and live[-1].outcome not in COORDINATED else None


def identity_of(cell: CellData) -> str:
    return f"{cell.operator}\t{cell.cell}"  # no name can hold a tab


def candidates(complaint: Complaint, near: tuple[float, float]) -> tuple[list[Candidate], bool]:
    """The nearest cells and those with the decoded PCI; and whether any other was left out."""
    registered, cut = _registered(complaint, near)
    known: dict[_Key, tuple[CellData, Cell | None]] = {
        _key(data): (data, cell) for data, cell in registered
    }
    if not complaint.is_incoming:
        requested, cut_too = _nearest(_only_requested(), complaint, near)
        cut = cut or cut_too
        for each in sorted(requested, key=lambda assignment: -assignment.pk):
            known.setdefault(_key(each.frozen), (each.frozen, None))
    history = _assignments(complaint, list(known.values()))
    uses = Counter(identity for identity, _site in known)
    found = [
        Candidate(data, cell, history[key], uses[identity_of(data)] > 1, complaint.measured_on)
        for key, (data, cell) in known.items()
    ]
    return found, cut


def _key(cell: CellData) -> _Key:
    return identity_of(cell), cell.site


def _registered(
    complaint: Complaint, near: tuple[float, float]
) -> tuple[list[tuple[CellData, Cell]], bool]:
    """Each with the values that it had on the day of measurement."""
    heard, then = complaint.heard, Past(complaint.measured_on).cells
    on_that_side = Cell.objects.filter(country=complaint.source_party)
    cells, cut = _nearest(on_that_side, complaint, near)
    in_block = [pk for pk, data in then.items() if heard.shared_mhz(data.block_mhz) > 0]
    cells += [
        cell
        for cell in on_that_side.in_bulk(in_block).values()
        if heard.shared_mhz(cell.data.block_mhz) <= 0  # it has left the block since
    ]
    pairs = [(then.get(cell.pk, cell.data), cell) for cell in cells]
    return [(data, cell) for data, cell in pairs if heard.shared_mhz(data.block_mhz) > 0], cut


def _only_requested() -> QuerySet[Assignment]:
    theirs = Assignment.objects.filter(
        request__direction=Direction.INCOMING, cell=None, data__isnull=False
    )
    names = ("latitude", "longitude", "frequency_mhz", "bandwidth_mhz")
    numbers = {name: Cast(KT(f"data__{name}"), FloatField()) for name in names}
    annotated: QuerySet[Assignment] = theirs.exclude(outcome=Outcome.WITHDRAWN).annotate(
        pci=Cast(KT("data__pci"), IntegerField()), **numbers
    )
    return annotated


def _nearest(
    rows: QuerySet[Any], complaint: Complaint, near: tuple[float, float]
) -> tuple[list[Any], bool]:
    low_mhz, high_mhz = complaint.heard.block_mhz
    north = F("latitude") - near[0]
    east = (F("longitude") - near[1]) * math.cos(math.radians(near[0]))
    overlapping = rows.filter(
        frequency_mhz__gt=low_mhz + _EDGE_MHZ - F("bandwidth_mhz") / 2,
        frequency_mhz__lt=high_mhz - _EDGE_MHZ + F("bandwidth_mhz") / 2,
    ).order_by(north * north + east * east, "-pk")
    found = list(overlapping[: MOST_NEAREST + 1])
    if len(found) <= MOST_NEAREST:
        return found, False
    by_pci = [] if complaint.pci is None else overlapping.filter(pci=complaint.pci)[:_MOST_BY_PCI]
    return [*found[:MOST_NEAREST], *by_pci], True


def _assignments(
    complaint: Complaint, known: list[tuple[CellData, Cell | None]]
) -> dict[_Key, list[Assignment]]:
    by_id = {cell.pk: _key(data) for data, cell in known if cell}
    wanted = Q(cell__in=by_id)
    if not complaint.is_incoming:
        names = {data.cell for data, _ in known}
        wanted |= Q(cell=None, name__in=names, request__direction=Direction.INCOMING)
    rows = Assignment.objects.filter(wanted, data__isnull=False).select_related("request")
    found = defaultdict(list)
    for each in rows.exclude(request__status=Status.DRAFT).order_by("pk"):
        found[by_id[each.cell_id] if each.cell_id else _key(each.frozen)].append(each)
    return found
