"""Withdraws assignments.

For our own, we send the other Party a notice. For theirs, we record what they have told us.
"""

from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _

from coordination.models import Assignment, Document, Request
from coordination.services.entries import Kind, enter
from coordination.services.letters import body_of, file_document, queue_letter, text_of
from coordination.services.notices import notices_for
from coordination.services.sending import dispatch
from coordination.services.steps import chosen, locked, log, require_reason, settle
from coordination.services.telling import enter_told
from coordination.status import Outcome, Status
from correspondence.models import Filing
from correspondence.services.alerts import clear_alerts
from correspondence.services.outbox import cancel, waiting_like
from correspondence.services.review import mark_reviewed
from office.access import Actor, Role
from office.errors import Refused
from office.wording import names


@transaction.atomic
def withdraw(
    *,
    request: Request,
    assignments: Iterable[int],
    reason: str,
    actor: Actor,
    filing: Filing | None = None,
    revision: int | None = None,
) -> None:
    """Withdraw some of a request's assignments.

    On our own request, the other Party gets an ITU notice. Its action is WITHDRAW, or SUPPRESS if
    the assignment was already coordinated, or MODIFY if other sectors remain in the notice.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    withdrawn = chosen(request, assignments)
    _check(request, withdrawn)
    was_queued = request.status == Status.QUEUED
    if was_queued and request.mail and not cancel(request.mail):
        raise Refused(_("The request is being sent at this moment. Try again in a minute."))
    text = f"Withdrawn: {names(withdrawn)}. {reason}"
    step = log(request, "withdrawn", text, actor, effective_on=request.today)
    values = {"day": request.today, "note": reason, "filing": filing}
    enter(request, Kind.WITHDRAWAL, withdrawn, step=step, actor=actor, **values)
    if filing:
        mark_reviewed(filing=filing, actor=actor, note="Withdrawal recorded.")
    settle(request)
    withdrawn = chosen(request, [each.pk for each in withdrawn])  # with their new outcomes
    if request.status == Status.WITHDRAWN:
        clear_alerts(f"mail:{request.mail_id}:")
    if request.received_on and not request.is_incoming:
        _tell_other_party(request, withdrawn, reason, step)
    elif not request.is_incoming:
        _end_superseded(request, withdrawn, reason, actor)
        if was_queued and request.mail and request.status != Status.WITHDRAWN:
            with waiting_like(request.mail):
                dispatch(request, actor)


def _end_superseded(
    request: Request, withdrawn: list[Assignment], reason: str, actor: Actor
) -> None:
    """Tell the other Party that the assignments which these ones had replaced are over too.

    The modification that would have told them so never arrived.
    """
    ended = Assignment.objects.filter(successors__in=withdrawn, outcome=Outcome.WITHDRAWN)
    for pk in sorted(set(ended.values_list("request", flat=True))):
        old, own = locked(pk), list(ended.filter(request=pk))
        if old.received_on:
            text = f"{request} never arrived, so the other Party is told here: {names(own)}."
            _tell_other_party(old, own, reason, log(old, "withdrawn", text, actor))


def _check(request: Request, assignments: list[Assignment]) -> None:
    if request.is_draft:
        raise Refused(_("A draft is discarded, not withdrawn."))
    if gone := [each for each in assignments if each.outcome == Outcome.WITHDRAWN]:
        raise Refused(_("Already withdrawn: %s.") % names(gone))
    if request.is_incoming:
        return
    later = Assignment.objects.filter(supersedes__in=assignments).exclude(
        outcome__in=(Outcome.WITHDRAWN, Outcome.REFUSED)
    )
    if successor := later.select_related("request").first():
        message = _("%(cell)s has been modified by %(request)s. Withdraw it there.")
        raise Refused(message % {"cell": successor, "request": successor.request})


def _tell_other_party(
    request: Request, withdrawn: list[Assignment], reason: str, step: str
) -> None:
    notice = file_document(
        request,
        Document.Kind.NOTICE,
        f"{request}-{step}-T12.txt",
        notices_for(request, withdrawn),
        "application/octet-stream",
    )
    body = body_of(text_of(request, "withdrawal", reason=reason), withdrawn)
    mail = queue_letter(request, step=step, topic="Withdrawal", body=body, attachments=[notice])
    enter_told(request, withdrawn, mail)
