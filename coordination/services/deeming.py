"""Deeming: an assignment with no reply by the last day counts as coordinated (3.2).

The deeming is held for as long as anything suggests that a reply may have come, or that the other
Party may not have had the request.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime

from django.db import transaction
from django.db.models import Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.clock import day_of, start_of
from coordination.models import Assignment, Request, RequestEntry
from coordination.services.entries import Kind, course_of, enter, enter_retractions
from coordination.services.steps import (
    deemed_of,
    first_mail,
    is_misaddressed,
    locked,
    log,
    overturned_among,
    running_clock,
    settle,
)
from coordination.services.telling import ask_for_correction, confirm_deeming, reminder_remark
from coordination.services.their_changes import unconfirmed_changes
from coordination.status import Outcome, Status
from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from correspondence.services.doubts import doubts_about
from correspondence.threads import Period
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.services.restored import restored_from
from office.services.versions import in_force
from office.wording import names, written, written_moment

__all__ = ["confirm_deeming", "reminder_remark"]  # they were here in the first release


def holds(request: Request) -> list[str]:
    """The reasons why a running request cannot be deemed coordinated when its last day ends."""
    return [*holds_apart_from_mail(request), *holds_by_mail(request)]


def holds_by_mail(request: Request) -> list[str]:
    """The reasons to think that a reply to our request may have come by mail."""
    # On their request the clock runs whether or not anyone reads the mail.
    if request.is_incoming or not request.silence_is_consent:
        return []
    since, until = silence_of(request)
    return doubts_about(request.key, since=since, until=until, delayed=request.mail)


def silence_of(request: Request) -> tuple[datetime, datetime]:
    """The first and the last moment at which a mail can be a reply in time to our request."""
    return asked_at(request), running_clock(request).ends_at


def asked_at(request: Request) -> datetime:
    """The first moment at which the other Party may have had our request."""
    if not request.recorded_on:
        return first_mail(request).created_at
    days_0 = request.entries.filter(kind__in=(Kind.RECEIVED, Kind.DAY_0))
    return start_of(days_0.aggregate(first=Min("day"))["first"], request.time_zone)


def period_of(pk: int) -> Period | None:
    """The period in which a mail would break the silence on our request, while that runs."""
    request = Request.objects.get(pk=pk)
    if request.is_incoming or not (request.is_running and request.silence_is_consent):
        return None
    since, until = silence_of(request)
    return Period(since=since, until=until, letter=request.mail)


def names_of(pk: int) -> set[str]:
    """A request's cells and sites. A name of one or two letters would be found in any text."""
    rows = Assignment.objects.filter(request=pk).values_list("name", "data__site")
    return {str(name) for row in rows for name in row if len(str(name or "")) > 2}


def holds_apart_from_mail(request: Request) -> Iterator[str]:
    """The reasons to hold a deeming that have nothing to do with incoming mail."""
    if not request.silence_is_consent:
        return  # there is no deeming to hold
    clock, course = running_clock(request), course_of(request)
    if backed_up_at := restored_from():
        yield (
            f"The office was restored from a backup of {written_moment(backed_up_at)}, and no "
            "officer has confirmed that the replies since then are recorded."
        )
    if all(each.key != request.arrangement_key for each in in_force(clock.ends_on)):
        yield "The arrangement is no longer in force on the last day."
    entered_on = request.recorded_on or day_of(request.created_at, request.time_zone)
    if course.waits_for_officer and clock.ends_on < entered_on:
        yield (
            "Its last day had passed when it was entered, and no outcome is recorded. An officer "
            "must say what happened."
        )
    elif course.waits_for_officer:
        yield "A correction has made the deeming due, and no officer has let it go ahead."
    if request.is_incoming:
        yield from unconfirmed_changes(request)
        return
    if clock.waits_for_reminder and (request.reminder_failed or request.today > clock.ends_on):
        yield "Under the strict reading the period cannot end until a reminder arrives."
    if is_misaddressed(request):
        yield (
            "The request reached none of the other Party's present addresses. Send it again, or "
            "confirm day 0 if it did arrive."
        )
    if any(
        record.told
        and record.told.outcome == Outcome.WITHDRAWN
        and course.ruling_on(pk).outcome == Outcome.UNANSWERED
        for pk, record in course.records.items()
    ):
        yield "The other Party has our withdrawal, and has not been told that it is retracted."


def deem(request: Request, now: datetime, actor: Actor = SWEEP) -> None:
    """Once the last day has ended, all that is unanswered is coordinated as of that day (3.2).

    While anything `holds` the deeming, staff are alerted instead, and every sweep tries again.
    """
    clock = running_clock(request)
    if day_of(now, request.time_zone) <= clock.ends_on or not clock.silence_is_consent:
        return
    if clock.waits_for_reminder and request.reminder and request.reminder.created_at >= now:
        return  # this sweep has queued it, and is about to send it
    if (reasons := holds(request)) or not clock.has_ended(now):
        _hold(request, " ".join(reasons))
        return
    silent = list(request.assignments.filter(outcome=Outcome.UNANSWERED))
    enter(request, Kind.DEEMED, silent, day=clock.ends_on)
    settle(request)
    step = confirm_deeming(request, silent, actor, corrected=_confirmed_before(request, silent))
    if request.ended_before_recording:
        return
    cause = "We did not answer" if request.is_incoming else "No reply came"
    tell_staff(
        key=f"{request.key}:{step}",
        title=f"{request} is deemed coordinated",
        text=f"{cause} by the end of {written(clock.ends_on)} for {names(silent)}.",
        url=request.get_absolute_url(),
    )


