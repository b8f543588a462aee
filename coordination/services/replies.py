"""Recording replies. No mail gives an outcome by itself; an officer does."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from arrangements.clock import day_of
from arrangements.conditions import ConditionError, Conditions
from coordination.derivation import Record
from coordination.models import Assignment, Proposal, Request
from coordination.services.entries import Kind, course_of, enter_all, entry_of
from coordination.services.steps import (
    chosen,
    deemed_of,
    log,
    next_step,
    overturned_among,
    running_clock,
    settle,
)
from coordination.services.telling import announce_overturning
from coordination.status import ANSWERS, COORDINATED, Decision, Outcome
from correspondence.models import Filing
from correspondence.services.review import mark_reviewed
from office.access import Actor, Role
from office.errors import Refused
from office.wording import names, written


def decided(request: Request, decisions: Mapping[int, Decision]) -> dict[Assignment, Decision]:
    """Check decisions, given by assignment id, and pair them with their assignments."""
    pairs = {each: decisions[each.pk] for each in chosen(request, decisions)}
    for assignment, decision in pairs.items():
        if decision.outcome not in ANSWERS:
            raise Refused(_("%s: that outcome is not an answer.") % assignment)
        if assignment.outcome == Outcome.WITHDRAWN:
            raise Refused(_("%s is withdrawn, and takes no answer.") % assignment)
        if decision.outcome == Outcome.CONDITIONAL and not decision.terms.strip():
            raise Refused(
                _("%s: state the conditions.") % assignment, field=f"note_{assignment.pk}"
            )
        _check_conditions(request, assignment, decision)
    return pairs


def _check_conditions(request: Request, assignment: Assignment, decision: Decision) -> None:
    if not decision.conditions:
        return
    field = f"conditions_{assignment.pk}"
    if decision.outcome != Outcome.CONDITIONAL:
        message = _("%s: conditions go only with the outcome “Agreed with conditions”.")
        raise Refused(message % assignment, field=field)
    try:
        conditions = Conditions.from_dict(decision.conditions.to_dict())
        if assignment.data:
            conditions.check_against(assignment.frozen, request.arrangement)
    except ConditionError as error:
        raise Refused(f"{assignment}: {error}", field=field) from error


def check_last_days(pairs: Mapping[Assignment, Decision], replied_on: date) -> None:
    """An agreement that ends before it is given can only be a slip."""
    for assignment, decision in pairs.items():
        if decision.conditions.ended_before(replied_on):
            message = _("%(cell)s: the agreement's last day must not be before %(day)s.")
            values = {"cell": assignment, "day": written(replied_on)}
            raise Refused(message % values, field=f"conditions_{assignment.pk}")


def standing_proposals() -> QuerySet[Proposal]:
    """An assignment that has been coordinated since stands until its modification is, too."""
    outdated = Proposal.objects.filter(
        outcome=Outcome.WITHDRAWN,
        assignment__outcome__in=COORDINATED,
        assignment__successors__isnull=False,
    )
    return Proposal.objects.exclude(pk__in=outdated)


def summary_of(pairs: Mapping[Assignment, Decision]) -> str:
    groups = defaultdict(list)
    for assignment, decision in pairs.items():
        groups[decision].append(assignment)
    return " ".join(
        f"{it.outcome.label}: {names(found)}{f' ({it.terms})' if it.terms else ''}."
        for it, found in groups.items()
    )


def enter_replies(request: Request, pairs: Mapping[Assignment, Decision], **values: Any) -> None:
    replies = [
        entry_of(Kind.REPLY, assignment=each, **vars(decision), **values)
        for each, decision in pairs.items()
    ]
    enter_all(request, replies)


@dataclass(frozen=True)
class Recorded:
    """The assignments that a reply left unchanged. It is filed on them all the same."""

    no_effect: list[Assignment]
    # Those among them for which it came after the last day.
    late: list[Assignment]
    # Those among them on which another reply counts, which it would replace as a correction.
    contradicted: list[Assignment]


@transaction.atomic
def enter_reply(
    *,
    request: Request,
    decisions: Mapping[int, Decision],
    replied_on: date,
    actor: Actor,
    reason: str = "",
    corrects: bool = False,
    filing: Filing | None = None,
    revision: int | None = None,
) -> Recorded:
    """Record the other Party's reply, or an answer that we gave to their request by other means.

    With `corrects`, it replaces the reply that counts, whatever their dates. A reply that was in
    time and overturns a deeming needs a `reason`.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    _check_date(request, replied_on, filing)
    pairs, deemed = decided(request, decisions), deemed_of(request)
    check_last_days(pairs, replied_on)
    before, step = course_of(request), next_step(request, "reply")
    enter_replies(
        request, pairs, day=replied_on, corrects=corrects, filing=filing, step=step, actor=actor
    )
    settle(request)
    overturned = overturned_among(deemed)
    if overturned and not reason.strip():
        message = _("This reply was in time, so it overturns the deeming. Give a reason.")
        raise Refused(message, field="reason")
    after = course_of(request)
    same = [each for each in pairs if before.ruling_on(each.pk) == after.ruling_on(each.pk)]
    recorded = Recorded(
        no_effect=same,
        late=[each for each in same if not after.records[each.pk].replies[-1].in_time],
        contradicted=[each for each in same if _is_contradicted(after.records[each.pk])],
    )
    text = f"{'Correction' if corrects else 'Reply'} recorded. {summary_of(pairs)}"
    if recorded.late:
        text += f" It came after the last day and changes nothing for {names(recorded.late)}."
    if others := [each for each in same if each not in recorded.late]:
        text += f" Another reply counts, so it changes nothing for {names(others)}."
    log(request, "reply", text, actor, effective_on=replied_on)
    announce_overturning(request, overturned, reason, actor)
    if filing:
        mark_reviewed(filing=filing, actor=actor, note="Outcomes recorded.")
    return recorded


def _is_contradicted(record: Record) -> bool:
    """The reply that counts says something other than the one that was entered last."""
    if (counting := record.reply_that_counts) is None:
        return False
    return counting.entry.decision != record.replies[-1].entry.decision


def record_reply(
    *,
    request: Request,
    decisions: Mapping[int, Decision],
    replied_on: date,
    actor: Actor,
    reason: str = "",
    filing: Filing | None = None,
    revision: int | None = None,
    corrects: bool = False,
) -> list[Assignment]:
    """As `enter_reply`, but returns only the assignments for which the reply came too late."""
    return enter_reply(
        request=request,
        decisions=decisions,
        replied_on=replied_on,
        actor=actor,
        reason=reason,
        corrects=corrects,
        filing=filing,
        revision=revision,
    ).late


def _check_date(request: Request, replied_on: date, filing: Filing | None) -> None:
    received_on = running_clock(request).received_on
    latest = request.today
    if filing:
        if filing.thread != request.key:
            raise Refused(_("That mail is not filed under this request."))
        latest = max(day_of(filing.mail.arrived_at, request.time_zone), received_on)
    if not received_on <= replied_on <= latest:
        message = _("The reply must be dated from %(first)s to %(last)s.")
        dates = {"first": written(received_on), "last": written(latest)}
        raise Refused(message % dates, field="replied_on")
