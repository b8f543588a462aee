"""Acts on a mail that was filed under a request. A mail never sets an outcome by itself."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from arrangements.clock import day_of
from coordination.answer_files import read_answer
from coordination.models import Assignment, Document, Proposal, Request
from coordination.references import REMINDER, references_of
from coordination.services.deeming import asked_at
from coordination.services.entries import Kind, enter
from coordination.services.incoming import IS_THE_REQUEST
from coordination.services.recognition import parcel_in
from coordination.services.steps import deemed_of, locked, log, settle
from coordination.services.their_changes import ended_by
from coordination.status import PENDING, Decision, Outcome
from correspondence.models import Filing, IncomingMail
from correspondence.services.alerts import alert_staff, tell_staff
from correspondence.services.filing import file_mail
from correspondence.services.review import mark_reviewed
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.models import Office
from office.wording import written


def mail_arrived(filing: Filing) -> None:
    request, mail = locked(int(filing.thread.partition(":")[2])), filing.mail
    arrived_on = day_of(mail.arrived_at, request.time_zone)
    text = f"Mail from {mail.sender or 'an unknown sender'}: {mail.subject}"
    log(request, "mail", text, SWEEP, effective_on=arrived_on)
    # Their record system's reminder is automatic mail, but it is no reply to anything.
    generated = mail.kind == mail.Kind.AUTO_REPLY and REMINDER.match(mail.subject)
    if generated and _can_be_reminded(request):
        _take_reminder(request, filing, arrived_on)
    if filing.reviewed_at or mail.kind not in (mail.Kind.MESSAGE, mail.Kind.DELAY):
        return
    if mail.kind == mail.Kind.DELAY:
        doubt = "Confirm day 0 of" if mail.report_on_id == request.mail_id else "Delayed mail on"
        _ask_for_review(request, filing, f"{doubt} {request}")
    elif request.is_incoming:
        _on_their_request(request, filing, arrived_on)
    else:
        _on_our_request(request, filing, arrived_on)


def _on_our_request(request: Request, filing: Filing, arrived_on: date) -> None:
    mail = filing.mail
    _learn_their_reference(request, mail)
    _propose(filing, answers := _answers_in(mail, request))
    if not answers:
        _pass_to_modifications(request, mail)
    if request.clock and request.clock.in_time(arrived_on) and deemed_of(request):
        alert_staff(
            key=f"filing:{filing.pk}:in-time",
            title=f"The deeming of {request} is in doubt",
            text=(
                f"A mail from {mail.sender} arrived in time, on {written(arrived_on)}, and came to "
                "light only now. If it is a reply, record it: that overturns the deeming."
            ),
            url=review_url(filing),
            thread=request.key,
        )
    else:
        _ask_for_review(request, filing, f"Possible reply on {request}")


def _pass_to_modifications(request: Request, mail: IncomingMail) -> None:
    """File the mail also under the later requests that modify this one.

    People often answer in the thread that they know, so it may be the reply to one of those.
    """
    later = Request.objects.filter(
        assignments__cell__assignments__request=request,
        assignments__supersedes__isnull=False,
        assignments__outcome__in=(*PENDING, Outcome.DEEMED),
    )
    # A past request may have been entered after one that was sent later.
    is_later = Q(pk__gt=request.pk) | Q(received_on__gt=request.received_on or date.max)
    for modification in later.filter(is_later).distinct():
        if mail.arrived_at >= asked_at(modification).replace(microsecond=0):
            file_mail(mail, modification.key)


def _on_their_request(request: Request, filing: Filing, arrived_on: date) -> None:
    mail = filing.mail
    files = [mail.raw, *mail.attachments.all()]
    if request.documents.filter(kind=Document.Kind.RECEIVED, file__in=files).exists():
        mark_reviewed(filing=filing, actor=SWEEP, note=IS_THE_REQUEST)
        return
    ended = ended_by(parcel_in(mail)[0], request)
    _propose(filing, {each: Decision(Outcome.WITHDRAWN, note) for each, note in ended.items()})
    if REMINDER.search(mail.subject) and _can_be_reminded(request):
        _take_reminder(request, filing, arrived_on)
    else:
        _ask_for_review(request, filing, f"Mail on their request {request}")


def _take_reminder(request: Request, filing: Filing, arrived_on: date) -> None:
    _note_reminder(request, arrived_on, SWEEP)
    assert request.ends_on
    title = f"Their reminder on {request}: answer by {written(request.ends_on)}"
    _ask_for_review(request, filing, title)


def _ask_for_review(request: Request, filing: Filing, title: str) -> None:
    tell_staff(
        key=f"{request.key}:mail:{filing.pk}",
        title=title,
        text=f"{filing.mail.sender} wrote: {filing.mail.subject}\nAn officer must review it.",
        url=review_url(filing),
    )


def review_url(filing: Filing) -> str:
    request = Request.objects.get(pk=int(filing.thread.partition(":")[2]))
    return reverse("coordination:review", args=[request.reference, filing.pk])


def _learn_their_reference(request: Request, mail: IncomingMail) -> None:
    named = references_of(Office.current().peer_party, mail.subject)
    if request.peer_reference or not mail.listed_sender or len(named) != 1:
        return
    if not Request.objects.filter(peer_reference=named[0]).exists():
        request.peer_reference = named[0]
        request.save(update_fields=["peer_reference"])


def _propose(filing: Filing, decisions: dict[Assignment, Decision]) -> None:
    Proposal.objects.bulk_create(
        Proposal(assignment=each, filing=filing, **vars(decision))
        for each, decision in decisions.items()
    )


def _answers_in(mail: IncomingMail, request: Request) -> dict[Assignment, Decision]:
    decisions: dict[tuple[str, str], Decision] = {}
    for file in mail.attachments.filter(name__iendswith=".json"):
        if (answer := read_answer(file.read())) and answer.request == request.reference:
            decisions |= answer.decisions
    return {
        each: decisions[each.operator, each.name]
        for each in request.assignments.exclude(outcome=Outcome.WITHDRAWN)
        if (each.operator, each.name) in decisions
    }


def _can_be_reminded(request: Request) -> bool:
    return request.is_incoming and request.is_running and not request.reminded_on


def _note_reminder(request: Request, reminded_on: date, actor: Actor) -> None:
    step = log(request, "reminder", "Their reminder came.", actor, effective_on=reminded_on)
    enter(request, Kind.REMINDED, day=reminded_on, step=step, actor=actor)
    settle(request)


@transaction.atomic
def record_their_reminder(
    *, request: Request, reminded_on: date, actor: Actor, revision: int | None = None
) -> None:
    """Record a reminder that came on paper, or that was not recognised by its subject."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    if not _can_be_reminded(request):
        raise Refused(_("Only their own open request takes a reminder, and only one."))
    if not (request.received_on or date.max) <= reminded_on <= request.today:
        raise Refused(_("The reminder must be dated from day 0 to today."), field="reminded_on")
    _note_reminder(request, reminded_on, actor)


@transaction.atomic
def file_as_no_answer(*, request: Request, filing: Filing, actor: Actor, note: str = "") -> None:
    """Record that an officer has read the mail and found no answer in it."""
    actor.require(Role.OFFICER)
    if filing.thread != locked(request.pk).key:
        raise Refused(_("That mail is not filed under this request."))
    mark_reviewed(filing=filing, actor=actor, note=note or "No answer.")
