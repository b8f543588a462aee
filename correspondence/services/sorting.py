"""Sorting stored mail: a delivery report, mail on a known thread, a new matter, or the tray."""

import hashlib
import logging
from collections.abc import Iterable
from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.reading.text import clean
from correspondence.senders import is_from_them
from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from correspondence.services.filing import file_mail, opened_by
from correspondence.services.intake import answers_an_alert, take_apart
from correspondence.services.operators_mail import kept_apart
from correspondence.services.reports import (
    act_on_report,
    alert_about_staff_mail,
    is_about_staff_mail,
)
from correspondence.services.review import tray
from correspondence.services.sending import report
from correspondence.services.silence import HARMLESS, tie_of
from correspondence.services.upgrade import judge_again
from correspondence.threads import all_kinds, threads_resting_on_silence
from office.jobs import for_each
from office.models import Office
from office.turn import take_turn

Kind = IncomingMail.Kind
logger = logging.getLogger(__name__)
_MAX_QUOTED_LETTERS = 3000


def sort_pending() -> None:
    """Sort the stored mail in order of arrival. The next sweep tries again any that fails."""
    pending = IncomingMail.objects.filter(Q(sorted_at=None) | Q(judged=False))
    rows = list(pending.values_list("pk", "judged"))
    if unjudged := [pk for pk, judged in rows if not judged]:
        for_each(unjudged, partial(_judge_again, threads_resting_on_silence()))
    for_each([pk for pk, _ in rows], sort)


def _judge_again(threads: set[str], pk: int) -> None:
    try:
        judge_again(pk, threads)
    except Exception as error:
        logger.exception("Mail %s could not be judged again", pk)
        IncomingMail.objects.filter(pk=pk).update(sorted_at=None)  # an officer can now place it
        _note_failure(pk, error)


def sort(pk: int) -> None:
    try:
        take_apart(pk)
        mail = _place(pk)
    except Exception as error:
        logger.exception("Mail %s could not be sorted", pk)
        _note_failure(pk, error)
        return
    if mail and mail.report_on_id:
        report(mail.report_on_id)


@transaction.atomic
def _place(pk: int) -> IncomingMail | None:
    take_turn()
    row = IncomingMail.objects.filter(pk=pk)
    waiting = row.filter(sorted_at=None, judged=True)
    if not waiting.update(sorted_at=timezone.now(), sorting_error=""):
        return None
    clear_alerts(f"incoming:{pk}:")
    mail = row.select_related("raw").get()
    if mail.report_on_id:
        act_on_report(mail)
    elif is_about_staff_mail(mail):
        alert_about_staff_mail(mail)
    elif mail.kind != Kind.COPY:
        _file_or_keep(mail)
    return mail


def _file_or_keep(mail: IncomingMail) -> None:
    threads = _threads_of(mail)
    if mail.kind == Kind.MESSAGE and mail.listed_sender:
        threads = list(dict.fromkeys(threads + opened_by(mail, threads)))
    for thread in threads:
        file_mail(mail, thread)
    if not threads and mail.kind not in HARMLESS:
        _put_in_tray(mail)
    if mail.kind == Kind.AUTO_REPLY and (threads or is_from_them(mail, Office.current())):
        _pass_on_the_text(mail, threads)


def _threads_of(mail: IncomingMail) -> list[str]:
    if _is_about_our_outbox(mail):
        return []
    threads = _by_headers(mail.references)
    for kind in all_kinds():
        threads += kind.match(mail) if kind.match else []
    return kept_apart(mail, list(dict.fromkeys(threads)))


def _is_about_our_outbox(mail: IncomingMail) -> bool:
    """Whether this is our own mail that has come back, or an automatic answer to an alert.

    Such mail belongs to no thread, and must not cause another alert.
    """
    if mail.kind == Kind.OWN and OutgoingMail.objects.filter(message_id=mail.message_id).exists():
        return True
    return (mail.kind in HARMLESS or _may_loop(mail)) and answers_an_alert(mail)


def _may_loop(mail: IncomingMail) -> bool:
    """Whether a program wrote this mail, and might also answer our alert about it.

    Alerts never go to the other Party, so its programs cannot.
    """
    return mail.automatic and not is_from_them(mail, Office.current())


def _by_headers(references: Iterable[str]) -> list[str]:
    ours = OutgoingMail.objects.filter(message_id__in=references).exclude(thread=STAFF_THREAD)
    theirs = Filing.objects.filter(mail__message_id__in=references)
    return [*ours.values_list("thread", flat=True), *theirs.values_list("thread", flat=True)]


def _put_in_tray(mail: IncomingMail) -> None:
    mail.in_tray, mail.tie = True, tie_of(mail, Office.current()) or mail.tie
    if answers_an_alert(mail):
        mail.tie = mail.tie or "An answer to one of our alerts"
    mail.save(update_fields=["in_tray", "tie"])
    if not mail.tie:
        return
    is_report = mail.kind in IncomingMail.REPORTS
    # Our alert may itself bounce or get an automatic answer, which would cause another alert. So
    # only the first mail of such a kind in the tray is announced by mail.
    others = tray().filter(automatic=True, tie=mail.tie).exclude(pk=mail.pk)
    by_mail = not ((is_report or _may_loop(mail)) and others.exists())
    words = {
        "key": f"{mail.key}:tray",
        "title": f"{mail.tie.replace('A mail', 'Mail')} is in the tray: {mail}",
        "text": f"It came from {mail.sender or 'an unknown sender'} and names nothing that we "
        "know. It holds the deeming of every request that it may concern, until an officer has "
        "placed it.",
        "url": mail.get_absolute_url(),
    }
    if is_report:
        alert_staff(**words, by_mail=by_mail)
    elif by_mail:
        tell_staff(**words)


def _pass_on_the_text(mail: IncomingMail, threads: list[str]) -> None:
    """Send staff the text of an auto-reply, which may say that the address is closed."""
    said = hashlib.sha256(repr((threads, mail.sender, mail.text)).encode()).hexdigest()
    tell_staff(
        key=f"auto-reply:{timezone.localdate(mail.arrived_at):%G-%V}:{said}",
        title=f"An automatic answer came: {mail}",
        text=f"{mail.sender} answered automatically:\n\n{mail.text[:_MAX_QUOTED_LETTERS]}\n\n"
        "This holds no deeming. If our letter may not have reached anybody, overrule that on the "
        "request's page.",
        url=mail.get_absolute_url(),
    )


@transaction.atomic
def _note_failure(pk: int, error: Exception) -> None:
    unsorted = IncomingMail.objects.filter(pk=pk, sorted_at=None)
    if unsorted.update(sorting_error=clean(f"{type(error).__name__}: {error}")[:1000]):
        mail = unsorted.get()
        # The alert may arrive in this same mailbox and fail to be sorted too. To avoid a loop, none
        # is mailed if the mail is our own or of unknown kind.
        alert_staff(
            key=f"{mail.key}:unsorted",
            title=f"A mail could not be sorted: {mail}",
            text="It is stored, and tried again at every sweep. Every deeming is held until it is "
            "sorted, or an officer places it.",
            url=mail.get_absolute_url(),
            by_mail=mail.kind not in ("", Kind.OWN),
        )
