"""Takes the steps of a case under Article 15 (3.5). Only an officer does so, never a mail."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import Filing, OutgoingMail
from correspondence.services.outbox import cancel
from correspondence.services.review import mark_reviewed
from interference.letters import Letter, step_letter
from interference.models import Complaint, Step
from interference.services.reports import cancel_report, waiting_report
from interference.services.steps import (
    checked_follow_up,
    log,
    queue_letter,
    settle,
)
from interference.status import CLOSED, Move
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import paragraph
from office.wording import written


def may_write(complaint: Complaint, move: Move) -> bool:
    """Never of a case that they have not heard of, nor to tell them of their own step."""
    return complaint.reported_on is not None and (
        complaint.is_incoming or move not in (Move.ACKNOWLEDGED, Move.MEASURES_TAKEN)
    )


def letter_for(*, complaint: Complaint, move: Move, taken_on: date, note: str = "") -> Letter:
    """What `record_step` would send. It refuses what that would refuse."""
    _check(complaint, move, taken_on, note)
    if not may_write(complaint, move):
        raise Refused(_("No letter goes with this step."), field="write")
    return step_letter(complaint, move, taken_on, paragraph(note, "note"))


@transaction.atomic
def record_step(
    *,
    complaint: Complaint,
    move: Move,
    taken_on: date,
    note: str = "",
    write: bool = False,
    digest: str | None = None,
    follow_up_on: date | None = None,
    filing: Filing | None = None,
    actor: Actor,
    revision: int | None = None,
) -> Step:
    """Record a step, and with `write` tell the other Party. `filing` is the mail that shows it."""
    actor.require(Role.OFFICER)
    complaint.revise(revision)
    move, note = Move(move), paragraph(note, "note")
    _check(complaint, move, taken_on, note)
    step = Step(complaint=complaint, move=move, taken_on=taken_on, note=note)
    if move in CLOSED and waiting_report(complaint):
        cancel_report(complaint=complaint, actor=actor)
    if move == Move.DROPPED:
        for unsent in _unsent_acknowledgements(complaint):
            cancel(unsent)
    text = f"{move.label}. {note}"
    if write:
        letter = letter_for(complaint=complaint, move=move, taken_on=taken_on, note=note)
        step.mail = queue_letter(complaint, letter, digest)
        if move == Move.ACKNOWLEDGED:  # the letter is the acknowledgement
            step.taken_on, text = None, f"Acknowledgement queued. {note}"
    step.save()
    if move not in CLOSED:
        complaint.follow_up_on = checked_follow_up(follow_up_on)
    log(complaint, move.value, text.strip(), actor, effective_on=step.taken_on)
    if filing:
        review_mail(complaint=complaint, filing=filing, note=f"{move.label}.", actor=actor)
    settle(complaint)
    return step


@transaction.atomic
def review_mail(*, complaint: Complaint, filing: Filing, note: str = "", actor: Actor) -> None:
    """An officer has read the mail."""
    actor.require(Role.OFFICER)
    if filing.thread != complaint.key:
        raise Refused(_("That mail is not filed under this case."))
    mark_reviewed(filing=filing, actor=actor, note=paragraph(note, "note"))


def acknowledgement_waits(complaint: Complaint) -> bool:
    return _unsent_acknowledgements(complaint).exists()


def _unsent_acknowledgements(complaint: Complaint) -> QuerySet[OutgoingMail]:
    mails = complaint.steps.filter(move=Move.ACKNOWLEDGED).values("mail")
    return OutgoingMail.objects.filter(pk__in=mails, state__in=OutgoingMail.UNSENT)


def _check(complaint: Complaint, move: Move, taken_on: date, note: str) -> None:
    if move not in complaint.moves:
        message = _("“%(move)s” cannot follow “%(status)s”.")
        raise Refused(message % {"move": move.label, "status": complaint.get_status_display()})
    if move == Move.ACKNOWLEDGED and acknowledgement_waits(complaint):
        raise Refused(_("An acknowledgement is already waiting to be sent."))
    if move != Move.ACKNOWLEDGED and not note.strip():
        raise Refused(_("Say what was done, or why."), field="note")
    first = complaint.reported_on or timezone.localdate(complaint.opened_at)
    if not first <= taken_on <= timezone.localdate():
        message = _("The day must be from %s to today.") % written(first)
        raise Refused(message, field="taken_on")
