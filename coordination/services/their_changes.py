"""What their WITHDRAW, SUPPRESS or modification ends. It takes effect when an officer confirms it.

Until then the deeming waits, whether the change came by mail or was entered by hand.
"""

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from coordination import sectors
from coordination.models import Assignment, Proposal, Request
from coordination.models.theirs import ProposedEnding
from coordination.parcels import Parcel
from coordination.services.repeats import Nearby
from coordination.services.steps import log, require_reason, running_clock
from coordination.services.their_versions import (
    ENDED,
    are_versions,
    theirs,
    theirs_held,
    voided_ids,
)
from coordination.status import COORDINATED, PENDING, Outcome
from correspondence.services.alerts import tell_staff
from office.access import Actor, Role
from office.errors import Refused
from office.wording import names


def ended_by(parcel: Parcel, request: Request) -> dict[Assignment, str]:
    """The request's assignments that these files end, each with the reason."""
    nearby = Nearby(request.assignments.all(), parcel.entries)
    kept = {each.pk for entry in parcel.entries for each in nearby.said_again(entry)}
    newer = theirs_held().filter(supersedes__request=request).select_related("request")
    successors = {each.supersedes_id: each for each in newer if each.supersedes_id}
    # For each notice that a MODIFY names: where its sectors are now, and where they were.
    modified: dict[str, list[CellData]] = {}
    for entry in parcel.entries:
        if entry.target_ref:
            modified.setdefault(entry.target_ref, []).append(entry.cell)
    for each in request.assignments.filter(pk__in=successors, notice_ref__in=modified):
        modified[each.notice_ref].append(each.frozen)
    found = {}
    for each in request.assignments.exclude(outcome=Outcome.WITHDRAWN).filter(data__isnull=False):
        successor = successors.get(each.pk)
        if successor and are_versions(each, successor):
            if _gives_way(each, successor.request):
                found[each] = f"Superseded by {successor.request}."
        elif _is_ended(each, parcel):
            found[each] = f"Their notice: {parcel.ended_refs[each.notice_ref]}."
        elif each.pk not in kept and _is_among(each, modified.get(each.notice_ref, [])):
            found[each] = "Left out of their modified notice."
    return found


def _gives_way(assignment: Assignment, modification: Request) -> bool:
    """A pending assignment gives way to its modification at once.

    A coordinated one stands until the modification is coordinated too. So does one whose deeming
    was already due when the modification came.
    """
    if assignment.outcome != Outcome.UNANSWERED:
        return assignment.outcome in PENDING
    return running_clock(assignment.request).in_time(running_clock(modification).received_on)


def _is_ended(assignment: Assignment, parcel: Parcel) -> bool:
    """Identifiers are used over again. A notice that describes one such station ends only that."""
    ref = assignment.notice_ref
    if not ref or ref not in parcel.ended_refs:
        return False
    described = parcel.ended_cells.get(ref, [])
    meant = [each for each in theirs().filter(notice_ref=ref) if _is_among(each, described)]
    return assignment in meant or not meant


def _is_among(assignment: Assignment, cells: list[CellData]) -> bool:
    cell, arrangement = assignment.frozen, assignment.request.arrangement
    return any(sectors.same_site_and_band(cell, each, arrangement) for each in cells)


def requests_changed_by(parcel: Parcel, opened: list[Request]) -> list[Request]:
    """The requests with a notice that the files name, or with a cell that `opened` modify."""
    named = theirs_held().filter(notice_ref__in=parcel.target_refs)
    modified = theirs().filter(successors__request__in=opened)
    ids = {*named.values_list("request", flat=True), *modified.values_list("request", flat=True)}
    return list(Request.objects.filter(pk__in=ids))


def propose_endings(parcel: Parcel, entered: list[Request], actor: Actor) -> None:
    """For files that an officer has entered. A mail's changes are proposed when it is filed."""
    for old in requests_changed_by(parcel, entered):
        if old in entered or not (ended := ended_by(parcel, old)):
            continue
        ProposedEnding.objects.bulk_create(
            ProposedEnding(assignment=each, entered_with=entered[0], note=note)
            for each, note in ended.items()
        )
        text = f"{entered[0]} withdraws or modifies {names(ended)}. An officer must confirm that."
        tell_staff(
            key=f"{old.key}:{log(old, 'ending_proposed', text, actor)}",
            title=f"Their request {old} has been changed",
            text=text,
            url=old.get_absolute_url(),
        )


def proposed_endings(request: Request) -> QuerySet[ProposedEnding]:
    """Those that still wait for an officer. A voided request proposes nothing."""
    # What we have agreed to meanwhile stands until its modification is coordinated too.
    standing = request.assignments.filter(outcome__in=COORDINATED, successors__isnull=False)
    return (
        ProposedEnding.objects.filter(assignment__request=request, declined=False)
        .exclude(entered_with__in=voided_ids())
        .exclude(assignment__outcome__in=ENDED)
        .exclude(assignment__in=standing)
        .select_related("assignment", "entered_with")
    )


def unconfirmed_changes(request: Request) -> list[str]:
    """Why our silence on their request cannot yet be consent: they changed it in time."""
    clock, reasons = running_clock(request), []
    by_mail = Proposal.objects.filter(
        assignment__request=request,
        assignment__outcome=Outcome.UNANSWERED,
        filing__reviewed_at=None,
        filing__mail__arrived_at__lt=clock.ends_at,
    )
    if by_mail.exists():
        reasons.append("A mail that withdraws or modifies assignments has not been reviewed.")
    by_hand = proposed_endings(request).filter(
        assignment__outcome=Outcome.UNANSWERED, entered_with__received_on__lte=clock.ends_on
    )
    if by_hand.exists():
        reasons.append("A letter that withdraws or modifies assignments has not been confirmed.")
    return reasons


@transaction.atomic
def decline_endings(
    *, request: Request, reason: str, actor: Actor, revision: int | None = None
) -> None:
    """An officer finds that they still ask for the assignments, so the clock runs on."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    if not (waiting := list(proposed_endings(request))):
        raise Refused(_("No change of this request waits to be confirmed."))
    ProposedEnding.objects.filter(pk__in=[each.pk for each in waiting]).update(declined=True)
    kept = names(dict.fromkeys(each.assignment for each in waiting))
    log(request, "ending_declined", f"Still requested: {kept}. {reason}", actor)
