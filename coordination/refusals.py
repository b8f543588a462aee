"""Earlier refusals of cells that we ask for again. The draft warns, and the letter cites them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from arrangements.coverage import covers
from coordination.models import Assignment, Direction, Request, RequestEntry
from coordination.status import COORDINATED, Outcome
from stations.services.patterns import PATTERN_COLUMNS


@dataclass(frozen=True)
class Refusal:
    reference: str  # of our request that was refused
    refused_on: date
    reason: str
    louder: bool  # the cells are asked for with more power than was refused


def refusals_of(
    request: Request, assignments: Sequence[Assignment]
) -> dict[Refusal, list[Assignment]]:
    """Each refusal that still stands against some of these assignments, with those."""
    earlier = Assignment.objects.filter(
        cell__assignments__request=request, request__direction=Direction.OUTGOING
    ).exclude(request=request)
    # Withdrawing an assignment after its refusal does not undo the refusal.
    replies = RequestEntry.objects.filter(
        assignment__in=earlier.filter(outcome=Outcome.WITHDRAWN),
        kind=RequestEntry.Kind.REPLY,
        retraction=None,
    )
    last_replies = {each.assignment_id: each for each in replies}
    by_cell = defaultdict(list)
    for each in earlier.select_related("request").order_by("-pk"):
        if reply := last_replies.get(each.pk):  # these copies are only read, never saved
            each.outcome, each.outcome_on, each.note = reply.outcome, reply.day, reply.note
        by_cell[each.cell_id].append(each)
    refusals = defaultdict(list)
    for assignment in assignments:
        if refusal := _refusal(assignment, by_cell[assignment.cell_id]):
            refusals[refusal].append(assignment)
    return refusals


def _refusal(asked: Assignment, latest_first: list[Assignment]) -> Refusal | None:
    """A refusal stands against the same values, and against the same with more power.

    It no longer stands once the other Party has accepted those values in a later request.
    """
    for old in latest_first:
        if old.outcome in COORDINATED and _includes(old, asked):
            return None
        if old.outcome == Outcome.REFUSED and _includes(asked, old):
            assert old.outcome_on
            louder = not _includes(old, asked)
            return Refusal(old.request.reference, old.outcome_on, old.note, louder)
    return None


def _includes(one: Assignment, other: Assignment) -> bool:
    """Whether the other is the same cell with the same antenna patterns, at no more power."""
    same_patterns = not (one.result and other.result) or all(
        one.result["settings"].get(column) == other.result["settings"].get(column)
        for column in PATTERN_COLUMNS
    )
    return same_patterns and covers(one.frozen, other.frozen)
