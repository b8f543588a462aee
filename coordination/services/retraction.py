"""Taking back what a person entered. The request is then as if it had never been entered."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _

from coordination.models import Assignment, Request, RequestEntry
from coordination.services.deeming import holds_by_mail, wait_for_officer
from coordination.services.entries import Kind, course_of, enter_retractions
from coordination.services.steps import (
    chosen,
    is_misaddressed,
    log,
    require_reason,
    settle,
    take_clock,
)
from coordination.services.telling import ask_for_correction
from coordination.status import Outcome, Status
from correspondence.models import Filing, OutgoingMail
from correspondence.services.alerts import alert_staff
from correspondence.services.outbox import cancel
from correspondence.services.review import reopen
from office.access import Actor, Role
from office.errors import Refused
from office.wording import names, written


def retractable(request: Request) -> QuerySet[RequestEntry]:
    """What people have entered and not yet retracted, oldest first.

    Once our request has been sent again, only replies reach back before that: the old dates are
    void, and what was withdrawn by then is not in the letter that the other Party holds.
    """
    sendings = request.entries.filter(kind=Kind.QUEUED)
    since_sending = Q(pk__gt=sendings.aggregate(last=Max("pk", default=0))["last"])
    return (
        request.entries.filter(since_sending | Q(kind=Kind.REPLY), retraction=None)
        .exclude(entered_by="")
        .exclude(kind=Kind.RETRACTION)
        .exclude(mail__state=OutgoingMail.State.CANCELLED)
        .select_related("assignment")
    )


@transaction.atomic
def retract(
    *,
    request: Request,
    reason: str,
    actor: Actor,
    assignments: Iterable[int] = (),
    entries: Iterable[int] = (),
    revision: int | None = None,
) -> None:
    """Take back these `entries`, and the latest entry on each of these `assignments`.

    Nothing is sent. A deeming that becomes due waits for an officer, as does a correction that
    the other Party now needs.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    taken = _named(request, set(assignments), set(entries))
    _check_not_requested_again(request, taken)
    what = names([_in_words(each) for each in taken])
    step = log(request, "retracted", f"Retracted: {what}. The reason: {reason}", actor)
    _stop_our_answers(request, taken, step)
    # A step on the whole request may have made several entries, and they go together.
    steps = {each.step for each in taken if not each.assignment_id} - {""}
    taken += request.entries.filter(step__in=steps, entered_by="", retraction=None)
    enter_retractions(request, taken, day=request.today, note=reason, step=step, actor=actor)
    _reopen_mail(request, taken, actor)
    _lift_doubtful_deemings(request)
    settle(request)
    wait_for_officer(request)
    ask_for_correction(request, step)


def _named(request: Request, assignment_ids: set[int], entry_ids: set[int]) -> list[RequestEntry]:
    if not (assignment_ids or entry_ids):
        raise Refused(_("Choose at least one entry."))
    standing = list(retractable(request))
    if not entry_ids <= {each.pk for each in standing}:
        raise Refused(_("Not all of these entries can be retracted."), field="entries")
    if assignment_ids:
        latest = {each.assignment_id: each.pk for each in standing}
        if bare := [each for each in chosen(request, assignment_ids) if each.pk not in latest]:
            message = _("Nothing that can be retracted has been entered on %s.") % names(bare)
            raise Refused(message, field="assignments")
        entry_ids = entry_ids | {latest[pk] for pk in assignment_ids}
    return [each for each in standing if each.pk in entry_ids]


def _in_words(entry: RequestEntry) -> str:
    return f"{entry} ({written(entry.day)})" if entry.day else str(entry)


def _check_not_requested_again(request: Request, entries: Sequence[RequestEntry]) -> None:
    """One cell of ours must not stand in two requests at once."""
    cells = [
        it.assignment.cell_id for it in entries if it.assignment and it.kind == Kind.WITHDRAWAL
    ]
    is_later = Q(request__gt=request.pk, request__recorded_on=None)
    is_later |= Q(request__received_on__gt=request.received_on or date.max)
    later = Assignment.objects.filter(is_later, cell__in=cells)
    later = later.exclude(outcome=Outcome.WITHDRAWN).exclude(request__status=Status.DRAFT)
    if again := later.first():
        message = _("%(cell)s has been requested again in %(request)s, so its withdrawal stays.")
        raise Refused(message % {"cell": again, "request": again.request})


def _stop_our_answers(request: Request, entries: Sequence[RequestEntry], step: str) -> None:
    """An answer that has not gone is cancelled. Of one that has, staff are reminded."""
    answers = [each for each in entries if each.kind == Kind.REPLY]
    for mail in OutgoingMail.objects.filter(pk__in={each.mail_id for each in answers}):
        rest = retractable(request).filter(mail=mail).exclude(pk__in=[it.pk for it in answers])
        if mail.state in mail.UNSENT and rest.exists():
            raise Refused(_("This answer has not gone yet. Retract all of it, and answer again."))
        if mail.state not in mail.FAILED and not cancel(mail):
            alert_staff(
                key=f"{request.key}:answer:{step}:{mail.pk}",
                title=f"The other Party needs a new answer on {request}",
                text="Our answer is retracted here, but its letter has gone and they rely on it.",
                url=request.get_absolute_url(),
                thread=request.key,
            )


def _reopen_mail(request: Request, entries: Sequence[RequestEntry], actor: Actor) -> None:
    """Mail that only these entries had dealt with is in doubt again, and may hold the deeming."""
    standing = request.entries.filter(retraction=None)
    filings = Filing.objects.filter(pk__in={each.filing_id for each in entries})
    for filing in filings.exclude(pk__in=standing.exclude(filing=None).values("filing")):
        reopen(filing=filing, actor=actor)
    if Kind.DAY_0 in {each.kind for each in entries} and not standing.filter(kind=Kind.DAY_0):
        OutgoingMail.objects.filter(pk=request.mail_id or 0).update(day_confirmed=False)
        request.refresh_from_db()


def _lift_doubtful_deemings(request: Request) -> None:
    """A deeming comes back when what overturned it is retracted, unless it is now in doubt."""
    course = course_of(request)
    take_clock(request, course)
    others = request.assignments.exclude(outcome=Outcome.DEEMED).values_list("pk", flat=True)
    back = {pk: it.on for pk in others if (it := course.ruling_on(pk)).outcome == Outcome.DEEMED}
    end_has_moved = set(back.values()) != {course.ends_on}
    if back and (end_has_moved or is_misaddressed(request) or holds_by_mail(request)):
        deemings = request.entries.filter(kind=Kind.DEEMED, assignment__in=back, retraction=None)
        enter_retractions(request, deemings)
