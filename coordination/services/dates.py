"""Moving a request's dates: a corrected day 0, or an extension that both Parties agreed."""

from dataclasses import replace
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from arrangements.clock import day_of
from coordination.models import Request
from coordination.services.deeming import asked_at, holds, wait_for_officer
from coordination.services.entries import Kind, course_of, enter
from coordination.services.steps import (
    deemed_of,
    is_misaddressed,
    locked,
    log,
    overturned_among,
    require_reason,
    running_clock,
    settle,
    take_clock,
)
from coordination.services.telling import announce_overturning, confirm_deeming
from coordination.status import Outcome, Status
from correspondence.models import Filing
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.review import mark_reviewed
from correspondence.services.sending import confirm_day
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.services.versions import in_force
from office.wording import written


@transaction.atomic
def correct_day_0(
    *, request: Request, received_on: date, reason: str, actor: Actor, revision: int | None = None
) -> None:
    """Set the date of receipt, or confirm it by giving the same date again.

    Either ends any doubt about day 0. An undelivered request can be given a day 0 too, if it has
    reached the other Party by other means.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    old = None if request.status == Status.UNDELIVERED else running_clock(request).received_on
    check_day_0(received_on, request.today)
    # Our request cannot have arrived before it was written, and a day 0 that is too early would
    # bring the deeming forward.
    # This is not checked if the old day 0 is in the future. Then the computer's clock was wrong,
    # and the date of the mail is wrong too.
    written_on = request.mail and day_of(asked_at(request), request.time_zone)
    if written_on and received_on < written_on and (old or date.min) <= request.today:
        raise Refused(_("The request had not been sent by then."), field="received_on")
    if request.recorded_on and request.arrangement_key not in (
        each.key for each in in_force(received_on)
    ):
        raise Refused(_("The arrangement was not in force on that day."), field="received_on")
    verb = "confirmed as" if received_on == old else "recorded as"
    if old not in (None, received_on):
        verb = f"corrected from {written(old)} to"
    text = f"Day 0 {verb} {written(received_on)}: {reason}"
    step = log(request, "day_0", text, actor, before=old, after=received_on)
    enter(request, Kind.DAY_0, day=received_on, note=reason, step=step, actor=actor)
    if old is None or is_misaddressed(request):
        enter(request, Kind.ARRIVED, step=step)
        clear_alerts(f"mail:{request.mail_id}:")
    for filing in Filing.objects.filter(thread=request.key, mail__kind="delay", reviewed_at=None):
        mark_reviewed(filing=filing, actor=actor, note=text)
        enter(request, Kind.DELAY_SETTLED, step=step, filing=filing)
    if request.mail:
        confirm_day(request.mail)
    clear_alerts(f"{request.key}:dated_ahead:")
    follow_dates(request, reason, actor)


def note_earlier_copy(pk: int, arrived_on: date, *, whole: bool) -> None:
    """Move day 0 of their request back to the day on which an earlier copy of it arrived.

    Day 0 stays if the copy does not hold the whole request, or if an officer has set day 0. Staff
    are alerted in each case.
    """
    request = locked(pk)
    old = running_clock(request)
    if arrived_on >= old.received_on:
        return
    if whole:
        enter(request, Kind.RECEIVED, day=arrived_on)
    text = f"A copy that arrived on {written(arrived_on)} has come to light."
    if course_of(request).sending.received_on == arrived_on:
        text += f" That is now day 0, not {written(old.received_on)}."
        step = log(request, "earlier_copy", text, SWEEP, before=old.received_on, after=arrived_on)
        follow_dates(request, text, SWEEP)
    else:
        text += " Day 0 has not moved. If the other Party counts from then, correct it."
        step = log(request, "earlier_copy", text, SWEEP)
    alert_staff(
        key=f"{request.key}:{step}",
        title=f"Check day 0 of {request}",
        text=text,
        url=request.get_absolute_url(),
        thread=request.key,
    )


def check_day_0(received_on: date, today: date) -> None:
    if received_on > today:
        raise Refused(_("That day is still ahead."), field="received_on")
    if received_on.year < 2000:
        raise Refused(_("Check the year."), field="received_on")


@transaction.atomic
def extend(
    *, request: Request, ends_on: date, reason: str, actor: Actor, revision: int | None = None
) -> None:
    """Record the last day that both Parties have agreed.

    It replaces any extension that was recorded before, even one that ended later.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    old = running_clock(request)
    if not (request.is_running or deemed_of(request)):
        raise Refused(_("Nothing is left unanswered."))
    ordinary_end = replace(old, extended_to=None).ends_on
    if ends_on < ordinary_end or ends_on == ordinary_end == old.ends_on:
        raise Refused(_("The new end must be after %s.") % written(ordinary_end), field="ends_on")
    if ends_on == old.ends_on:
        raise Refused(_("That is already the last day, so it changes nothing."), field="ends_on")
    if ends_on.year > request.today.year + 10:
        raise Refused(_("Check the year."), field="ends_on")
    shortened = ends_on < old.ends_on
    verb = "The extension is corrected" if shortened else "Extended by agreement"
    text = f"{verb} from {written(old.ends_on)} to {written(ends_on)}: {reason}"
    step = log(request, "extended", text, actor, before=old.ends_on, after=ends_on)
    enter(request, Kind.EXTENSION, day=ends_on, note=reason, step=step, actor=actor)
    follow_dates(request, reason, actor)
    if shortened:
        wait_for_officer(request)


def follow_dates(request: Request, reason: str, actor: Actor) -> None:
    """Settle a request whose last day may have moved, which lifts any deeming.

    If the new last day has ended too, what is still unanswered is deemed again as of that day. A
    mail that was late may be in time now, and then the deeming is overturned and held instead.
    """
    deemed, course = deemed_of(request), course_of(request)
    take_clock(request, course)
    clock = running_clock(request)
    redated = [each for each in deemed if course.ruling_on(each.pk).outcome == Outcome.UNANSWERED]
    if redated and (clock.in_time(request.today) or holds(request)):
        redated = []
    enter(request, Kind.DEEMED, redated, day=clock.ends_on)
    settle(request)
    announce_overturning(request, overturned_among(deemed), reason, actor)
    if redated:
        confirm_deeming(request, redated, actor, corrected=True)
