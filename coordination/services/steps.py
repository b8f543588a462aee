"""What every step on a request does: take the lock, write history, store what follows."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement
from arrangements.clock import Clock
from coordination.derivation import Course, Ruling
from coordination.models import Answer, Assignment, Request
from coordination.services.entries import Kind, course_of, enter
from coordination.services.standing import refresh_cells_of
from coordination.services.their_register import derive_their_cells
from coordination.status import Outcome, status_of
from correspondence.models import OutgoingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.outbox import cancel
from office.access import Actor
from office.errors import Refused
from office.models import Office
from office.services.history import history_of, record
from office.turn import take_turn


def locked(pk: int) -> Request:
    """The request, held against other writers until the transaction ends."""
    take_turn()
    return Request.objects.select_for_update().get(pk=pk)


def adopt(request: Request, arrangement: Arrangement) -> None:
    request.arrangement_key, request.arrangement_version = arrangement.key, arrangement.version
    request.periods, request.time_zone = asdict(arrangement.periods), arrangement.time_zone


def running_clock(request: Request) -> Clock:
    if request.clock is None:
        raise Refused(_("This request has no day 0 yet."))
    return request.clock


def after_silence(request: Request) -> str:
    """What an unanswered assignment is once the last day has ended, for a message to staff."""
    return "deemed coordinated" if request.silence_is_consent else "overdue"


def first_mail(request: Request) -> OutgoingMail:
    """The first mail of our request. The other Party may have replied to it before a resend."""
    return OutgoingMail.objects.filter(thread=request.key).earliest("pk")


def is_misaddressed(request: Request) -> bool:
    """Whether our request reached none of the addresses that the other Party has now.

    It is not misaddressed if it was sent by other means, or if an officer has confirmed its
    arrival.
    """
    mail = request.mail
    if not (mail and request.received_on) or (mail.recorded_on and mail.state == mail.State.SENT):
        return False
    reached = {each.casefold() for each in mail.reached}
    if reached & {each.casefold() for each in Office.current().peer_addresses}:
        return False
    return not course_of(request).sending.arrival_confirmed


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused(_("Give a reason."), field="reason")


def chosen(request: Request, ids: Iterable[int]) -> list[Assignment]:
    wanted = set(ids)
    assignments = [each for each in request.assignments.all() if each.pk in wanted]
    if len(assignments) != len(wanted):
        raise Refused(_("Not all of these assignments belong to this request."))
    if not assignments:
        raise Refused(_("Choose at least one assignment."))
    return assignments


def deemed_of(request: Request) -> list[Assignment]:
    return list(request.assignments.filter(outcome=Outcome.DEEMED))


def overturned_among(deemed: Iterable[Assignment]) -> list[Assignment]:
    """Those of these assignments, all deemed coordinated before a step, that no longer are."""
    same = Assignment.objects.filter(pk__in=[each.pk for each in deemed])
    return list(same.exclude(outcome=Outcome.DEEMED))


def next_step(request: Request, action: str) -> str:
    """The key that `log` will give to the next step of this kind."""
    return f"{action}-{history_of(request.key).filter(action=action).count() + 1}"


def log(
    request: Request,
    action: str,
    text: str,
    actor: Actor,
    *,
    effective_on: date | None = None,
    before: Any = None,
    after: Any = None,
) -> str:
    """Write a step's history and return its key, such as "reminder-1".

    Two processes that took the same step at once would count alike, and the database would
    refuse the second.
    """
    step = next_step(request, action)
    record(
        subject=request.key,
        action=action,
        step=step,
        text=text,
        actor=actor,
        effective_on=effective_on,
        before=before,
        after=after,
    )
    return step


def settle(request: Request) -> None:
    """Derive the request's dates and outcomes from its entries, and store them."""
    # A reminder that has not gone yet may name assignments and dates that no longer hold. It is
    # cancelled here, and the sweep writes a new one.
    if request.reminder:
        cancel(request.reminder)
    course = course_of(request)
    take_clock(request, course)
    request.reminder_id = course.sending.reminder_id
    outcomes = _store_rulings(request, course)
    request.answered_on = _store_answers(request, course)
    request.cell_count = len(outcomes)
    request.status = status_of(
        outcomes,
        draft=request.is_draft,
        received=request.received_on is not None,
        failed=request.delivery_failed,
        reminded=request.reminded_on is not None,
        overdue=bool(request.clock and request.clock.is_overdue(timezone.now())),
    )
    _store_dates(request)
    if not request.is_running:
        clear_alerts(f"{request.key}:running:")
    request.revision += 1
    request.save()
    derive_their_cells(request)
    refresh_cells_of(request)


def enter_sending(request: Request) -> None:
    """Enter that our request's mail is queued. Its dates start afresh, under today's reading."""
    enter(request, Kind.QUEUED, mail=request.mail)
    enter_reading(request)


def enter_reading(request: Request) -> None:
    enter(request, Kind.STRICT_READING if reads_strictly(request) else Kind.STANDARD_READING)


def take_clock(request: Request, course: Course) -> None:
    """Make `request.clock` the one that its entries give. Nothing is saved."""
    sending = course.sending
    request.received_on, request.extended_to = sending.received_on, sending.extended_to
    request.delivery_failed, request.strict_reading = sending.failed, course.strict
    request.reminded_on, request.reminder_failed = sending.reminded_on, sending.reminder_failed


def _store_rulings(request: Request, course: Course) -> list[str]:
    """Store each assignment's ruling where it has changed, and return all the outcomes."""
    outcomes, changed = [], defaultdict(list)
    for row in request.assignments.values("pk", *Ruling().columns()):
        ruling = course.ruling_on(pk := row.pop("pk"))
        outcomes.append(ruling.outcome)
        if ruling.columns() != row:
            changed[ruling].append(pk)
    for new, ids in changed.items():
        Assignment.objects.filter(pk__in=ids).update(**new.columns())
    return outcomes


def _store_answers(request: Request, course: Course) -> date | None:
    """Store the replies as `Answer` rows, and return the day of the first one that counts."""
    copied = "outcome", "note", "condition_values", "mail_id"
    columns = "assignment_id", "answered_on", "counts", "recorded_at", *copied
    rows = [
        (pk, it.day, counts, it.entry.entered_at, *(getattr(it.entry, name) for name in copied))
        for pk, record in sorted(course.records.items())
        for it in record.replies
        for counts in [record.is_answered and it.day is not None]
    ]
    answers = [Answer(**dict(zip(columns, row, strict=True))) for row in rows]
    stored = Answer.objects.filter(assignment__request=request)
    if rows != list(stored.order_by("assignment", "pk").values_list(*columns)):
        stored.delete()
        Answer.objects.bulk_create(answers, batch_size=500)
    days = [each.answered_on for each in answers if each.counts and each.answered_on]
    return min(days, default=None)


def _store_dates(request: Request) -> None:
    clock, old_end = request.clock, request.ends_on
    request.reminder_on = clock.reminder_on if clock else None
    request.ends_on = clock.ends_on if clock else None
    if request.ends_on != old_end:
        request.warned_on = None
        clear_alerts(f"{request.key}:running:")
    if request.ends_on != old_end or not request.is_running:
        request.hold = ""
    request.warn_on = next_warning(request)


def next_warning(request: Request) -> date | None:
    if not (request.clock and request.is_running):
        return None
    days = request.clock.warning_days(incoming=request.is_incoming)
    return next((day for day in days if day > (request.warned_on or date.min)), None)


def reads_strictly(request: Request) -> bool:
    # Never on an incoming request: the other Party may count to day 65 whatever we have chosen.
    return not request.is_incoming and Office.current().strict_reading
