"""What a bounce or a delay notice does to the mail of ours that it is about."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.models.outgoing import STAFF_MARK, STAFF_THREAD
from correspondence.senders import may_be_theirs, names_them
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.copies import alert_about_copy
from correspondence.services.filing import file_mail
from correspondence.services.review import mark_reviewed
from correspondence.services.sending import alert_about_doubtful_day, report
from office.access import Actor, Role
from office.errors import Refused
from office.models import Office, User

Kind = IncomingMail.Kind
State = OutgoingMail.State


def act_on_report(mail: IncomingMail) -> None:
    # The row is locked because the sending process may be writing the server's answer to it, and
    # that process does not call `take_turn`.
    letter = OutgoingMail.objects.select_for_update(no_key=True).get(pk=mail.report_on_id or 0)
    if letter.thread == STAFF_THREAD:
        alert_about_staff_mail(mail)
    elif _is_about_copies(mail, letter):
        file_mail(mail, letter.thread, settled=True)
        for address in mail.reported_addresses if mail.kind == Kind.BOUNCE else ():
            alert_about_copy(letter, address, _reason(mail))
    elif mail.kind == Kind.BOUNCE:
        file_mail(mail, letter.thread, settled=_bounce(mail, letter))
    else:
        file_mail(mail, letter.thread, settled=letter.state in OutgoingMail.FAILED)


def _is_about_copies(mail: IncomingMail, letter: OutgoingMail) -> bool:
    """Whether the report clearly names only Cc addresses. If in doubt, it does not."""
    named = set(mail.reported_addresses)
    return bool(named) and named <= {each.lower() for each in letter.cc} and not mail.unclear_report


def _bounce(mail: IncomingMail, letter: OutgoingMail) -> bool:
    """Note which addressees the letter did not reach. It has bounced if it reached none.

    Returns False if the bounce is unclear, so that an officer must say what it means.
    """
    named = [each for each in letter.recipients if each.lower() in mail.reported_addresses]
    clear = bool(named) and len(named) >= len(mail.reported_addresses) and not mail.unclear_report
    if len(letter.recipients) == 1:  # whatever address it led to
        named = letter.recipients
    if not mail.unclear_report:
        letter.failed_recipients = list(dict.fromkeys([*letter.failed_recipients, *named]))
        letter.save(update_fields=["failed_recipients"])
    if letter.failed_for_all:
        _set_bounced(letter, mail)
        return True
    if letter.doubt_about_day:
        alert_about_doubtful_day(letter)
    if clear:
        alert_staff(
            key=f"mail:{letter.pk}:bounce:{mail.pk}",
            title=f"Not every addressee got: {letter.subject}",
            text=f"{_reason(mail)}\nNo date moves.",
            url=mail.get_absolute_url(),
            thread=letter.thread,
        )
    return clear


def _set_bounced(letter: OutgoingMail, mail: IncomingMail) -> None:
    # A letter can bounce while it is still marked as queued: the server has accepted it, but the
    # sending process has not noted that yet, or has died.
    gone = OutgoingMail.objects.filter(pk=letter.pk, state__in=(State.SENT, State.QUEUED))
    if not gone.update(
        state=State.BOUNCED, error=_reason(mail), claimed_until=None, reported=False
    ):
        return
    moot = Filing.objects.filter(mail__report_on=letter, reviewed_at=None)
    moot.update(reviewed_at=timezone.now(), note="The mail has bounced since.")
    clear_alerts(f"mail:{letter.pk}:")
    alert_staff(
        key=f"mail:{letter.pk}:bounced",
        title=f"Bounced: {letter.subject}",
        text=f"{_reason(mail)}\nIt has reached nobody.",
        url=letter.get_absolute_url(),
        thread=letter.thread,
    )


def _reason(mail: IncomingMail) -> str:
    said = (", ".join(mail.reported_addresses), mail.diagnosis)
    return ": ".join(filter(None, said)) or str(mail)


def is_about_staff_mail(report: IncomingMail) -> bool:
    """Whether a delivery report with no id of ours is about a mail to our own staff.

    It is if it returns one of our alerts, or if it names only members of staff.
    """
    office, named = Office.current(), set(report.reported_addresses)
    if report.kind not in IncomingMail.REPORTS or any(may_be_theirs(a, office) for a in named):
        return False
    if STAFF_MARK in report.subject or f"Subject: {STAFF_MARK}" in report.text:
        return True
    staff = {each.lower() for each in User.objects.values_list("email", flat=True)}
    only_staff = bool(named) and named <= staff - {office.email.lower()}
    return only_staff and not names_them(report.text, office)


def alert_about_staff_mail(mail: IncomingMail) -> None:
    if mail.kind == Kind.BOUNCE:
        addresses = ", ".join(mail.reported_addresses)
        alert_staff(
            key=f"staff-bounce:{mail.arrived_at:%G-%V}:{addresses}"[:150],
            title=f"Alerts do not reach {addresses or 'a member of staff'}",
            text=f"{_reason(mail)}\nAn administrator can correct the address under Users.",
            url=mail.get_absolute_url(),
            by_mail=False,  # it would bounce in turn
        )


def letters_in_question(filing: Filing) -> QuerySet[OutgoingMail]:
    """The sent letters that a report may be about."""
    sent = OutgoingMail.objects.filter(thread=filing.thread, state=State.SENT)
    return sent.filter(pk=filing.mail.report_on_id) if filing.mail.report_on_id else sent


@transaction.atomic
def record_undelivered(
    *, filing: Filing, letter: OutgoingMail, actor: Actor, note: str = ""
) -> None:
    """Record an officer's finding, from an incoming mail, that a letter reached nobody."""
    actor.require(Role.OFFICER)
    if not letters_in_question(filing).filter(pk=letter.pk).exists():
        raise Refused(_("That letter is not one that counts as sent."), field="letter")
    mark_reviewed(filing=filing, actor=actor, note=f"“{letter}” reached nobody. {note}".strip())
    _set_bounced(letter, filing.mail)
    report(letter.pk)
