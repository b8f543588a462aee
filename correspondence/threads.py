"""How the packages above learn what became of their mail, without this one knowing them.

A thread's key is "<kind>:<id>". The package that owns a kind registers it when Django starts.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from django.core.exceptions import ObjectDoesNotExist

from correspondence.models import Filing, IncomingMail, OutgoingMail


class Matter(Protocol):
    """What a thread is about; `str()` gives its reference."""

    def get_absolute_url(self) -> str: ...


@dataclass(frozen=True)
class Period:
    """The time in which the other Party's silence on a thread counts."""

    since: datetime
    until: datetime
    # The letter whose arrival set day 0.
    letter: OutgoingMail | None = None


@dataclass(frozen=True)
class ThreadKind:
    find: Callable[[int], Matter]
    # Called once, in a transaction, when a mail has been sent, refused or has bounced.
    mail_changed: Callable[[OutgoingMail], None]
    # The threads that a mail names by reference, in its subject, text or attachments.
    match: Callable[[IncomingMail], list[str]] | None = None
    # Called for every message from a listed sender, with the threads matched so far: a
    # modification names an old matter and yet is a new one. Returns those opened or recognised.
    open: Callable[[IncomingMail, list[str]], list[str]] | None = None
    # Called once for each filing, whatever the mail's kind, also for one that needs no review.
    mail_arrived: Callable[[Filing], None] | None = None
    review_url: Callable[[Filing], str] | None = None
    # The thread with a reference that an officer typed.
    by_reference: Callable[[str], str | None] | None = None
    # Raises Refused if a failed letter may no longer be recorded as sent, as when it was replaced.
    check_sent_by_hand: Callable[[OutgoingMail], None] | None = None
    # The threads on which silence still counts, or has counted. After an upgrade, the mail that
    # was set aside on them is judged again.
    resting_on_silence: Callable[[], list[str]] | None = None
    # The period of a thread whose deeming is still ahead, else None.
    period: Callable[[int], Period | None] | None = None
    # The cells and sites that a matter is about, by which a mail may speak of it.
    names: Callable[[int], set[str]] | None = None


_kinds: dict[str, ThreadKind] = {}


def register(name: str, kind: ThreadKind) -> None:
    _kinds[name] = kind


def all_kinds() -> list[ThreadKind]:
    return list(_kinds.values())


def kind_of(thread: str) -> ThreadKind | None:
    return _kinds.get(thread.partition(":")[0])


def matter_of(thread: str) -> Matter | None:
    kind = kind_of(thread)
    return kind.find(int(thread.partition(":")[2])) if kind else None


def names_in(thread: str) -> set[str]:
    kind = kind_of(thread)
    return kind.names(int(thread.partition(":")[2])) if kind and kind.names else set()


def period_of(thread: str) -> Period | None:
    kind, number = kind_of(thread), thread.partition(":")[2]
    if not (kind and kind.period and re.fullmatch("[1-9][0-9]{0,8}", number)):
        return None
    try:
        return kind.period(int(number))
    except ObjectDoesNotExist:
        return None


def threads_resting_on_silence() -> set[str]:
    hooks = [kind.resting_on_silence for kind in all_kinds() if kind.resting_on_silence]
    return {thread for hook in hooks for thread in hook()}
