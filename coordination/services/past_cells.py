"""What past requests do to our cells in the register. They never overwrite newer values.

A cell that the register lacks is added with the values of its latest past request. Once anything
else has stated the cell, such as an operator's list or an engineer, past requests leave it alone.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from arrangements.cells import CellData
from coordination.models import Assignment, Request
from coordination.ordering import OLDEST_FIRST
from coordination.past_file import PastRow
from coordination.past_requests import Findings, PastRequest
from coordination.status import Outcome
from office.access import Actor
from office.errors import Refused
from office.models import Event
from stations.files.problems import quoted
from stations.models import Cell
from stations.models.cells import cell_key
from stations.services.cells import remove_cells, save_cells
from stations.services.comparison import (
    Change,
    Comparison,
    Name,
    compare_cells,
    errors_of,
    name_of,
)
from stations.services.patterns import pattern_library

_SOURCE = "the record of past requests"  # as a cell's history names it


@dataclass(frozen=True)
class RegisterPlan:
    comparison: Comparison  # with only those changes that are to be made
    kept: list[Change]  # the register has other values, and keeps them

    @property
    def kept_names(self) -> list[str]:
        return [change.before.cell for change in self.kept]


def plan_register(requests: Sequence[PastRequest], found: Findings) -> RegisterPlan:
    """`requests` are the new ones, oldest first."""
    rows = [row for past in requests if not past.is_incoming for row in past.rows]
    library = pattern_library()
    for row in rows:
        for column, cause in errors_of(row.cell, library).items():
            found.error(row, column, cause)
    latest = {name_of(row.cell): row for row in sorted(rows, key=_rank_of_row)}
    stating = list(latest.values())
    comparison = compare_cells([row.cell for row in stating], require_patterns=False)
    for problem in comparison.problems:
        found.error(stating[problem.index], problem.column, problem.cause)
    for cell in comparison.new:
        _warn_of_namesake(latest[name_of(cell)], found)
    kept: list[Change] = []
    differing, comparison.changed = comparison.changed, []
    for change in differing:
        is_newer = _replaces_stored(latest[name_of(change.after)], change.cell_id)
        (comparison.changed if is_newer else kept).append(change)
    return RegisterPlan(comparison, kept)


def _rank(outcome: str, sent_on: date | None) -> tuple[bool, date]:
    """The latest request gives the values. A withdrawn one does so only if there is no other."""
    return outcome != Outcome.WITHDRAWN, sent_on or date.max


def _rank_of_row(row: PastRow) -> tuple[bool, date]:
    return _rank(row.decision.outcome, row.sent_on)


def _rank_of(assignment: Assignment) -> tuple[bool, date]:
    return _rank(assignment.outcome, assignment.request.received_on)


def _assignments_of(cell_id: int) -> list[Assignment]:
    standing = Assignment.objects.filter(cell=cell_id, voided=False).select_related("request")
    return list(standing.defer("result").order_by(*OLDEST_FIRST))


def _replaces_stored(row: PastRow, cell_id: int) -> bool:
    return _is_only_from_the_past(cell_id) and all(
        _rank_of(each) <= _rank_of_row(row) for each in _assignments_of(cell_id)
    )


def _is_only_from_the_past(cell_id: int) -> bool:
    """No list has stated the cell, nobody has edited it, and it is in none but past requests."""
    stated = Event.objects.filter(
        subject=cell_key(cell_id), action__in=("cell_added", "cell_changed")
    )
    by_past = [f" from {_SOURCE}" in text for text in stated.values_list("text", flat=True)]
    return (
        set(by_past) == {True}
        and Cell.objects.filter(pk=cell_id, imports=None).exists()
        and not Assignment.objects.filter(cell=cell_id, request__recorded_on=None).exists()
    )


def _warn_of_namesake(row: PastRow, found: Findings) -> None:
    """Old records often lack the operator, or spell it in another way."""
    if other := Cell.objects.filter(cell=row.cell.cell, site=row.cell.site).first():
        cause = (
            f"the register has {quoted(other.cell)} at this site under the operator "
            f"{quoted(other.operator)}. This row adds a second cell"
        )
        found.warn(row, "operator", cause)


def save_to_register(plan: RegisterPlan, actor: Actor) -> dict[Name, int]:
    """Returns the id of each of our cells in the past requests."""
    if not plan.comparison.cells:
        return {}
    saved = save_cells(comparison=plan.comparison, actor=actor, source=_SOURCE)
    return dict(zip(map(name_of, plan.comparison.cells), saved.cell_ids, strict=True))


def take_out_of_register(request: Request, actor: Actor) -> None:
    """Undo what a past request, which is now void, did to cells that nothing else has stated."""
    changes = []
    for cell in Cell.objects.filter(assignments__request=request):
        if not _is_only_from_the_past(cell.pk):
            continue
        if not (others := _assignments_of(cell.pk)):
            _remove(cell, f"It came only from {request}, which is void.", actor)
        elif (values := max(reversed(others), key=_rank_of).frozen) != cell.data:
            changes.append(Change(cell.pk, cell.revision, cell.data, values))
    if changes:
        cells: list[CellData] = [each.after for each in changes]
        ids = dict(enumerate(each.cell_id for each in changes))
        comparison = Comparison(cells, changed=changes, stored_ids=ids)
        save_cells(comparison=comparison, actor=actor, source=_SOURCE)


def _remove(cell: Cell, reason: str, actor: Actor) -> None:
    """A cell that another record names, such as a complaint, stays."""
    with suppress(Refused), transaction.atomic():
        Assignment.objects.filter(cell=cell).update(cell=None)
        remove_cells(cell_ids=[cell.pk], actor=actor, reason=reason)
