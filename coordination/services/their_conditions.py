"""Holding the other Party's cells against the conditions on which we agreed to them."""

from collections.abc import Iterable

from coordination.models import Assignment, Request
from coordination.models.theirs import RegisteredCell
from coordination.status import PENDING
from stations.models import Cell
from stations.services.rows import batches


def breaches_of(request: Request, assignments: Iterable[Assignment]) -> dict[int, list[str]]:
    """By assignment id, a sentence for each condition that their cell breaks today.

    A cell that we agreed to counts as the register has it, with an engineer's edits. An open
    modification is held against the conditions of the agreement that it would replace.
    """
    theirs = [each for each in assignments if each.data] if request.is_incoming else []
    agreed = {each.pk: each for each in theirs if each.condition_values}
    found = {}
    for pk, cell in _registered(list(agreed)).items():
        found[pk] = agreed[pk].conditions.broken_by(cell.data, request.today, request.arrangement)
    for each in theirs:
        if each.outcome in PENDING and (old := each.supersedes) and old.condition_values:
            broken = old.conditions.broken_by(each.frozen, request.today, request.arrangement)
            found[each.pk] = [f"{old.request}: {sentence}" for sentence in broken]
    return {pk: sentences for pk, sentences in found.items() if sentences}


def _registered(assignment_ids: list[int]) -> dict[int, Cell]:
    """A retired cell no longer transmits, so it breaks nothing."""
    found: dict[int, Cell] = {}
    for ids in batches(assignment_ids):
        links = RegisteredCell.objects.filter(assignment__in=ids, is_current=True)
        cell_ids = dict(links.values_list("assignment", "cell_id"))
        cells = Cell.objects.filter(retired_on=None).in_bulk(cell_ids.values())
        found |= {pk: cells[cell_id] for pk, cell_id in cell_ids.items() if cell_id in cells}
    return found
