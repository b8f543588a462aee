"""Whether silence on a thread is real. Only real silence is consent (3.2)."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from correspondence.models import IncomingMail, OutgoingMail
from correspondence.senders import may_be_theirs
from correspondence.services.mailbox import mailbox_status
from correspondence.services.review import tray, unreviewed
from office.models import Office
from office.wording import written

Kind = IncomingMail.Kind


def doubts_about(
    thread: str, *, since: datetime, until: datetime, delayed: OutgoingMail | None = None
) -> list[str]:
    """Why silence from `since` to `until` may not be real, in sentences; none if it is.

    `delayed` is the mail whose arrival set day 0. A sentence stays the same while its cause does.
    """
    # Asked in the order that a mail travels, so that one which moves on meanwhile is still met.
    return [
        *_mailbox(until),
        *_unsorted(),
        *_in_tray(since, until),
        *_unreviewed(thread, until, delayed),
        *_unreported(thread),
        *([f"{doubt} Confirm day 0."] if delayed and (doubt := delayed.doubt_about_day) else []),
    ]


def _mailbox(until: datetime) -> Iterator[str]:
    status = mailbox_status()
    if status.configured and (status.last_good_read is None or status.last_good_read < until):
        yield "The mailbox has not been read to the end since the period ended."


def _unsorted() -> Iterator[str]:
    if IncomingMail.objects.filter(sorted_at=None).exists():
        yield "Mail has been stored but not yet sorted."


def _in_tray(since: datetime, until: datetime) -> Iterator[str]:
    # A mail server dates mail in whole seconds.
    arrived = tray().filter(arrived_at__gte=since.replace(microsecond=0), arrived_at__lt=until)
    if mails := list(arrived):
        office = Office.current()
        for mail in mails:
            if mail.listed_sender or may_be_theirs(mail.sender, office):
                yield f"A mail from the other Party lies in the tray: {_named(mail)}."


def _unreviewed(thread: str, until: datetime, delayed: OutgoingMail | None) -> Iterator[str]:
    in_time = Q(mail__arrived_at__lt=until) | Q(mail__kind__in=IncomingMail.REPORTS)
    for filing in unreviewed().filter(in_time, thread=thread):
        mail = filing.mail
        if mail.kind == Kind.BOUNCE:
            yield f"A bounce has not been reviewed: {_named(mail)}."
        elif mail.kind != Kind.DELAY:
            yield f"A possible reply has not been reviewed: {_named(mail)}."
        elif delayed and mail.report_on_id in (delayed.pk, None):
            yield f"A delay notice leaves day 0 in doubt: {_named(mail)}."


def _unreported(thread: str) -> Iterator[str]:
    failed = OutgoingMail.objects.filter(thread=thread, state__in=OutgoingMail.FAILED)
    if failed.filter(reported=False).exists():
        yield "A mail has bounced, and that has not been acted on yet."


def _named(mail: IncomingMail) -> str:
    return f"“{mail}”, which arrived on {written(timezone.localdate(mail.arrived_at))}"
