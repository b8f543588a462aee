"""What it means for a request when one of its mails has gone, is refused or bounces."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from arrangements.clock import day_of
from coordination.models import Answer, Direction, Request, RequestEntry
from coordination.services.deadlines import queue_reminder
from coordination.services.entries import Kind, enter
from coordination.services.steps import (
    after_silence,
    deemed_of,
    locked,
    log,
    next_step,
    overturned_among,
    require_reason,
    running_clock,
    settle,
)
from coordination.services.telling import announce_overturning
from coordination.status import CLOCK_RUNNING, Outcome, Status
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.wording import names, written


def mail_changed(mail: OutgoingMail) -> None:
    request = locked(int(mail.thread.partition(":")[2]))
    actor = Actor(mail.recorded_by, Role.OFFICER) if mail.recorded_by else SWEEP
    day = mail.recorded_on or (mail.accepted_at and day_of(mail.accepted_at, request.time_zone))
    sent_on = day if mail.state == OutgoingMail.State.SENT else None
    if sent_on:
        how = "Sent by other means" if mail.recorded_on else "The mail server accepted"
        log(request, "sent", f"{how}: {mail.subject}.", actor, effective_on=sent_on)
    else:
        text = f"{mail.get_state_display()}: {mail.subject}. {mail.error}"
        log(request, "not_delivered", text.strip(), SWEEP)
    if mail.pk == request.mail_id:
        _request_changed(request, mail, sent_on)
    elif mail.pk == request.reminder_id:
        _reminder_changed(request, mail, sent_on)
    elif request.entries.filter(kind=Kind.REPLY, mail=mail).exists():
        _answer_changed(request, mail, sent_on)


def _request_changed(request: Request, mail: OutgoingMail, sent_on: date | None) -> None:
    enter(request, Kind.SENT if sent_on else Kind.FAILED, day=sent_on, mail=mail)
    if not sent_on and deemed_of(request):
        _alert_after_deeming(request, "The request itself did not arrive.")
    settle(request)


def _reminder_changed(request: Request, mail: OutgoingMail, sent_on: date | None) -> None:
    enter(request, Kind.REMINDED if sent_on else Kind.REMINDER_FAILED, day=sent_on, mail=mail)
    settle(request)
    if sent_on and request.ends_on:
        tell_staff(
            key=f"{request.key}:{mail.step}",
            title=f"The reminder for {request} has gone",
            text=f"With no reply, it is {after_silence(request)} after {written(request.ends_on)}.",
            url=request.get_absolute_url(),
        )
    elif request.strict_reading and deemed_of(request):
        _alert_after_deeming(request, "The reminder did not arrive, and the reading is strict.")


def _answer_changed(request: Request, mail: OutgoingMail, sent_on: date | None) -> None:
    deemed = deemed_of(request)
    enter(request, Kind.ANSWER_SENT if sent_on else Kind.ANSWER_FAILED, day=sent_on, mail=mail)
    settle(request)
    announce_overturning(request, overturned_among(deemed), "Our answer went in time.", SWEEP)
    if sent_on and Answer.objects.filter(mail=mail, counts=False).exists():
        alert_staff(
            key=f"{request.key}:late:{mail.pk}",
            title=f"Our answer to {request} went too late",
            text="It went after the last day, so it does not stop the deeming.",
            url=request.get_absolute_url(),
            thread=request.key,
        )


def check_sent_by_hand(mail: OutgoingMail) -> None:
    """Refuse to record a request as sent by other means if it was since resent or withdrawn."""
    request = locked(int(mail.thread.partition(":")[2]))
    if not request.entries.filter(kind=Kind.QUEUED, mail=mail).exists():
        return
    if mail.pk != request.mail_id:
        raise Refused(_("%s has been sent again since, in a newer letter.") % request)
    if request.status == Status.WITHDRAWN:
        raise Refused(_("%s has been withdrawn since.") % request)


def resting_on_silence() -> list[str]:
    """The keys of the requests that still run, and of our own with a deemed assignment."""
    deemed = Q(direction=Direction.OUTGOING, assignments__outcome=Outcome.DEEMED)
    requests = Request.objects.filter(Q(status__in=CLOCK_RUNNING) | deemed).distinct()
    return [each.key for each in requests.only("pk")]


def _alert_after_deeming(request: Request, cause: str) -> None:
    alert_staff(
        key=f"{request.key}:deemed:{request.revision}",
        title=f"The deeming of {request} is in doubt",
        text=f"{cause} An officer should overturn the deeming.",
        url=request.get_absolute_url(),
        thread=request.key,
    )


@transaction.atomic
def record_undelivered(
    *, request: Request, reason: str, actor: Actor, revision: int | None = None
) -> None:
    """Record that our request never arrived. Its clock stops, and any deeming is overturned."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    running_clock(request)
    if request.is_incoming:
        raise Refused(_("Only our own request can be undelivered."))
    if answered := list(request.assignments.filter(answers__counts=True).distinct()):
        message = _(
            "They have replied on %s, so the request did arrive. If that reply was recorded by "
            "mistake, retract it first."
        )
        raise Refused(message % names(answered))
    step = log(request, "undelivered", f"Recorded as undelivered: {reason}", actor)
    _overturn(request, Kind.NEVER_ARRIVED, step, reason, actor)


@transaction.atomic
def resend_reminder(
    *, request: Request, actor: Actor, reason: str = "", revision: int | None = None
) -> None:
    """Repeat a reminder that failed. Under the strict reading this overturns a deeming."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    if not (request.reminder and request.reminder_failed):
        raise Refused(_("Only a reminder that failed is sent again."))
    if request.reminder.state in OutgoingMail.UNSENT:
        raise Refused(_("A new reminder is already waiting to be sent."))
    if not running_clock(request).in_time(request.today):
        raise Refused(_("No reminder goes once the last day has ended."))
    if deemed_of(request):
        require_reason(reason)
        # It shares the new reminder's step, so that a retraction takes back both.
        _overturn(request, Kind.OVERTURNED, next_step(request, "reminder"), reason, actor)
    elif not request.is_running:
        raise Refused(_("Nothing is left unanswered."))
    settle(request)
    clear_alerts(f"mail:{request.reminder_id}:")
    if request.is_running:
        queue_reminder(request, actor)


def _overturn(
    request: Request, kind: RequestEntry.Kind, step: str, reason: str, actor: Actor
) -> None:
    deemed = deemed_of(request)
    enter(request, kind, note=reason, step=step, actor=actor)
    settle(request)
    announce_overturning(request, overturned_among(deemed), reason, actor)
