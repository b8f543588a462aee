"""Earlier refusals of cells that we ask for again. The draft warns, and the letter cites them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from arrangements.coverage import covers
from coordination.models import Assignment, Direction, Request
from coordination.status import COORDINATED, Outcome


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
        cell__assignments__request=request,
        request__direction=Direction.OUTGOING,
        outcome__in=(Outcome.REFUSED, *COORDINATED),
    )
    by_cell = defaultdict(list)
    for each in earlier.exclude(request=request).select_related("request").order_by("-pk"):
        by_cell[each.cell_id].append(each)
    refusals = defaultdict(list)
    for assignment in assignments:
        if refusal := _refusal(assignment, by_cell[assignment.cell_id]):
            refusals[refusal].append(assignment)
    return refusals


def _refusal(assignment: Assignment, latest_first: list[Assignment]) -> Refusal | None:
    """A refusal stands against the same values, and against the same with more power.

    It no longer stands once the other Party has accepted those values in a later request.
    """
    for old in latest_first:
        asked, then = assignment.frozen, old.frozen
        if old.outcome != Outcome.REFUSED and covers(then, asked):
            return None
        if old.outcome == Outcome.REFUSED and covers(asked, then):
            assert old.outcome_on
            return Refusal(old.request.reference, old.outcome_on, old.note, not covers(then, asked))
    return None
