"""What every step on a case does: check its input, write history, derive the status."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import OutgoingMail
from correspondence.proof import Letter, require_shown
from correspondence.services.outbox import queue_mail
from correspondence.services.threads import thread_references
from interference.models import Complaint
from interference.status import Move, Status
from office.access import Actor
from office.errors import Refused
from office.services.files import store
from office.services.history import record
from office.services.versions import in_force

FOLLOW_UP_DAYS = 14  # our choice: Article 15 sets no deadline
_FURTHEST_FOLLOW_UP_DAYS = 731


def require_open(complaint: Complaint) -> None:
    if not complaint.is_open:
        raise Refused(_("This case is closed. Reopen it first."))


def usual_follow_up() -> date:
    return timezone.localdate() + timedelta(days=FOLLOW_UP_DAYS)


def checked_follow_up(day: date | None) -> date:
    if day is None:
        return usual_follow_up()
    if not 0 <= (day - timezone.localdate()).days <= _FURTHEST_FOLLOW_UP_DAYS:
        raise Refused(_("Choose a day from today to two years ahead."), field="follow_up_on")
    return day


def log(complaint: Complaint, action: str, text: str, actor: Actor, **more: Any) -> None:
    record(subject=complaint.key, action=action, text=text, actor=actor, **more)


def queue_letter(complaint: Complaint, letter: Letter, digest: str | None) -> OutgoingMail:
    """`digest` is that of the letter which the officer confirmed. With a PDF, the mail waits."""
    if complaint.arrangement_key not in {each.key for each in in_force()}:
        raise Refused(_("Nothing is sent under an arrangement that is not in force."))
    require_shown([letter], digest)
    return queue_mail(
        thread=complaint.key,
        step=f"revision-{complaint.revision}",
        subject=letter.subject,
        body=letter.body,
        recipients=letter.recipients,
        cc=letter.cc,
        attachments=[store(name=name, content=data) for name, data in letter.data.items()],
        references=thread_references(complaint.key),
        hold=bool(letter.facts),
    )


def sent_on(mail: OutgoingMail) -> date | None:
    if mail.state != OutgoingMail.State.SENT:
        return None
    return mail.recorded_on or timezone.localdate(mail.accepted_at)


def settle(complaint: Complaint) -> None:
    """Save a changed case with the status that follows from its reports and steps."""
    mails = [each.mail for each in complaint.reports.select_related("mail")]
    if not complaint.is_incoming:
        complaint.reported_on = min(filter(None, map(sent_on, mails)), default=None)
    last = complaint.steps.exclude(taken_on=None).last()
    if last and last.move != Move.REOPENED:
        complaint.status = Status(last.move)
    elif complaint.reported_on:
        complaint.status = Status.REPORTED
    elif mails and mails[-1].state in OutgoingMail.UNSENT:
        complaint.status = Status.QUEUED
    elif mails and mails[-1].state in OutgoingMail.FAILED:
        complaint.status = Status.UNDELIVERED
    else:
        complaint.status = Status.DRAFT
    if not complaint.is_open:
        complaint.follow_up_on = None
    complaint.save()
