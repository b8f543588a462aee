"""Keeping the other Party's picture of our request true: confirmations and corrections.

Each such letter is entered with what it says of each assignment. So a letter that has become
false can be stopped, and a correction is owed exactly where our last letter no longer holds.
"""

from collections import defaultdict
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from coordination.derivation import Ruling
from coordination.models import Assignment, Document, Request, RequestEntry
from coordination.services.documents import letter_facts, order_pdf
from coordination.services.entries import Kind, course_of, enter, enter_all, entry_of
from coordination.services.letters import body_of, queue_letter, text_of
from coordination.services.steps import deemed_of, log, require_reason, running_clock, settle
from coordination.status import Decision, Outcome
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.outbox import cancel
from office.access import Actor, Role
from office.errors import Refused
from office.wording import names, written


def enter_told(
    request: Request, assignments: Sequence[Assignment], mail: OutgoingMail | None
) -> None:
    """This letter tells the other Party where these assignments stand now."""
    course = course_of(request)
    rulings = {each: course.ruling_on(each.pk) for each in assignments}
    told = [
        entry_of(Kind.TOLD, assignment=each, outcome=ruling.outcome, day=ruling.on, mail=mail)
        for each, ruling in rulings.items()
    ]
    enter_all(request, told)


def _still_holds(told: RequestEntry | None, ruling: Ruling) -> bool:
    """They know their own replies. From us they need only hear of a deeming or a withdrawal."""
    said = told.outcome if told else Outcome.UNANSWERED
    if ruling.outcome == Outcome.DEEMED:
        return told is not None and (said, told.day) == (Outcome.DEEMED, ruling.on)
    return ruling.outcome == Outcome.WITHDRAWN or said not in (Outcome.DEEMED, Outcome.WITHDRAWN)


def untold(request: Request) -> list[Assignment]:
    """The assignments on which we owe the other Party a correction."""
    if request.is_incoming or not request.entries.filter(kind=Kind.TOLD).exists():
        return []
    course = course_of(request)
    ids = [
        pk
        for pk, record in course.records.items()
        if not _still_holds(record.told, course.ruling_on(pk))
        and (record.told or not request.ended_before_recording)
    ]
    return list(request.assignments.filter(pk__in=ids)) if ids else []


def stop_false_letters(request: Request) -> bool:
    """Cancel each unsent letter that says something false. Returns whether there was one.

    A withdrawal that is still true in part goes, since its ITU notice is needed.
    """
    letters, stopped = defaultdict(list), False
    for told in request.entries.filter(kind=Kind.TOLD, mail__state__in=OutgoingMail.UNSENT):
        letters[told.mail_id].append(told)
    course = course_of(request)
    for mail in OutgoingMail.objects.filter(pk__in=list(letters)):
        said = letters[mail.pk]
        true = [it for it in said if _still_holds(it, course.ruling_on(it.assignment_id or 0))]
        if true != said and not any(each.outcome == Outcome.WITHDRAWN for each in true):
            stopped |= cancel(mail)
    return stopped


def ask_for_correction(request: Request, step: str) -> None:
    """After a step that sends nothing by itself: leave the correction waiting for an officer."""
    stop_false_letters(request)
    clear_alerts(f"{request.key}:untold:")
    if owed := untold(request):
        alert_staff(
            key=f"{request.key}:untold:{step}",
            title=f"The other Party needs a correction on {request}",
            text=f"Our last letter on {names(owed)} no longer holds. Nothing has been sent yet.",
            url=request.get_absolute_url(),
            thread=request.key,
        )


def confirm_deeming(
    request: Request, deemed: Sequence[Assignment], actor: Actor, *, corrected: bool = False
) -> str:
    """Record the deeming and, on our own request, tell the other Party and file the PDF."""
    ends_on = running_clock(request).ends_on
    entry = f"Deemed coordinated: {names(deemed)}. {reminder_remark(request)}".strip()
    step = log(request, "deemed", entry, actor, effective_on=ends_on)
    if not (request.is_incoming or request.ended_before_recording):
        stopped = stop_false_letters(request)
        text = text_of(request, "deemed", remark=reminder_remark(request), corrected=corrected)
        body = body_of(text, deemed)
        mail = queue_letter(request, step=step, topic="Deemed coordinated", body=body, hold=True)
        _order_confirmation(request, deemed, text, mail)
        _note_letter(request, deemed, mail)
        if stopped:  # what else that letter said may still be owed
            ask_for_correction(request, step)
    return step


