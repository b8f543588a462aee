"""Sparing a pass over a whole table while the database has not changed.

PostgreSQL's snapshot names the transactions whose work can be seen, so two equal snapshots see
the same rows. No writer has to say what it changed, and no answer can be out of date.
"""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar, cast

from django.db import connection

T = TypeVar("T")

_MOST_ANSWERS = 128
_latest: tuple[Hashable, dict[Hashable, tuple[Lock, list[Any]]]] = None, {}


def while_unchanged(question: Hashable, ask: Callable[[], T]) -> T:
    """`ask()`, or what it gave for this `question` if nothing has been committed since.

    The answer may depend on the database and the question alone. Threads share it: never alter it.
    """
    global _latest
    # A snapshot leaves out what its own transaction has written.
    if connection.vendor != "postgresql" or not connection.get_autocommit():
        return ask()
    state, (known, answers) = _state(), _latest
    if state != known or len(answers) >= _MOST_ANSWERS:
        answers = {}
        _latest = state, answers
    turn, found = answers.setdefault(question, (Lock(), []))
    with turn:  # threads with the same question wait for one answer
        if not found:
            # Should a commit slip in before this, `state` is past and nobody meets it again.
            found.append(ask())
    return cast(T, found[0])


def _state() -> Hashable:
    with connection.cursor() as cursor:
        # A server that was restored or replaced may count the same transactions a second time.
        cursor.execute(
            "SELECT pg_current_snapshot()::text, pg_postmaster_start_time(), current_database()"
        )
        return tuple(cursor.fetchone())
