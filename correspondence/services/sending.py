"""Sending what is queued. A mail counts as sent only once the server has accepted it."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connections, transaction
from django.db.models import Case, Q, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence import smtp
from correspondence.models import OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.copies import send_copies
from correspondence.services.outbox import cancel
from correspondence.services.signing import watch_waiting_letters
from correspondence.threads import kind_of
from office.access import Actor, Role
from office.errors import Refused
from office.jobs import claim, for_each, unclaimed
from office.services.clock import clock_went_back_from
from office.turn import take_turn
from office.wording import written

State = OutgoingMail.State
# Both are from RFC 5321, 4.5.4.1. The pause follows the second attempt that got no last reply,
# since each such attempt may have delivered a copy.
_PAUSE = timedelta(minutes=30)
_GIVE_UP_AFTER = timedelta(days=5)


def send_due(only: Iterable[int] | None = None) -> None:
    """One pass over the outbox. What cannot go now is tried again by the next sweep."""
    mails = OutgoingMail.objects.filter(unclaimed())
    if only is not None:
        mails = mails.filter(pk__in=only)
    if clock_went_back_from():  # a letter would get a wrong date
        mails = mails.filter(thread=STAFF_THREAD)
    for mail in mails.filter(state=State.QUEUED, expires_at__lte=timezone.now()):
        mails.filter(pk=mail.pk).update(claimed_until=None)
        cancel(mail)
    if not smtp.can_send():
        return
    if only is None and not clock_went_back_from():
        watch_waiting_letters()
    letters_first = Case(When(thread=STAFF_THREAD, then=1), default=0)
    due = mails.filter(_due()).order_by(letters_first, "pk").values_list("pk", flat=True)
    with smtp.Connection() as connection:
        for_each(list(due), partial(_attempt, connection))
        copies = mails.filter(state=State.SENT, cc_due_at__lte=timezone.now())
        for_each(list(copies.values_list("pk", flat=True)), partial(send_copies, connection))


def _due() -> Q:
    """Queued mail, and sent mail that the server has put off for some addressees."""
    now = timezone.now()
    queued = Q(state=State.QUEUED, waits_for="") & ~Q(retry_at__gt=now) & ~Q(expires_at__lte=now)
    return queued | Q(state=State.SENT, retry_at__lte=now)


def _attempt(connection: smtp.Connection, pk: int) -> None:
    row = OutgoingMail.objects.filter(pk=pk)
    if not claim(row.filter(_due())):
        return
    mail = row.select_related("raw").get()
    if mail.state == State.QUEUED:
        _send_to_all(connection, mail)
    else:
        _send_to_the_rest(connection, mail)
    report(pk)


def _send_to_all(connection: smtp.Connection, mail: OutgoingMail) -> None:
    # The attempt is recorded first. If its end cannot be recorded, as when the disk is full or
    # the worker dies, it is still known that the mail may have gone on this day.
    earlier = mail.maybe_sent_at
    row = OutgoingMail.objects.filter(pk=mail.pk)
    connection.before_data = lambda: row.update(maybe_sent_at=earlier or timezone.now())
    try:
        refused = _send(connection, mail, mail.recipients)
    except smtp.Unanswered as error:
        _note(mail, error=str(error), retry_at=timezone.now() + _PAUSE if earlier else None)
    except smtp.Rejected as error:
        # A refused letter starts no clock, but day 65 comes with or without the reminder (3.2).
        # So a reminder, which alone expires, is tried again for as long as a policy keeps it back.
        keep_trying = isinstance(error, smtp.NotAllowed) and mail.expires_at
        refusal = {} if keep_trying else {"state": State.REFUSED, "reported": False}
        _note(mail, error=str(error), maybe_sent_at=earlier, **refusal)
    except (smtp.ServerDown, smtp.Deferred, OSError) as error:
        _note(mail, error=str(error), maybe_sent_at=earlier)
    else:
        now = timezone.now()
        copies = {"unsent_cc": mail.cc, "cc_due_at": now if mail.cc else None}
        _note_answers(mail, refused, final=False, accepted_at=now, maybe_sent_at=earlier, **copies)


def _send_to_the_rest(connection: smtp.Connection, mail: OutgoingMail) -> None:
    rest, now = mail.deferred_recipients, timezone.now()
    accepted_at = mail.accepted_at or now
    if now > accepted_at + _GIVE_UP_AFTER or (mail.expires_at and mail.expires_at <= now):
        _note_answers(mail, dict.fromkeys(rest, "The server put it off for too long."), final=True)
        return
    connection.before_data = lambda: None
    try:
        refused = _send(connection, mail, rest)
    except smtp.Rejected as error:
        _note_answers(mail, dict.fromkeys(rest, str(error)), final=True)
    except (smtp.ServerDown, smtp.Deferred, OSError) as error:
        pause = _PAUSE if isinstance(error, smtp.Unanswered) else timedelta()
        _note(mail, retry_at=now + pause)
    else:
        is_late = timezone.localdate() > timezone.localdate(accepted_at)
        late = [each for each in rest if is_late and each not in refused]
        _note_answers(mail, refused, late_recipients=mail.late_recipients + late)


def _send(connection: smtp.Connection, mail: OutgoingMail, recipients: list[str]) -> dict[str, str]:
    assert mail.raw
    with _keeping_the_claim(mail.pk):
        return connection.send(mail.sender, recipients, mail.raw.read())


@contextmanager
def _keeping_the_claim(pk: int) -> Iterator[None]:
    """A server may take longer than a claim lasts, and no other worker may send meanwhile."""
    done, lasts = threading.Event(), timedelta(seconds=settings.CLAIM_SECONDS)
    claimed = OutgoingMail.objects.filter(pk=pk, claimed_until__isnull=False)

    def renew() -> None:
        while not done.wait(lasts.total_seconds() / 4):
            with suppress(DatabaseError):
                claimed.update(claimed_until=timezone.now() + lasts)
            connections.close_all()  # only those of this thread

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        done.set()
        renewer.join()


@transaction.atomic
def _note_answers(
    mail: OutgoingMail, refused: dict[str, str], *, final: bool = False, **changes: Any
) -> None:
    """Note what the server said of each addressee. Those not in `refused` were accepted."""
    # Read again, under a lock: a bounce for some addressee may have come first.
    stored = OutgoingMail.objects.select_for_update(no_key=True).get(pk=mail.pk)
    deferred = [each for each, answer in refused.items() if smtp.may_retry(answer) and not final]
    failed = [*stored.failed_recipients, *(each for each in refused if each not in deferred)]
    stored.failed_recipients = list(dict.fromkeys(failed))
    state = State.BOUNCED if stored.failed_for_all else State.SENT
    if state != mail.state:
        changes["reported"] = False
    _note(
        mail,
        state=state,
        failed_recipients=stored.failed_recipients,
        deferred_recipients=deferred,
        retry_at=timezone.now() if deferred else None,
        error="; ".join(f"{address}: {answer}" for address, answer in refused.items()),
        **changes,
    )


@transaction.atomic
def _note(mail: OutgoingMail, **changes: Any) -> None:
    OutgoingMail.objects.filter(pk=mail.pk, state=mail.state).update(
        attempts=mail.attempts + 1, claimed_until=None, **changes
    )
    mail.refresh_from_db()
    if mail.state != State.QUEUED:
        clear_alerts(f"mail:{mail.pk}:queued")
    if not mail.deferred_recipients:
        clear_alerts(f"mail:{mail.pk}:deferred")
    if mail.thread != STAFF_THREAD:
        _alert(mail)


_TROUBLES = {
    "queued": ("Sending fails", "It is tried again at every sweep."),
    "refused": ("The mail server refused", "It has not been sent."),
    "bounced": ("Bounced", "It has reached nobody."),
    "deferred": ("Not every addressee has yet got", "It is tried again for them for five days."),
    "sent": ("Not every addressee got", "The others did."),
}


def _alert(mail: OutgoingMail) -> None:
    trouble = "deferred" if mail.state == State.SENT and mail.deferred_recipients else mail.state
    if mail.error and trouble in _TROUBLES:
        title, consequence = _TROUBLES[trouble]
        alert_staff(
            key=f"mail:{mail.pk}:{trouble}",
            title=f"{title}: {mail.subject}",
            text=f"{mail.error}\n{consequence}",
            url=mail.get_absolute_url(),
            thread=mail.thread,
        )
    if mail.doubt_about_day:
        alert_about_doubtful_day(mail)


def alert_about_doubtful_day(mail: OutgoingMail) -> None:
    alert_staff(
        key=f"mail:{mail.pk}:day",
        title=f"The day of receipt is in doubt: {mail.subject}",
        text=f"{mail.doubt_about_day} If it is a request, an officer must confirm its day 0.",
        url=mail.get_absolute_url(),
        thread=mail.thread,
    )


def confirm_day(mail: OutgoingMail) -> None:
    """Call this in the step in which an officer says on which day the letter was received."""
    OutgoingMail.objects.filter(pk=mail.pk).update(day_confirmed=True)
    mail.day_confirmed = True
    clear_alerts(f"mail:{mail.pk}:day")


def report_changes() -> None:
    """Report to each thread's owner the changes of its mail that a crash left unreported."""
    pending = OutgoingMail.objects.filter(reported=False)
    for_each(list(pending.values_list("pk", flat=True)), report)


