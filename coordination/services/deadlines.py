"""What the sweep does on each request: remind, warn, and deem or report as overdue (3.2).

Each query finds everything that is due, however long ago it became due. So the first sweep after a
time out of service catches up by itself.
"""

from dataclasses import replace
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from arrangements.clock import day_of
from coordination.models import Direction, Request
from coordination.services.deeming import deem, holds_apart_from_mail, silence_of
from coordination.services.entries import Kind, enter
from coordination.services.letters import body_of, queue_letter, text_of
from coordination.services.sending import is_in_force
from coordination.services.steps import (
    after_silence,
    enter_reading,
    locked,
    log,
    next_warning,
    reads_strictly,
    settle,
)
from coordination.status import CLOCK_RUNNING, Outcome, Status
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff, tell_staff
from correspondence.services.doubts import possible_replies
from correspondence.services.outbox import cancel
from office.access import SWEEP, Actor
from office.jobs import for_each
from office.models import Office
from office.services.versions import in_force
from office.wording import names, written


def keep_deadlines(now: datetime) -> None:
    """Take every step that is due on the running requests.

    `now` must be the moment at which the sweep began. The mailbox was read after that, so no
    request is deemed on a mailbox that was last read before its period ended.
    """
    running = Request.objects.filter(status__in=CLOCK_RUNNING)
    today = Q(pk=None)
    for zone in running.order_by().values_list("time_zone", flat=True).distinct():
        day = day_of(now, zone)
        to_remind = Q(direction=Direction.OUTGOING, reminder=None, reminder_on__lte=day)
        to_end = Q(ends_on__lt=day) & ~Q(status=Status.OVERDUE)
        today |= Q(time_zone=zone) & (to_remind | Q(warn_on__lte=day) | to_end)
    reread = Q(direction=Direction.OUTGOING, strict_reading=not Office.current().strict_reading)
    due = list(running.filter(today | reread).values_list("pk", flat=True))
    for_each(due, lambda pk: _keep(pk, now))


def stop_unsent_requests() -> None:
    """Cancel the requests and reminders whose arrangement ended while their mail waited (5.2)."""
    ended = Request.objects.filter(status__in=(Status.QUEUED, *CLOCK_RUNNING)).exclude(
        arrangement_key__in=[each.key for each in in_force()]
    )
    unsent = Q(mail__state__in=OutgoingMail.UNSENT) | Q(reminder__state__in=OutgoingMail.UNSENT)
    for_each(list(ended.filter(unsent).values_list("pk", flat=True)), _stop)


@transaction.atomic
def _stop(pk: int) -> None:
    request = locked(pk)
    if request.mail and request.status == Status.QUEUED and cancel(request.mail):
        text = "The arrangement ended before the mail went."
        alert_staff(
            key=f"{request.key}:{log(request, 'not_delivered', text, SWEEP)}",
            title=f"{request} has not been sent",
            text=text,
            url=request.get_absolute_url(),
            thread=request.key,
        )
    settle(request)  # which takes back an unsent reminder


def _keep(pk: int, now: datetime) -> None:
    steps = [_follow_reading, _become_overdue, _remind, _warn, deem]
    with transaction.atomic():
        request = locked(pk)
        for step in [deem] if request.ended_before_recording else steps:
            if request.is_running:
                step(request, now)


def _follow_reading(request: Request, now: datetime) -> None:
    """A running request follows the office when that switches to or from the strict reading."""
    clock = request.clock
    assert clock
    # Under the strict reading, a late reminder has promised the other Party a later last day. A
    # change of the reading does not take that promise back.
    promised = clock.ends_on > replace(clock, strict=False).ends_on
    if request.strict_reading != reads_strictly(request) and not promised:
        reading = "standard" if request.strict_reading else "strict"
        log(request, "reading", f"The office's {reading} reading of the periods applies.", SWEEP)
        enter_reading(request)
        settle(request)


def _become_overdue(request: Request, now: datetime) -> None:
    if request.clock and request.clock.is_overdue(now) and request.status != Status.OVERDUE:
        settle(request)


def _remind(request: Request, now: datetime) -> None:
    """Our own request gets one reminder, at the first sweep from its day to the last day (3.2)."""
    assert request.clock
    # A reminder that went before the request was entered has a day, but no mail.
    unreminded = not (request.is_incoming or request.reminder_id or request.clock.reminded_on)
    if unreminded and request.clock.reminder_is_due(now) and is_in_force(request):
        queue_reminder(request, SWEEP)


def queue_reminder(request: Request, actor: Actor) -> None:
    clock = request.clock
    assert clock
    unanswered = list(request.assignments.filter(outcome=Outcome.UNANSWERED))
    step = log(request, "reminder", f"Reminder queued for {names(unanswered)}.", actor)
    full_period = request.today + timedelta(clock.periods.after_reminder_days)
    ends_on = max(clock.ends_on, full_period) if clock.strict else clock.ends_on
    text = text_of(request, "reminder", ends_on=ends_on, being_read=_days_of_unread_mail(request))
    request.reminder = queue_letter(
        request,
        step=step,
        topic="Reminder",
        body=body_of(text, unanswered),
        expires_at=None if clock.strict or not clock.silence_is_consent else clock.ends_at,
    )
    request.save(update_fields=["reminder"])
    enter(request, Kind.REMINDER_QUEUED, day=request.today, mail=request.reminder, step=step)


def _days_of_unread_mail(request: Request) -> list[str]:
    """The days on which mail arrived that may be a reply, and that nobody has reviewed.

    The reminder names them, so that it does not wrongly say that we have no reply.
    """
    since, until = silence_of(request)
    mails = possible_replies(request.key, since=since, until=until)
    days = {day_of(each.arrived_at, request.time_zone) for each in mails}
    return [written(day) for day in sorted(days)]


def _warn(request: Request, now: datetime) -> None:
    clock, today = request.clock, day_of(now, request.time_zone)
    if not (clock and request.warn_on and request.warn_on <= today):
        return
    request.warned_on = today
    request.warn_on = next_warning(request)
    request.save(update_fields=["warned_on", "warn_on"])
    if request.status == Status.OVERDUE:
        _report_overdue(request)
    if today > clock.ends_on or clock.waits_for_reminder:
        return
    whose = "we answer" if request.is_incoming else "a reply is recorded"
    text = (
        f"Unless {whose} by the end of {written(clock.ends_on)}, what is unanswered in "
        f"{request} is {after_silence(request)}. Days left: {(clock.ends_on - today).days}."
    )
    if reasons := " ".join(holds_apart_from_mail(request)):
        text += f"\nAs things stand, the deeming will be held. {reasons}"
    tell_staff(
        key=f"{request.key}:ending:{clock.ends_on}:{today}:{request.revision}",
        title=f"{request} ends on {written(clock.ends_on)}",
        text=text,
        url=request.get_absolute_url(),
    )


def _report_overdue(request: Request) -> None:
    assert request.ends_on
    cause = "We did not answer" if request.is_incoming else "No reply came"
    unanswered = names(request.assignments.filter(outcome=Outcome.UNANSWERED))
    text = (
        f"{cause} by the end of {written(request.ends_on)} for {unanswered}. Under this "
        "arrangement silence is no consent, and a late reply still counts."
    )
    alert_staff(
        key=f"{request.key}:running:{log(request, 'overdue', text, SWEEP)}",
        title=f"{request} is overdue",
        text=text,
        url=request.get_absolute_url(),
        thread=request.key,
    )
