"""Entering requests that were sent or received without Borderband. Nobody is mailed about them.

Each becomes the entries that it would have had, so its dates and outcomes are derived as usual.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from arrangements.results import CheckResult
from coordination.models import Assignment, Request, RequestEntry
from coordination.parcels import Entry, Parcel
from coordination.past_file import PastRow
from coordination.past_requests import PastRequest
from coordination.references import references_of
from coordination.services.case_file import keep_file
from coordination.services.deeming import wait_for_officer
from coordination.services.entries import Kind, enter, enter_all, entry_of
from coordination.services.incoming import add_assignments
from coordination.services.notices import name_notices, standing_assignments
from coordination.services.past_cells import save_to_register, take_out_of_register
from coordination.services.past_plan import STEP, Plan, plan_past, stored_as
from coordination.services.past_versions import link_versions
from coordination.services.steps import adopt, log, require_reason, settle
from coordination.status import Outcome
from correspondence.models import OutgoingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.outbox import cancel
from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.inputs import Upload
from office.models import Office
from office.services.references import next_reference, reserve_reference
from office.wording import names, written
from stations.files.options import ReadOptions
from stations.services.checks import results_of
from stations.services.comparison import Name, name_of
from stations.services.rows import batches
from stations.services.staleness import notice_changes

_KINDS = {Outcome.DEEMED: Kind.DEEMED, Outcome.WITHDRAWN: Kind.WITHDRAWAL}  # else a reply


def record_past(
    *,
    file: Upload,
    actor: Actor,
    letters: Sequence[Upload] = (),
    options: ReadOptions | None = None,
) -> Plan:
    """All or nothing; raises `FileError`. A request that is there already only gains letters."""
    actor.require(Role.OFFICER)
    plan = plan_past(file, letters, options)
    results = _results(plan.new)  # this is slow, so it comes before the transaction
    with transaction.atomic():
        Office.take_turn()
        if any(stored_as(past) != past.stored for past in plan.requests):
            raise Conflict(_("Somebody else has just entered one of these requests. Try again."))
        cell_ids = save_to_register(plan.register, actor)
        own_references = {past.number: _own_reference(past) for past in plan.new}
        for past in plan.new:
            past.entered = request = _create(past, own_references[past.number])
            _enter(request, past, _add_cells(request, past, cell_ids, results), file.name, actor)
            link_versions(request, actor)
        for past in plan.requests:
            # Only now is it known which of them a later request has ended.
            if past.entered:
                past.entered.refresh_from_db()
                wait_for_officer(past.entered)
            assert past.request
            for letter in past.letters:
                keep_file(past.request, letter, actor)
    return plan


def _results(requests: Sequence[PastRequest]) -> dict[CellData, dict[str, Any]]:
    """Today's check of our cells as they were sent. It also fixes their patterns' content."""
    cells = list({row.cell: 0 for past in requests if not past.is_incoming for row in past.rows})
    context = notice_changes().context if cells else None
    checked = zip(cells, results_of(cells, context), strict=True) if context else ()
    return {cell: result.to_dict() for cell, result in checked if isinstance(result, CheckResult)}


def _own_reference(past: PastRequest) -> str:
    """A number such as LVA-2025-0007 is the reference too, or a reply could name two requests."""
    if past.is_incoming or references_of(Office.current().party, past.number) != [past.number]:
        return ""
    reserve_reference(past.number)
    return "" if Request.objects.filter(reference=past.number).exists() else past.number


def _create(past: PastRequest, reference: str) -> Request:
    request = Request(
        reference=reference or next_reference(Office.current().party),
        number="" if past.is_incoming else past.number,
        peer_reference=past.number if past.is_incoming else "",
        direction=past.direction,
        recorded_on=past.today,
    )
    adopt(request, past.arrangement)
    request.save()
    enter(request, Kind.RECEIVED, day=past.clock.received_on)
    request.received_on = past.clock.received_on
    return request


def _add_cells(
    request: Request,
    past: PastRequest,
    cell_ids: Mapping[Name, int],
    results: Mapping[CellData, dict[str, Any]],
) -> list[Assignment]:
    """Returns an assignment for each row, in their order."""
    if past.is_incoming:
        entries = [Entry(row.cell, in_station_file=True) for row in past.rows]
        return add_assignments(request, Parcel(entries), ())
    ids = [cell_ids[name_of(row.cell)] for row in past.rows]
    earlier: dict[int, Assignment] = {}
    for batch in batches(ids):
        earlier |= standing_assignments(
            cell__in=batch, request__received_on__lte=request.received_on
        )
    assignments = []
    for row, pk in zip(past.rows, ids, strict=True):
        assignment = Assignment(
            request=request, cell_id=pk, result=results.get(row.cell), supersedes=earlier.get(pk)
        )
        assignment.freeze(row.cell)
        assignments.append(assignment)
    name_notices(request, assignments)
    return Assignment.objects.bulk_create(assignments, batch_size=500)


def _enter(
    request: Request, past: PastRequest, assignments: list[Assignment], source: str, actor: Actor
) -> None:
    clock = past.clock
    verb = "received" if past.is_incoming else "sent"
    text = (
        f"Entered from {source}: {past.number} was {verb} on {written(clock.received_on)}, "
        f"for {names(assignments)}."
    )
    log(request, "recorded", text, actor, effective_on=clock.received_on)
    entries = [entry_of(Kind.STRICT_READING)] if clock.strict else []
    if clock.extended_to:
        text = f"Extended by agreement to {written(clock.extended_to)}."
        log(request, "extended", text, actor)
        entries.append(entry_of(Kind.EXTENSION, actor, day=clock.extended_to, step=STEP))
    if clock.reminded_on:
        entries.append(entry_of(Kind.REMINDED, actor, day=clock.reminded_on, step=STEP))
        log(
            request,
            "past_reminder",
            f"A reminder was {verb}.",
            actor,
            effective_on=clock.reminded_on,
        )
    outcomes = [
        _outcome_entry(row, assignment, past, actor)
        for row, assignment in zip(past.rows, assignments, strict=True)
        if row.decision.outcome != Outcome.UNANSWERED
    ]
    for day, decision in dict.fromkeys((each.day, each.decision) for each in outcomes):
        same = [
            each.assignment for each in outcomes if (each.day, each.decision) == (day, decision)
        ]
        text = f"{decision.outcome.label}: {names(same)}. {decision.terms}".strip()
        log(request, "past_outcome", text, actor, effective_on=day)
    # Nobody watched the silence before today, so a last day before today needs an officer's word.
    enter_all(request, [*entries, *outcomes, entry_of(Kind.WAIT, day=past.today)])
    settle(request)


def _outcome_entry(
    row: PastRow, assignment: Assignment, past: PastRequest, actor: Actor
) -> RequestEntry:
    assert row.outcome_on
    return entry_of(
        _KINDS.get(row.decision.outcome, Kind.REPLY),
        actor,
        assignment=assignment,
        day=row.outcome_on,
        step=STEP,
        # The file has only the last reply, which may have ended a discussion that began in time.
        carried_over=not past.clock.in_time(row.outcome_on),
        **vars(row.decision),
    )


@transaction.atomic
def void_past(*, request: Request, reason: str, actor: Actor, revision: int | None = None) -> None:
    """Take back a past request that was entered wrongly. Its number can then be entered again.

    Nothing is sent. This cannot be retracted, since the number may be in use again.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    if not request.recorded_on or request.mail_id:
        raise Refused(_("%s was sent from here. Withdraw it instead.") % request)
    if request.entries.filter(kind=Kind.VOID, retraction=None).exists():
        raise Refused(_("%s is already void.") % request)
    for letter in OutgoingMail.objects.filter(thread=request.key, state__in=OutgoingMail.UNSENT):
        cancel(letter)
    text = f"Voided: {reason}"
    step = log(request, "voided", text, actor, effective_on=request.today)
    enter(request, Kind.VOID, day=request.today, note=text, step=step)
    clear_alerts(f"{request.key}:")
    settle(request)
    for earlier in link_versions(request, actor):
        wait_for_officer(earlier)
    take_out_of_register(request, actor)
