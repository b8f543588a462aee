"""Lets an officer place the mail that could not be sorted automatically."""

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import Filing, IncomingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.filing import file_mail, opened_by, take_for_a_message
from correspondence.threads import all_kinds, matter_of
from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.services.history import record
from office.turn import take_turn


@transaction.atomic
def file_under(*, mail: IncomingMail, thread: str, actor: Actor) -> Filing:
    """File a mail under a thread, even if it was dismissed or is filed under another one too."""
    actor.require(Role.OFFICER)
    _take(mail)
    if mail.filings.filter(thread=thread).exists():
        raise Conflict(_("The mail is already filed there."), field="reference")
    return _file_by_hand(mail, thread, actor)


def _file_by_hand(mail: IncomingMail, thread: str, actor: Actor) -> Filing:
    text = f"Mail filed by hand under {matter_of(thread) or thread}: “{mail}”."
    for subject in (thread, mail.key):
        record(subject=subject, action="mail_filed", text=text, actor=actor)
    take_for_a_message(mail)
    return file_mail(mail, thread)


def file_by_reference(*, mail: IncomingMail, reference: str, actor: Actor) -> Filing:
    actor.require(Role.OFFICER)
    for kind in all_kinds():
        if kind.by_reference and (thread := kind.by_reference(reference.strip())):
            return file_under(mail=mail, thread=thread, actor=actor)
    message = _("Nothing has the reference “%(reference)s”.") % {"reference": reference}
    raise Refused(message, field="reference")


@transaction.atomic
def open_as_new(*, mail: IncomingMail, actor: Actor) -> list[Filing]:
    """Open a new thread from a mail that an officer says is the other Party's, whoever sent it.

    The list is empty if the mail was recognised as a new matter but has to stay in the tray.
    """
    actor.require(Role.OFFICER)
    _take(mail)
    filed = list(mail.filings.values_list("thread", flat=True))
    threads = [each for each in dict.fromkeys(opened_by(mail, filed)) if each not in filed]
    mail.refresh_from_db()
    if not (threads or mail.in_tray):
        raise Refused(
            _(
                "No new notice or station file was found in this mail. Enter the request by hand, "
                "then file the mail under it."
            )
        )
    return [_file_by_hand(mail, thread, actor) for thread in threads]


@transaction.atomic
def dismiss_mail(*, mail: IncomingMail, note: str, actor: Actor) -> None:
    """Take a mail that needs nothing out of the tray. It stays in the inbox and can be filed."""
    actor.require(Role.OFFICER)
    if not note.strip():
        raise Refused(_("Say why this mail needs nothing."), field="note")
    if not _take(mail):
        raise Conflict(_("This mail is no longer in the tray."))
    text = f"Dismissed from the tray: {note.strip()}"
    record(subject=mail.key, action="mail_dismissed", text=text, actor=actor)


def _take(mail: IncomingMail) -> bool:
    """Take a mail out of the tray, or stop retrying its sorting. False if neither applied."""
    take_turn()
    row = IncomingMail.objects.filter(pk=mail.pk)
    current = row.select_for_update().get()
    if current.sorted_at is None and not current.sorting_error:
        raise Refused(_("This mail has not been sorted yet. The next sweep does that."))
    clear_alerts(f"{mail.key}:")
    waiting = row.filter(Q(in_tray=True) | Q(sorted_at=None))
    return bool(
        waiting.update(in_tray=False, sorted_at=timezone.now(), sorting_error="", judged=True)
    )
