"""Background work. The database says what is due; a lost message only delays it one sweep."""

import logging
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from kombu.exceptions import KombuError

logger = logging.getLogger(__name__)
T = TypeVar("T")


def enqueue(task: Any, *arguments: int) -> None:
    """Queue a task once the transaction commits."""

    def publish() -> None:
        try:
            task.delay(*arguments)
        except (KombuError, OSError) as error:
            logger.warning("%s waits for the next sweep: %s", task.name, error)

    transaction.on_commit(publish)


def unclaimed() -> Q:
    """Rows, of a model with `claimed_until`, that nobody is working on."""
    return Q(claimed_until=None) | Q(claimed_until__lte=timezone.now())


def claim(rows: QuerySet[Any], *, seconds: float | None = None) -> bool:
    """Take rows for a limited time. If the worker dies, the claim runs out and another goes on."""
    until = timezone.now() + timedelta(seconds=seconds or settings.CLAIM_SECONDS)
    return bool(rows.filter(unclaimed()).update(claimed_until=until))


def for_each(items: Iterable[T], work: Callable[[T], object]) -> None:
    """Do every item, so that one bad row stops no other; then raise what went wrong."""
    errors = []
    for item in items:
        try:
            work(item)
        except Exception as error:
            error.add_note(f"While working on {item}")
            errors.append(error)
    if errors:
        raise ExceptionGroup(f"{len(errors)} failed, the first with: {errors[0]!r}", errors[:10])
