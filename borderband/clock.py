"""What the sweep does when the machine's clock has jumped.

A jump forwards cannot be told from downtime, so the sweep catches up and tells staff of the gap.
A jump backwards is always a fault, so the sweep stops until the date is certain.
"""

from datetime import date, datetime, timedelta

from django.apps import apps
from django.db import transaction
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import Request
from coordination.services.deeming import reopen_early_deemings
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from correspondence.smtp import can_send
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.models import ArrangementVersion, Cancellation, Heartbeat, Office
from office.services.clock import (
    CLOCK_TOLERANCE,
    SWEEP_HEARTBEAT,
    clock_went_back_from,
    last_sweep_at,
)
from office.services.history import record
from office.services.restored import MARK as RESTORED_MARK
from office.wording import written, written_moment

# Longer than a day, so that an office that sweeps once a day is not told of every night.
_GAP = timedelta(hours=36)
_ALERT = "clock:"


def check_clock() -> bool:
    """Whether the sweep may believe the clock. If it may not, staff are alerted."""
    _count_waiting_mail()
    if went_back_from := clock_went_back_from():
        alert_staff(
            key=f"{_ALERT}{went_back_from.isoformat()}",
            title="The server's clock has gone back",
            text=clock_warning(),
            url=reverse("clock"),
        )
        return False
    clear_alerts(_ALERT)
    return True


def clock_warning() -> str:
    """Empty while the clock can be believed."""
    if not (went_back_from := clock_went_back_from()):
        return ""
    return (
        f"The server's clock says {written_moment(timezone.now())}, but it has already said "
        f"{written_moment(went_back_from)}. No letter goes and no deadline is kept until the clock "
        "is right or an officer confirms the date."
    )


def _count_waiting_mail() -> None:
    """A mail that waits to be sent shows, as a sweep does, what time the clock has reached."""
    waiting = OutgoingMail.objects.filter(state__in=OutgoingMail.UNSENT)
    written_at = waiting.aggregate(last=Max("created_at"))["last"]
    if written_at and written_at - timezone.now() > CLOCK_TOLERANCE and not clock_went_back_from():
        Heartbeat.objects.update_or_create(
            name=SWEEP_HEARTBEAT, defaults={"succeeded_at": written_at}
        )


@transaction.atomic
def tell_of_gap() -> None:
    last, now = last_sweep_at(), timezone.now()
    if last is None or now - last <= _GAP:
        return
    text = (
        f"The sweep did not run between {written_moment(last)} and {written_moment(now)}. "
        "It now catches up on all that fell due."
    )
    record(subject=Office.key, action="gap", text=text, actor=SWEEP)
    tell = tell_staff if can_send() else alert_staff
    tell(
        key=f"gap:{last.isoformat()}:{now.isoformat()}",
        title=f"The sweep did not run for {round((now - last) / timedelta(1))} days",
        text=f"{text} If today is not {written(timezone.localdate())}, set the server's clock.",
        url=reverse("desk"),
    )


@transaction.atomic
def confirm_date(*, actor: Actor, today: date | None = None) -> None:
    """The clock is right now, so what it dated ahead is taken back. `today` is held against it."""
    actor.require(Role.OFFICER)
    Office.take_turn()
    if not (went_back_from := clock_went_back_from()):
        raise Refused(_("The server's clock is not in doubt."))
    now = timezone.now()
    if today not in (None, timezone.localdate(now)):
        message = _("The server's clock says %(day)s. Ask an administrator to set it right.")
        raise Refused(message % {"day": written(timezone.localdate(now))}, field="today")
    text = (
        f"Confirmed that it is {written_moment(now)}, although the server's clock had already "
        f"said {written_moment(went_back_from)}."
    )
    record(subject=Office.key, action="date_confirmed", text=text, actor=actor)
    reopen_early_deemings(actor=actor)
    _forget_times_after(now)
    _alert_of_days_ahead(timezone.localdate(now))
    clear_alerts(_ALERT)


def _forget_times_after(now: datetime) -> None:
    """Work that was marked as done in the future must be done again when that time comes."""
    ahead = Heartbeat.objects.filter(succeeded_at__gt=now).exclude(name=RESTORED_MARK)
    ahead.update(succeeded_at=None)
    Heartbeat.objects.filter(name=SWEEP_HEARTBEAT).update(succeeded_at=now)
    OutgoingMail.objects.filter(created_at__gt=now).update(created_at=now)
    for model in apps.get_models():
        if any(field.name == "claimed_until" for field in model._meta.local_fields):
            claimed = model._base_manager.filter(claimed_until__gt=now + CLOCK_TOLERANCE)
            claimed.update(claimed_until=now)
    today = timezone.localdate(now)
    ArrangementVersion.objects.filter(in_force_from__gt=today).update(announced=False)
    Cancellation.objects.filter(effective_on__gt=today).update(announced=False)


def _alert_of_days_ahead(today: date) -> None:
    """Only a person knows the true day 0 of a request that the wrong clock dated."""
    for request in Request.objects.filter(received_on__gt=today):
        alert_staff(
            key=f"{request.key}:dated_ahead:{request.received_on}",
            title=f"Day 0 of {request} lies in the future",
            text="It was dated by a wrong clock. Correct day 0, or its reminder will be late.",
            url=request.get_absolute_url(),
            thread=request.key,
        )
