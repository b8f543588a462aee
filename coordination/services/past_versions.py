"""A later request for a cell ends an earlier one that was still pending, also in the past.

Past requests may be entered in any order, so the links are made anew whenever one comes or goes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from django.db.models import Q

from coordination.models import Assignment, Request
from coordination.ordering import OLDEST_FIRST
from coordination.services.entries import Kind, enter_all, enter_retractions, entry_of
from coordination.services.steps import locked, log, settle
from coordination.status import Status
from office.access import Actor
from office.wording import names

_Pair = tuple[Assignment, Assignment | None]  # an assignment, and the next one of its cell
_STEP = "past"  # marks the entries that are made here


def link_versions(request: Request, actor: Actor) -> list[Request]:
    """For the cells of a past request that was entered or voided. Returns what has changed."""
    by_request = defaultdict(list)
    for old, new in _their_pairs(request) if request.is_incoming else _our_pairs(request):
        by_request[old.request_id].append((old, new))
    linked = (_link(locked(pk), pairs, actor) for pk, pairs in sorted(by_request.items()))
    return list(filter(None, linked))


def _our_pairs(request: Request) -> Iterator[_Pair]:
    versions = (
        Assignment.objects.filter(cell__in=request.assignments.values("cell"), voided=False)
        .exclude(request__status=Status.DRAFT)
        .select_related("request")
        .defer("result")
    )
    by_cell = defaultdict(list)
    for each in versions.order_by(*OLDEST_FIRST):
        by_cell[each.cell_id].append(each)
    for chain in by_cell.values():
        for old, new in pairwise(chain):
            # Between two requests that Borderband sent, the sending has made the link.
            yield old, new if old.request.recorded_on or new.request.recorded_on else None
        yield chain[-1], None


def _their_pairs(request: Request) -> Iterator[_Pair]:
    modifying = request.assignments.filter(~Q(supersedes=None)).select_related("supersedes")
    for new in modifying:
        assert new.supersedes
        yield new.supersedes, None if new.voided else new


def _link(request: Request, pairs: Sequence[_Pair], actor: Actor) -> Request | None:
    standing = request.entries.filter(kind=Kind.SUPERSEDED, retraction=None)
    entries = {each.assignment_id: each for each in standing}
    outdated, added, modified = [], [], defaultdict(list)
    for old, new in pairs:
        entry, note = entries.get(old.pk), f"Superseded by {new.request}." if new else ""
        if entry and entry.note == note:
            continue
        if entry and entry.step == _STEP:
            outdated.append(entry)
        if new:
            day = new.request.received_on or request.today
            added.append(entry_of(Kind.SUPERSEDED, assignment=old, day=day, note=note, step=_STEP))
            modified[new.request.reference].append(old)
    if not (outdated or added):
        return None
    enter_retractions(request, outdated)
    enter_all(request, added)
    sentences = [f"Modified by {later} for {names(cells)}." for later, cells in modified.items()]
    log(request, "superseded", " ".join(sentences) or "Its modification is void.", actor)
    settle(request)
    return request
