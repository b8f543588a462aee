"""Whether silence on a thread is real. Only real silence is consent (3.2)."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q

from correspondence.models import IncomingMail, OutgoingMail
from correspondence.services.mailbox import mailbox_status
from correspondence.services.silence import judge_mail
from correspondence.threads import Period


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
        *(
            each.sentence
            for each in judge_mail(thread, Period(since, until, delayed))
            if each.holds
        ),
        *_unreported(thread),
        *_doubtful_day(delayed),
    ]


def possible_replies(thread: str, *, since: datetime, until: datetime) -> list[IncomingMail]:
    """The unread messages that may answer our letter, filed or in the tray, oldest first."""
    holding = (each.mail for each in judge_mail(thread, Period(since, until)) if each.holds)
    return [mail for mail in holding if mail.kind not in IncomingMail.REPORTS]


def _mailbox(until: datetime) -> Iterator[str]:
    status = mailbox_status()
    if status.configured and (status.last_good_read is None or status.last_good_read < until):
        yield "The mailbox has not been read to the end since the period ended."


def _unsorted() -> Iterator[str]:
    if IncomingMail.objects.filter(Q(sorted_at=None) | Q(judged=False)).exists():
        yield "Mail has been stored but not yet sorted."


def _unreported(thread: str) -> Iterator[str]:
    failed = OutgoingMail.objects.filter(thread=thread, state__in=OutgoingMail.FAILED)
    if failed.filter(reported=False).exists():
        yield "A mail has bounced, and that has not been acted on yet."


def _doubtful_day(letter: OutgoingMail | None) -> Iterator[str]:
    if letter and letter.doubt_about_day:
        yield f"{letter.doubt_about_day} An officer must confirm day 0."


# Deprecated: use IncomingMail.Kind.
Kind = IncomingMail.Kind
