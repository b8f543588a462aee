"""Earlier refusals of cells that we ask for again. The draft warns, and the letter cites them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from arrangements.coverage import covers
from coordination.models import Assignment, Direction, Request, RequestEntry
from coordination.ordering import NEWEST_FIRST
from coordination.status import COORDINATED, Outcome
from stations.services.cover import Fitter, Version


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
    for each in earlier.select_related("request").order_by(*NEWEST_FIRST):
        if reply := last_replies.get(each.pk):  # these copies are only read, never saved
            each.outcome, each.outcome_on, each.note = reply.outcome, reply.day, reply.note
        by_cell[each.cell_id].append(each)
    refusals, fitter = defaultdict(list), Fitter(timezone.localdate())
    for assignment in assignments:
        if refusal := _refusal(assignment, by_cell[assignment.cell_id], fitter):
            refusals[refusal].append(assignment)
    return refusals


def _refusal(asked: Assignment, latest_first: list[Assignment], fitter: Fitter) -> Refusal | None:
    """A refusal stands against the same field, and against a higher one.

    It no longer stands once the other Party has accepted those values in a later request.
    """
    for old in latest_first:
        if old.outcome in COORDINATED and _includes(old, asked, fitter):
            return None
        if old.outcome == Outcome.REFUSED and _includes(asked, old, fitter):
            assert old.outcome_on
            louder = not _includes(old, asked, fitter)
            return Refusal(old.request.cited, old.outcome_on, old.note, louder)
    return None


def _includes(one: Assignment, other: Assignment, fitter: Fitter) -> bool:
    """Whether the one, with any conditions applied, covers the other."""
    if not (one.result and other.result):
        return covers(one.as_agreed, other.as_agreed)
    # A field under every level would pass any test that looks only at what is over one.
    everywhere = other.result["verdict"] == "free"
    return fitter.includes(_version(one), _version(other), everywhere=everywhere)


def _version(assignment: Assignment) -> Version:
    used = assignment.result["settings"] if assignment.result else {}
    return Version(assignment.as_agreed, (used.get("pattern") or "", used.get("ssb_pattern") or ""))
