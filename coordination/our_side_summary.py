"""What some of their cells would do to ours, gathered from what each assignment has stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.urls import reverse

from arrangements.our_side import NOISE_FIGURE_DB, worst_first
from coordination.models import Assignment, Request
from coordination.services.our_side import MOST_LISTED, basis_of_our_side
from coordination.status import COORDINATED, Outcome
from office.wording import names
from stations.models import Cell
from stations.services.rows import batches

_MOST_NAMED = 100


@dataclass(frozen=True)
class OurSideSummary:
    assignments: Sequence[Assignment]

    noise_figure_db = NOISE_FIGURE_DB

    @cached_property
    def worked_out(self) -> list[Assignment]:
        """The first release stored our cells within a distance, and no `basis`."""
        return [each for each in self.assignments if "basis" in (each.neighbours or {})]

    @property
    def lacking(self) -> int:
        """How many were checked, but not held against our cells."""
        return sum(bool(each.result) for each in self.assignments) - len(self.worked_out)

    @property
    def total(self) -> int:
        return len(self.assignments)

    @property
    def waiting(self) -> int:
        """A cell whose check cannot start has no result, and a caveat that says why."""
        return sum(
            each.awaits_check and bool(each.result or not each.caveat) for each in self.assignments
        )

    @property
    def done(self) -> int:
        return self.total - self.waiting

    @property
    def is_open(self) -> bool:
        return any(map(is_undecided, self.assignments))

    @cached_property
    def every_row(self) -> list[dict[str, Any]]:
        """Each cell of ours, with the cell of theirs that does most to it. The worst are first."""
        rows = [(row, each) for each in self.worked_out for row in each.neighbours["cells"]]
        rows.sort(key=lambda pair: worst_first(pair[0]["noise_rise_db"], pair[0]["field_dbuvm"]))
        by_id: dict[int, dict[str, Any]] = {}
        for row, theirs in rows:
            if row["id"] not in by_id:
                url = reverse("stations:cell", args=[row["id"]])
                by_id[row["id"]] = row | {"url": url, "theirs": theirs, "clashes_with": []}
            if row["pci_clash"]:
                by_id[row["id"]]["clashes_with"].append(theirs)
        return list(by_id.values())

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The worst, and then every other one with a PCI clash."""
        rest = self.every_row[MOST_LISTED:]
        return self.every_row[:MOST_LISTED] + [row for row in rest if row["clashes_with"]]

    @property
    def is_cut_short(self) -> bool:
        counts = (each.neighbours["count"] for each in self.worked_out)
        return max([len(self.every_row), *counts]) > len(self.rows)

    @cached_property
    def no_longer_free_ids(self) -> list[int]:
        return sorted({pk for each in self._causes for pk in each.neighbours["no_longer_free"]})

    @property
    def no_longer_free(self) -> list[Cell]:
        """The first of them."""
        ids = next(batches(self.no_longer_free_ids, _MOST_NAMED), [])
        return list(Cell.objects.filter(pk__in=ids).order_by("cell").only("cell"))

    @property
    def more_no_longer_free(self) -> int:
        return max(len(self.no_longer_free_ids) - _MOST_NAMED, 0)

    @property
    def causes_named(self) -> str:
        return names(self._causes)

    @property
    def _causes(self) -> list[Assignment]:
        undecided = filter(is_undecided, self.worked_out)
        return [each for each in undecided if each.neighbours["no_longer_free"]]

    @property
    def same_pci_outside(self) -> list[tuple[Assignment, dict[str, Any]]]:
        found = ((each, each.neighbours["same_pci_outside"]) for each in self.worked_out)
        return [(each, nearest) for each, nearest in found if nearest][:MOST_LISTED]

    @property
    def on(self) -> date:
        return date.fromisoformat(min(each.neighbours["on"] for each in self.worked_out))

    @cached_property
    def is_outdated(self) -> bool:
        bases = {each.neighbours["basis"] for each in self.worked_out}
        return self.is_open and bool(bases) and bases != {basis_of_our_side()}


def present_assignments(request: Request) -> list[Assignment]:
    """Those that state a cell, and are not withdrawn."""
    stated = request.assignments.filter(data__isnull=False)
    return list(stated.exclude(outcome=Outcome.WITHDRAWN))


def is_undecided(assignment: Assignment) -> bool:
    """We can still agree to it. That holds for a refused cell too."""
    return assignment.outcome not in (*COORDINATED, Outcome.WITHDRAWN)
