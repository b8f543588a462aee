"""Drafts. A draft follows its cells as they are edited; sending freezes them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.context import Context
from coordination.models import Assignment, Direction, Request
from coordination.services.left_out import reasons_for
from coordination.services.steps import adopt, chosen, log, settle
from coordination.status import Outcome, Status
from office.access import Actor, Role
from office.errors import Refused
from office.models import Office
from office.services.references import next_reference
from office.services.versions import in_force
from office.wording import names
from stations.models import Cell, Whose
from stations.services.staleness import notice_changes
from stations.services.statuses import refresh_statuses
from stations.status import CellStatus

MOST_CELLS = 1_000  # in one request, so that its PDF can be made and its mail is accepted
# Such cells are not drafted, but somebody must still act before they may transmit.
_UNDECIDED = (
    *(CellStatus.FAILED, CellStatus.IN_DOUBT, CellStatus.MARGINAL),
    *(CellStatus.UNCONFIRMED, CellStatus.BREAKS_CONDITION),
)


@dataclass
class Drafted:
    """One draft for each arrangement that the cells fall under, and why others are in none."""

    requests: list[Request] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    existing: bool = False  # the cells were in these drafts already


@transaction.atomic
def draft_requests(*, cells: QuerySet[Cell], actor: Actor) -> Drafted:
    actor.require(Role.ENGINEER)
    party = Office.objects.select_for_update().get().party  # one drafter at a time
    in_drafts = Assignment.objects.filter(request__status=Status.DRAFT)
    draft_of = dict(in_drafts.values_list("cell", "request__reference"))
    arrangements = in_force()
    groups: dict[str, list[Cell]] = defaultdict(list)
    obstacles: dict[str, list[Cell]] = defaultdict(list)
    selection = list(cells.order_by("operator", "site", "cell"))
    for cell in selection:
        arrangement = arrangement_of(cell.data, arrangements)
        if cell.retired_on:
            obstacles[_("retired")].append(cell)
        elif cell.whose == Whose.IN_DOUBT:
            obstacles[_("the site is in doubt until an engineer says whose it is")].append(cell)
        elif cell.country != party:
            obstacles[_("not in our territory")].append(cell)
        elif arrangement is None:
            obstacles[_("under no arrangement in force")].append(cell)
        elif cell.pk in draft_of:
            obstacles[_("already in draft %s") % draft_of[cell.pk]].append(cell)
        else:
            groups[arrangement.key].append(cell)
    drafted = Drafted(left_out=[f"{names(found)}: {why}." for why, found in obstacles.items()])
    for arrangement in arrangements:
        group = groups[arrangement.key]
        for first in range(0, len(group), MOST_CELLS):
            part = group[first : first + MOST_CELLS]
            drafted.requests.append(_draft(party, arrangement, part, actor))
    return drafted if drafted.requests else _same_drafts(selection, draft_of, drafted.left_out)


def draft_where_needed(*, cells: QuerySet[Cell], actor: Actor) -> Drafted:
    """Refuses while any of the cells has no verdict, since it might need a request too."""
    actor.require(Role.ENGINEER)
    notice_changes()
    party = Office.current().party
    ours = cells.filter(country=party)
    if pending := ours.filter(status=CellStatus.CHECKING).count():
        raise Refused(_("%d cells are still being checked. Try again when that is done.") % pending)
    needing = ours.filter(status=CellStatus.NEEDS_REQUEST)
    if needing.exists():
        drafted = draft_requests(cells=needing, actor=actor)
    else:
        waiting = Request.objects.filter(status=Status.DRAFT, assignments__cell__in=ours)
        drafted = Drafted(requests=list(waiting.distinct()), existing=True)
    for reason, found in reasons_for(cells.filter(status__in=_UNDECIDED)).items():
        drafted.left_out.append(f"{names(found)}: {reason.text}")
    return drafted


def drafts_of_just(cells: QuerySet[Cell]) -> Drafted:
    """The drafts that hold only such cells, and why others of them do not go out with these."""
    found, held = Drafted(existing=True), Assignment.objects.filter(cell__in=cells)
    for request in Request.objects.filter(pk__in=held.values("request"), status=Status.DRAFT):
        own = list(held.filter(request=request))
        if len(own) == request.cell_count:
            found.requests.append(request)
        else:
            why = _("already in draft %s, with cells that are not in this file") % request
            found.left_out.append(f"{names(own, most=len(own))}: {why}.")
    unanswered = held.filter(outcome=Outcome.UNANSWERED).values("request")
    for request in Request.objects.filter(pk__in=unanswered, status=Status.UNDELIVERED):
        found.left_out.append(_("%s is undelivered. Send it again from its page.") % request)
    return found


def arrangement_of(cell: CellData, arrangements: tuple[Arrangement, ...]) -> Arrangement | None:
    """The one whose band holds the cell's block."""
    if not arrangements:
        return None
    closest = Context(arrangements=arrangements).arrangement_for(cell)
    return closest if closest.covers(cell) else None


def _same_drafts(cells: list[Cell], draft_of: dict[int, str], left_out: list[str]) -> Drafted:
    """Asking again for exactly the cells of a draft gives that draft."""
    ids = {cell.pk for cell in cells}
    references = {draft_of[pk] for pk in ids & draft_of.keys()}
    if not ids:
        raise Refused(_("Choose at least one cell."))
    if ids != {pk for pk, reference in draft_of.items() if reference in references}:
        raise Refused(" ".join([_("No request was drafted."), *left_out]))
    return Drafted(requests=list(Request.objects.filter(reference__in=references)), existing=True)


def _draft(party: str, arrangement: Arrangement, cells: list[Cell], actor: Actor) -> Request:
    request = Request(reference=next_reference(party), direction=Direction.OUTGOING)
    adopt(request, arrangement)
    request.save()
    assignments = [Assignment(request=request, cell=cell) for cell in cells]
    for assignment, cell in zip(assignments, cells, strict=True):
        assignment.freeze(cell.data)
    Assignment.objects.bulk_create(assignments, batch_size=500)
    log(request, "drafted", f"Drafted for {names(assignments)}.", actor)
    settle(request)
    return request


def open_draft(request: Request, revision: int | None) -> None:
    request.revise(revision)
    if not request.is_draft:
        raise Refused(_("%s is no longer a draft.") % request.reference)


@transaction.atomic
def remove_from_draft(
    *, request: Request, assignments: Iterable[int], actor: Actor, revision: int | None = None
) -> None:
    actor.require(Role.ENGINEER)
    open_draft(request, revision)
    removed = chosen(request, assignments)
    if len(removed) == request.cell_count:
        raise Refused(_("A request needs at least one cell. Discard the draft instead."))
    log(request, "removed", f"Taken out of the draft: {names(removed)}.", actor)
    request.assignments.filter(pk__in=[each.pk for each in removed]).delete()
    settle(request)
    refresh_statuses([each.cell_id for each in removed if each.cell_id])


@transaction.atomic
def set_remarks(
    *, request: Request, remarks: str, actor: Actor, revision: int | None = None
) -> None:
    actor.require(Role.ENGINEER)
    open_draft(request, revision)
    log(request, "remarks", "Remarks changed.", actor, before=request.remarks, after=remarks)
    request.remarks = remarks
    settle(request)


@transaction.atomic
def discard_draft(*, request: Request, actor: Actor, revision: int | None = None) -> None:
    actor.require(Role.ENGINEER)
    open_draft(request, revision)
    log(request, "discarded", f"Draft {request.reference} discarded.", actor)
    cell_ids = list(request.assignments.values_list("cell", flat=True))
    request.delete()
    refresh_statuses(cell_ids)
