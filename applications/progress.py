"""Whose cells an import holds, and how far they are from being settled."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Count, Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from coordination.models import Assignment
from coordination.timeline import never_deemed
from office.models import Office
from office.wording import written
from operators.models import Operator
from operators.services.spellings import operators_by_name, spellings_of
from stations.models import Cell, Import
from stations.status import UNSETTLED, CellStatus


@dataclass(frozen=True)
class Progress:
    counts: dict[CellStatus, int]
    running: int  # the cells that silence will settle, on a last day that has not passed
    last_day: date | None  # the latest of those days

    @classmethod
    def of(cls, cells: QuerySet[Cell]) -> "Progress":
        found = dict(cells.order_by().values_list("status").annotate(Count("pk")))
        running = cells.filter(status=CellStatus.WAITING, waiting_until__gte=timezone.localdate())
        running = running.exclude(assignment_id__in=needing_a_reply())
        return cls(
            {status: found[status] for status in CellStatus if status in found},
            **running.aggregate(running=Count("pk"), last_day=Max("waiting_until")),
        )

    @property
    def unsettled(self) -> int:
        return sum(self.counts.get(status, 0) for status in UNSETTLED)

    @property
    def undated(self) -> int:
        """The unsettled cells that no last day will settle."""
        return self.unsettled - self.running

    @property
    def settled_by(self) -> date | None:
        """Silence is consent after a request's last day (3.2). Nothing else gives a certain day."""
        return None if self.undated else self.last_day

    @property
    def sentence(self) -> str:
        if not self.unsettled:
            return _("Every cell is settled.")
        if self.settled_by:
            return _("All will be settled by %s.") % written(self.settled_by)
        text = ngettext(
            "It is not yet known when all will be settled, since %d cell has no final deadline.",
            "It is not yet known when all will be settled, since %d cells have no final deadline.",
            self.undated,
        )
        sentences = [text % self.undated]
        if self.last_day:
            sentences.append(_("The others will be settled by %s.") % written(self.last_day))
        return " ".join(sentences)


@dataclass(frozen=True)
class Application:
    """One operator's cells in one import."""

    imported: Import
    spellings: list[str]  # as the cells have them
    operator: Operator | None  # if it is recorded

    @property
    def name(self) -> str:
        return self.operator.name if self.operator else self.spellings[0]

    @property
    def cells(self) -> QuerySet[Cell]:
        return our_cells().filter(imports=self.imported, operator__in=self.spellings)

    @cached_property
    def progress(self) -> Progress:
        return Progress.of(self.cells)


def needing_a_reply() -> QuerySet[Any]:
    """The ids of the assignments that only a reply can settle, since they are never deemed."""
    return Assignment.objects.filter(request__in=never_deemed()).values_list("pk", flat=True)


def our_cells() -> QuerySet[Cell]:
    """All but the other Party's. An operator is also told of a site in neither country."""
    return Cell.objects.filter(~Q(country=Office.current().peer_party))


def applications_in(imported: Import) -> list[Application]:
    recorded = operators_by_name(Office.current().party)
    spellings: dict[Operator | str, list[str]] = defaultdict(list)
    for name in operator_names(our_cells().filter(imports=imported)):
        spellings[recorded.get(name.casefold(), name.casefold())].append(name)
    return [
        Application(imported, names, who if isinstance(who, Operator) else None)
        for who, names in spellings.items()
    ]


def application_of(imported: Import, operator: str) -> Application | None:
    """`operator` is any of the operator's names."""
    found = {each.spellings[0]: each for each in applications_in(imported)}
    same = spellings_of([operator], found, Office.current().party)
    return found[same[0]] if same else None


def cells_of(operator: Operator) -> QuerySet[Cell]:
    office = Office.current()
    cells = (
        our_cells()
        if operator.party == office.party
        else Cell.objects.filter(country=operator.party)
    )
    names = spellings_of([operator.name], operator_names(cells), operator.party)
    return cells.filter(operator__in=names)


def operator_names(cells: QuerySet[Cell]) -> list[str]:
    return sorted(cells.order_by().values_list("operator", flat=True).distinct())
