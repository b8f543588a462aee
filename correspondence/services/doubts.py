"""The reasons to doubt that the other Party has been silent on a thread.

Silence counts as consent (3.2), so each of these reasons holds a deeming.
"""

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
    """Give one sentence for each reason to doubt the silence from `since` to `until`.

    `delayed` is the mail whose arrival set day 0. A sentence stays the same for as long as its
    cause does, so that callers can tell a new reason from an old one.
    """
    # The stages are looked at in the order in which a mail passes through them. So a mail that
    # moves to the next stage meanwhile is still found.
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