@transaction.atomic
def report(pk: int) -> None:
    take_turn()
    # Apart from noting the server's answer: a fault here must never cause a second send.
    if OutgoingMail.objects.filter(pk=pk, reported=False).update(reported=True):
        mail = OutgoingMail.objects.get(pk=pk)
        if kind := kind_of(mail.thread):
            kind.mail_changed(mail)


def stuck_mail() -> QuerySet[OutgoingMail]:
    """Letters that wait for a person: an officer has kept them back, or no server takes them."""
    queued = OutgoingMail.objects.filter(state=State.QUEUED).exclude(thread=STAFF_THREAD)
    return queued.exclude(error="", waits_for="") if smtp.can_send() else queued


@transaction.atomic
def record_sent(*, mail: OutgoingMail, sent_on: date, actor: Actor) -> None:
    """An officer sent by other means a mail that waits, was refused or has bounced."""
    actor.require(Role.OFFICER)
    take_turn()
    written_on = timezone.localdate(mail.created_at)
    if sent_on > timezone.localdate():
        raise Refused(_("That day is still ahead."), field="sent_on")
    if sent_on < written_on:
        message = _("This mail was only written on %(day)s.") % {"day": written(written_on)}
        raise Refused(message, field="sent_on")
    unsent = Q(state__in=(State.QUEUED, *OutgoingMail.FAILED))
    waiting = OutgoingMail.objects.filter(unclaimed(), unsent, pk=mail.pk)
    if (kind := kind_of(mail.thread)) and kind.check_sent_by_hand:
        kind.check_sent_by_hand(mail)
    if not waiting.update(
        state=State.SENT,
        recorded_on=sent_on,
        recorded_by=actor.name,
        day_confirmed=True,
        claimed_until=None,
        retry_at=None,
        waits_for="",
        cc_due_at=None,
        failed_recipients=[],
        deferred_recipients=[],
        error="",
        reported=False,
    ):
        raise Refused(_("This mail is not waiting to be sent."))
    clear_alerts(f"mail:{mail.pk}:")
    report(mail.pk)
    mail.refresh_from_db()