def _order_confirmation(
    request: Request, deemed: Sequence[Assignment], text: str, mail: OutgoingMail
) -> None:
    outcomes = dict.fromkeys(deemed, Decision(Outcome.DEEMED))
    facts = letter_facts("Confirmation of coordination", text, outcomes)
    order_pdf(request, Document.Kind.CONFIRMATION, facts, mail)


def _note_letter(
    request: Request, assignments: Sequence[Assignment], mail: OutgoingMail | None
) -> None:
    enter_told(request, assignments, mail)
    if not untold(request):
        clear_alerts(f"{request.key}:untold:")


def outdated_confirmations(request: Request, documents: Sequence[Document]) -> list[Document]:
    """Those that list an assignment which is no longer deemed, or which a later one lists."""
    confirmations = [each for each in documents if each.kind == Document.Kind.CONFIRMATION]
    if not confirmations:
        return []
    standing = request.assignments.filter(Q(outcome=Outcome.DEEMED) | Q(suppressed=True))
    unconfirmed, outdated = set(standing.values_list("name", "operator")), []
    for document in reversed(confirmations):
        if document.mail and document.mail.state == OutgoingMail.State.CANCELLED:
            continue
        listed = {(row["name"], row["data"]["operator"]) for row in document.facts["rows"]}
        if not listed <= unconfirmed:
            outdated.append(document)
        unconfirmed -= listed
    return outdated


def reminder_remark(request: Request) -> str:
    """What went wrong with our reminder, if anything. The request and its confirmation say so."""
    clock = request.clock
    if request.is_incoming or clock is None:
        return ""
    if request.reminder_failed:
        return "The reminder could not be delivered."
    if clock.reminder_was_late and request.reminded_on:
        return (
            f"The reminder went late, on {written(request.reminded_on)} "
            f"instead of {written(clock.reminder_on)}."
        )
    deemed = request.assignments.filter(outcome=Outcome.DEEMED)
    if request.reminded_on or not deemed.exists():
        return ""
    return "No reminder is recorded." if request.ended_before_recording else "No reminder was sent."


def announce_overturning(
    request: Request, assignments: Sequence[Assignment], reason: str, actor: Actor
) -> None:
    """Record that a deeming no longer stands and, on our own request, tell the other Party."""
    if not assignments:
        return
    text = f"Deeming overturned for {names(assignments)}: {reason}"
    step = log(request, "overturned", text, actor)
    clear_alerts(f"{request.key}:deemed:")
    # We have never written of a deeming that was entered as past, so there is nothing to correct.
    unconfirmed = request.recorded_on and not request.entries.filter(kind=Kind.TOLD).exists()
    if not (request.is_incoming or unconfirmed):
        stopped = stop_false_letters(request)
        _write_correction(request, "overturned", assignments, reason, step)
        if stopped:  # what else that letter said may still be owed
            ask_for_correction(request, step)


@transaction.atomic
def send_correction(
    *,
    request: Request,
    reason: str,
    actor: Actor,
    by_other_means: bool = False,
    revision: int | None = None,
) -> None:
    """Send the correction that we owe, or record that the other Party has had it otherwise."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    require_reason(reason)
    if not (owed := untold(request)):
        raise Refused(_("All that we have written on this request still holds."))
    how = "given by other means" if by_other_means else "queued"
    step = log(request, "correction", f"Correction {how} for {names(owed)}: {reason}", actor)
    if by_other_means:
        _note_letter(request, owed, None)
    else:
        _write_correction(request, "correction", owed, reason, step)
        # If the last day has ended, they learn only now that their silence counts after all.
        if any(each.outcome == Outcome.UNANSWERED for each in owed):
            enter(request, Kind.WAIT, day=request.today, step=step)
    settle(request)


def _write_correction(
    request: Request, template: str, assignments: Sequence[Assignment], reason: str, step: str
) -> None:
    """The letter comes with a new confirmation of whatever is still deemed coordinated."""
    deemed = deemed_of(request)
    text = text_of(request, template, reason=reason, still_deemed=[each.name for each in deemed])
    standing = {each: Decision(Outcome(each.outcome)) for each in assignments}
    body = body_of(text, assignments, standing)
    mail = queue_letter(request, step=step, topic="Correction", body=body, hold=bool(deemed))
    if deemed:
        confirmation = text_of(request, "deemed", remark=reminder_remark(request), replaces=True)
        _order_confirmation(request, deemed, confirmation, mail)
    _note_letter(request, list(dict.fromkeys([*assignments, *deemed])), mail)
