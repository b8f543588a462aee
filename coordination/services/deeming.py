"""Silence is consent (3.2), but only once the silence is known to be real."""

import hashlib
from collections.abc import Sequence
from datetime import datetime

from arrangements.clock import day_of
from coordination.models import Assignment, Document, Proposal, Request
from coordination.services.documents import letter_facts, order_pdf
from coordination.services.letters import body_of, queue_letter, text_of
from coordination.services.outcomes import register_their_cells, set_outcome
from coordination.services.steps import first_mail, log, running_clock, settle
from coordination.status import Decision, Outcome
from correspondence.services.alerts import alert_staff, tell_staff
from correspondence.services.doubts import doubts_about
from office.access import SWEEP, Actor
from office.services.restored import restored_from
from office.services.versions import in_force
from office.wording import names, written, written_moment


def holds(request: Request) -> list[str]:
    """Why a running request cannot be deemed coordinated when its last day ends."""
    clock = running_clock(request)
    reasons = []
    if backed_up_at := restored_from():
        reasons.append(
            f"The office was restored from a backup of {written_moment(backed_up_at)}, and no "
            "officer has confirmed that the replies since then are recorded."
        )
    if all(each.key != request.arrangement_key for each in in_force(clock.ends_on)):
        reasons.append("The arrangement is no longer in force on the last day.")
    if request.mail is None:  # theirs: the clock runs whether or not anyone reads the mail
        withdrawals = Proposal.objects.filter(
            assignment__request=request,
            assignment__outcome=Outcome.UNANSWERED,
            filing__reviewed_at=None,
            filing__mail__arrived_at__lt=clock.ends_at,
        )
        if withdrawals.exists():
            reasons.append("A mail that withdraws or modifies assignments has not been reviewed.")
        return reasons
    if clock.waits_for_reminder and (request.reminder_failed or request.today > clock.ends_on):
        reasons.append("Under the strict reading the period cannot end until a reminder arrives.")
    return reasons + doubts_about(
        request.key, since=first_mail(request).created_at, until=clock.ends_at, delayed=request.mail
    )


def deem(request: Request, now: datetime) -> None:
    clock = running_clock(request)
    if day_of(now, request.time_zone) <= clock.ends_on:
        return
    if clock.waits_for_reminder and request.reminder and request.reminder.created_at >= now:
        return  # this sweep has queued it, and is about to send it
    if (reasons := holds(request)) or not clock.has_ended(now):
        _hold(request, " ".join(reasons))
        return
    silent = list(request.assignments.filter(outcome=Outcome.UNANSWERED))
    set_outcome(silent, Outcome.DEEMED, clock.ends_on)
    settle(request)
    step = confirm_deeming(request, silent, SWEEP)
    register_their_cells(request)
    cause = "We did not answer" if request.is_incoming else "No reply came"
    tell_staff(
        key=f"{request.key}:{step}",
        title=f"{request} is deemed coordinated",
        text=f"{cause} by the end of {written(clock.ends_on)} for {names(silent)}.",
        url=request.get_absolute_url(),
    )


def confirm_deeming(
    request: Request, deemed: Sequence[Assignment], actor: Actor, *, corrected: bool = False
) -> str:
    """Record the deeming and, on our own request, tell the other Party and file the PDF."""
    ends_on = running_clock(request).ends_on
    entry = f"Deemed coordinated: {names(deemed)}. {reminder_remark(request)}".strip()
    step = log(request, "deemed", entry, actor, effective_on=ends_on)
    if not request.is_incoming:
        text = text_of(request, "deemed", remark=reminder_remark(request), corrected=corrected)
        body = body_of(text, deemed)
        mail = queue_letter(request, step=step, topic="Deemed coordinated", body=body, hold=True)
        outcomes = dict.fromkeys(deemed, Decision(Outcome.DEEMED))
        facts = letter_facts("Confirmation of coordination", text, outcomes)
        order_pdf(request, Document.Kind.CONFIRMATION, facts, mail)
    return step


def reminder_remark(request: Request) -> str:
    """What went wrong with our reminder, if anything. The request and its confirmation say so."""
    clock = request.clock
    if request.is_incoming or clock is None:
        return ""
    if request.reminder_failed:
        return "The reminder could not be delivered."
    if clock.reminder_was_late and request.reminded_on:
        return (
            f"The reminder went late, on {written(request.reminded_on)} "
            f"instead of {written(clock.reminder_on)}."
        )
    deemed = request.assignments.filter(outcome=Outcome.DEEMED)
    return "No reminder was sent." if not request.reminded_on and deemed.exists() else ""


def _hold(request: Request, reasons: str) -> None:
    if reasons == request.hold:
        return
    request.hold = reasons
    request.save(update_fields=["hold"])
    log(request, "held", f"Deeming held. {reasons}", SWEEP)
    cause = hashlib.sha256(reasons.encode()).hexdigest()[:12]
    alert_staff(
        key=f"{request.key}:running:held:{request.ends_on}:{cause}",
        title=f"The deeming of {request} is held",
        text=reasons,
        url=request.get_absolute_url(),
        thread=request.key,
    )
