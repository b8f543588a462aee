"""Writes dates and lists in the same way for history, mail, alerts and refusals."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime

from django.utils import timezone, translation
from django.utils.formats import date_format


@contextmanager
def in_english() -> Iterator[None]:
    """Letters to the other Party and history are in English, whatever the interface's language."""
    with translation.override("en"):
        yield


@in_english()
def written(day: date) -> str:
    return date_format(day, "j F Y")


@in_english()
def written_moment(moment: datetime) -> str:
    return date_format(timezone.localtime(moment), "j F Y, H:i")


def names(things: Iterable[object], most: int = 12) -> str:
    all_names = [str(each) for each in things]
    rest = f" and {len(all_names) - most} more" if len(all_names) > most else ""
    return ", ".join(all_names[:most]) + rest