def _confirmed_before(request: Request, assignments: Sequence[Assignment]) -> bool:
    """Whether our last letter on any of these assignments confirmed an earlier deeming."""
    records = course_of(request).records
    told = (records[each.pk].told for each in assignments)
    return any(each and each.outcome == Outcome.DEEMED for each in told)


def _hold(request: Request, reasons: str) -> None:
    if reasons == request.hold:
        return
    request.hold = reasons
    request.save(update_fields=["hold"])
    log(request, "held", f"Deeming held. {reasons}", SWEEP)
    # The same cause alerts again only if something has been entered since.
    cause = hashlib.sha256(f"{request.entries.count()} {reasons}".encode()).hexdigest()[:12]
    alert_staff(
        key=f"{request.key}:running:held:{request.ends_on}:{cause}",
        title=f"The deeming of {request} is held",
        text=reasons,
        url=request.get_absolute_url(),
        thread=request.key,
        by_mail=not request.ended_before_recording,
    )


def wait_for_officer(request: Request) -> None:
    """Hold a deeming that is due only because a date was corrected or entered afterwards."""
    if request.is_running and running_clock(request).has_ended(timezone.now()):
        enter(request, Kind.WAIT, day=request.today)
        _hold(request, " ".join(holds(request)))


@transaction.atomic
def let_deeming_go_ahead(*, request: Request, actor: Actor, revision: int | None = None) -> None:
    """Let a deeming go ahead that waited for an officer. Any other hold on it stays."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    if not (request.is_running and course_of(request).waits_for_officer):
        raise Refused(_("No deeming of this request waits for an officer."))
    step = log(request, "go_ahead", "The deeming may go ahead.", actor)
    enter(request, Kind.GO_AHEAD, step=step, actor=actor)
    clear_alerts(f"{request.key}:running:held:")
    deem(request, timezone.now(), actor)


@transaction.atomic
def reopen_early_deemings(*, actor: Actor) -> list[Request]:
    """Take back what the sweep did on days that have not come, while its clock ran ahead.

    A deeming is reopened if its last day has not ended, and a reminder or a warning that is dated
    in the future counts as not sent. No letter goes: the correction waits for an officer.
    Returns the requests with a reopened deeming.
    """
    actor.require(Role.OFFICER)
    concerned = _requests_with(_anything_dated_ahead).values_list("pk", flat=True)
    return [request for request in map(locked, list(concerned)) if _reopen(request, actor)]


def deemed_too_early() -> QuerySet[Request]:
    """The requests whose deeming `reopen_early_deemings` would reopen."""
    deemed = Assignment.objects.filter(outcome=Outcome.DEEMED)
    return _requests_with(
        lambda today: Q(pk__in=deemed.filter(outcome_on__gte=today).values("request"))
    )


def _requests_with(condition: Callable[[date], Q]) -> QuerySet[Request]:
    """`condition` is given today's date in each request's own time zone."""
    fitting = Q(pk=None)
    for zone in Request.objects.order_by().values_list("time_zone", flat=True).distinct():
        fitting |= Q(time_zone=zone) & condition(day_of(timezone.now(), zone))
    return Request.objects.filter(fitting)


def _anything_dated_ahead(today: date) -> Q:
    entered = Q(pk__in=RequestEntry.objects.filter(_dated_ahead(today)).values("request"))
    ended_early = Q(ends_on__gte=today) & (~Q(hold="") | Q(status=Status.OVERDUE))
    return entered | ended_early | Q(warned_on__gt=today)


def _dated_ahead(today: date) -> Q:
    deemings = Q(kind=Kind.DEEMED, day__gte=today)
    reminders = Q(kind__in=(Kind.REMINDER_QUEUED, Kind.REMINDED), day__gt=today)
    return (deemings | reminders) & Q(retraction=None)


def _reopen(request: Request, actor: Actor) -> bool:
    today, deemed = request.today, deemed_of(request)
    enter_retractions(request, request.entries.filter(_dated_ahead(today)))
    if request.warned_on and request.warned_on > today:
        request.warned_on = None
    if request.ends_on and request.ends_on >= today:
        request.hold = ""
        clear_alerts(f"{request.key}:running:")
    settle(request)
    text = "The clock had run ahead. What the sweep dated after today no longer counts."
    if reopened := overturned_among(deemed):
        text += f" The deeming is reopened for {names(reopened)}."
    step = log(request, "reopened", text, actor)
    ask_for_correction(request, step)
    return bool(reopened)
