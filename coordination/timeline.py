"""A request's three dates, as its page shows them."""

from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import Direction, Request
from coordination.status import CLOCK_RUNNING, Status
from office.services.versions import Term, terms


@dataclass(frozen=True)
class Mark:
    day_number: int
    day: date
    title: str
    text: str
    passed: bool


def timeline_of(request: Request) -> list[Mark]:
    if (clock := request.clock) is None:
        return []
    received = _("We received it") if request.is_incoming else _("The request was received")
    by_key = terms() if request.is_running else {}
    marks = [
        (clock.received_on, _("Receipt"), received),
        (clock.reminder_on, _("Reminder"), _reminder(request, by_key)),
        (clock.ends_on, _("Last day"), _end(request, by_key)),
    ]
    return [
        Mark((day - clock.received_on).days, day, title, text, day <= request.today)
        for day, title, text in marks
    ]


def outlasts(request: Request, by_key: dict[str, Term], day: date | None) -> bool:
    """Its arrangement has ended by that day, so no reminder goes and nothing is deemed (5.2)."""
    term = by_key.get(request.arrangement_key)
    return bool(term and day and term.version_on(day) is None)


def never_deemed() -> list[int]:
    """The ids of our running requests that silence will not settle on their last day."""
    running = Request.objects.filter(direction=Direction.OUTGOING, status__in=CLOCK_RUNNING)
    by_key = terms()
    return [
        each.pk
        for each in running.only("periods", "arrangement_key", "ends_on")
        if not each.silence_is_consent or outlasts(each, by_key, each.ends_on)
    ]


def _reminder(request: Request, by_key: dict[str, Term]) -> str:
    if request.reminder_failed:
        return _("Not delivered")
    if request.reminded_on:
        text = _("Theirs came on %s") if request.is_incoming else _("Sent on %s")
        return text % date_format(request.reminded_on)
    if request.ended_before_recording:
        return _("None is recorded")
    if not request.is_running:
        return _("None came") if request.is_incoming else _("None was sent")
    if request.is_incoming:
        due = request.today <= (request.reminder_on or date.max)
        return _("Our reply is due") if due else _("Our reply is overdue")
    if request.clock and not request.clock.in_time(request.today):
        return _("None was sent")
    if outlasts(request, by_key, request.reminder_on):
        return _("None goes: the arrangement has ended")
    return _("Written, not yet sent") if request.reminder_id else _("Goes if no reply has come")


def _end(request: Request, by_key: dict[str, Term]) -> str:
    if request.hold:
        return _("The deeming is held")
    if request.status == Status.OVERDUE:
        return _("Overdue. A late reply still counts")
    if request.is_running and not request.silence_is_consent:
        return _("Silence is no consent")
    if request.is_running and outlasts(request, by_key, request.ends_on):
        return _("No deeming: the arrangement has ended")
    if request.is_running:
        return _("Silence is consent")
    if request.status == Status.DEEMED_COORDINATED:
        return _("Deemed coordinated at 24:00")
    return _("Nothing is left unanswered")
