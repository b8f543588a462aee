"""Putting a mail under a thread."""

from django.utils import timezone

from correspondence.models import Filing, IncomingMail
from correspondence.services.alerts import tell_staff
from correspondence.services.silence import HARMLESS
from correspondence.threads import all_kinds, kind_of

Kind = IncomingMail.Kind


def file_mail(mail: IncomingMail, thread: str, *, settled: bool = False) -> Filing:
    """File a mail under a thread and tell the thread's owner. `settled` mail needs no review."""
    reviewed_at = timezone.now() if settled or mail.kind in HARMLESS else None
    filing, new = Filing.objects.get_or_create(
        mail=mail, thread=thread, defaults={"reviewed_at": reviewed_at}
    )
    if new:
        announce(filing)
    return filing


def announce(filing: Filing) -> None:
    """Tell the thread's owner of a filing, and staff if it is a bounce that they must read."""
    mail, kind = filing.mail, kind_of(filing.thread)
    if kind and kind.mail_arrived:
        kind.mail_arrived(filing)
    if mail.kind == Kind.BOUNCE and not filing.reviewed_at:
        tell_staff(
            key=f"filing:{filing.pk}:bounce",
            title=f"A bounce needs review: {mail.report_on or mail}",
            text="It is not clear whether our letter arrived. Any deeming of it is held meanwhile.",
            url=filing.get_absolute_url(),
        )


def unset_review(filing: Filing) -> None:
    take_for_a_message(filing.mail)
    filing.reviewed_at, filing.reviewed_by, filing.note = None, "", ""
    filing.save(update_fields=["reviewed_at", "reviewed_by", "note"])


def take_for_a_message(mail: IncomingMail) -> None:
    """A mail that somebody has to review is no longer known to be harmless."""
    if mail.kind in HARMLESS:
        mail.kind = Kind.MESSAGE
        mail.save(update_fields=["kind"])


def opened_by(mail: IncomingMail, matched: list[str]) -> list[str]:
    """Let each kind of thread open a new one from this mail, and return the threads concerned."""
    hooks = [kind.open for kind in all_kinds() if kind.open]
    return [thread for hook in hooks for thread in hook(mail, list(matched))]
