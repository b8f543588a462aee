"""Makes and changes drafts. A draft follows edits to its cells until it is sent."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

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
from coordination.wording import Wording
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
    Office.take_turn()  # one drafter at a time
    party = Office.current().party
    selection, draft_of = list(cells.order_by("operator", "site", "cell")), _drafts_by_cell()
    groups, left_out = _sort_out(selection, party, draft_of)
    drafted = Drafted(left_out=left_out)
    for arrangement in in_force():
        group = groups[arrangement.key]
        for first in range(0, len(group), MOST_CELLS):
            part = group[first : first + MOST_CELLS]
            drafted.requests.append(_draft(party, arrangement, part, actor))
    return drafted if drafted.requests else _same_drafts(selection, draft_of, drafted.left_out)


def _drafts_by_cell() -> dict[int, str]:
    in_drafts = Assignment.objects.filter(request__status=Status.DRAFT)
    return dict(in_drafts.values_list("cell", "request__reference"))


def _sort_out(
    selection: list[Cell], party: str, draft_of: dict[int, str]
) -> tuple[dict[str, list[Cell]], list[str]]:
    """The cells that can be drafted, by their arrangement's key, and why the others cannot."""
    arrangements = in_force()
    groups: dict[str, list[Cell]] = defaultdict(list)
    obstacles: dict[str, list[Cell]] = defaultdict(list)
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
    return groups, [f"{names(found)}: {why}." for why, found in obstacles.items()]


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
    request = Request(
        reference=next_reference(party), direction=Direction.OUTGOING, owner_id=actor.user_id
    )
    adopt(request, arrangement)
    request.save()
    log(request, "drafted", f"Drafted for {names(_assign(request, cells))}.", actor)
    settle(request)
    return request


def _assign(request: Request, cells: list[Cell]) -> list[Assignment]:
    assignments = [Assignment(request=request, cell=cell) for cell in cells]
    for assignment, cell in zip(assignments, cells, strict=True):
        assignment.freeze(cell.data)
    return Assignment.objects.bulk_create(assignments, batch_size=500)


def open_draft(request: Request, revision: int | None) -> None:
    request.revise(revision)
    if not request.is_draft:
        raise Refused(_("%s is no longer a draft.") % request.reference)


@transaction.atomic
def add_to_draft(
    *, request: Request, cells: QuerySet[Cell], actor: Actor, revision: int | None = None
) -> Drafted:
    """Adds those of the cells that can go in this draft, and says why the others cannot."""
    actor.require(Role.ENGINEER)
    Office.take_turn()  # one drafter at a time
    party = Office.current().party
    open_draft(request, revision)
    if not (selection := list(cells.order_by("operator", "site", "cell"))):
        raise Refused(_("Choose at least one cell."))
    groups, left_out = _sort_out(selection, party, _drafts_by_cell())
    added = groups.pop(request.arrangement_key, [])
    left_out += [_("%s: under another arrangement.") % names(each) for each in groups.values()]
    if not added:
        raise Refused(" ".join([_("No cell was added."), *left_out]))
    if request.cell_count + len(added) > MOST_CELLS:
        raise Refused(_("A request holds %d cells at most.") % MOST_CELLS)
    log(request, "added", f"Added to the draft: {names(_assign(request, added))}.", actor)
    settle(request)
    return Drafted(requests=[request], left_out=left_out)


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
def set_wording(
    *, request: Request, wording: Wording, actor: Actor, revision: int | None = None
) -> None:
    actor.require(Role.OFFICER)
    open_draft(request, revision)
    new = asdict(wording.checked())
    text = "The letter's text or Cc changed."
    log(request, "wording", text, actor, before=request.wording, after=new)
    request.wording = new
    settle(request)


@transaction.atomic
def discard_draft(*, request: Request, actor: Actor, revision: int | None = None) -> None:
    actor.require(Role.ENGINEER)
    open_draft(request, revision)
    log(request, "discarded", f"Draft {request.reference} discarded.", actor)
    cell_ids = list(request.assignments.values_list("cell", flat=True))
    request.delete()
    refresh_statuses(cell_ids)
