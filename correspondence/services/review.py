"""What an officer does with incoming mail."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import Filing, IncomingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.filing import unset_review
from office.access import Actor, Role
from office.errors import Conflict
from office.services.history import record
from office.turn import take_turn


def unreviewed() -> QuerySet[Filing]:
    waiting = Filing.objects.filter(reviewed_at=None).select_related("mail").defer("mail__text")
    return waiting.order_by("mail__arrived_at", "pk")


def tray() -> QuerySet[IncomingMail]:
    return IncomingMail.objects.filter(in_tray=True).defer("text")


@transaction.atomic
def mark_reviewed(*, filing: Filing, actor: Actor, note: str = "") -> None:
    """Mark a mail as reviewed, so that it no longer holds the deeming.

    The caller must record what the mail says in the same transaction. Otherwise the sweep could
    deem the request between the two steps.
    """
    actor.require(Role.OFFICER)
    take_turn()
    waiting = Filing.objects.filter(pk=filing.pk, reviewed_at=None)
    if not waiting.update(reviewed_at=timezone.now(), reviewed_by=actor.name, note=note):
        raise Conflict(_("This mail has already been reviewed."))
    filing.refresh_from_db()
    clear_alerts(f"filing:{filing.pk}:")
    text = f"Mail reviewed: “{filing.mail}”. {note}".strip()
    for subject in (filing.thread, filing.mail.key):
        record(subject=subject, action="mail_reviewed", text=text, actor=actor)


@transaction.atomic
def reopen(*, filing: Filing, actor: Actor) -> None:
    """The mail waits for review again, and holds the deeming as it did before."""
    actor.require(Role.OFFICER)
    if filing.reviewed_at:
        text = f"Mail to be reviewed again: “{filing.mail}”."
        for subject in (filing.thread, filing.mail.key):
            record(subject=subject, action="mail_reopened", text=text, actor=actor)
    unset_review(filing)


def keep_in_tray(mail: IncomingMail, *, label: str) -> None:
    """For a thread's owner: show a mail in the tray as what it is, also if it is filed elsewhere.

    Placing the mail clears the alerts whose key starts with its own key and a colon.
    """
    mail.in_tray, mail.tray_label = True, label
    mail.save(update_fields=["in_tray", "tray_label"])
