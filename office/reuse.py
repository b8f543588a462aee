"""Deprecated: nothing is kept between pages, since what is kept can go out of date."""

from collections.abc import Callable, Hashable
from typing import TypeVar

T = TypeVar("T")


def while_unchanged(question: Hashable, ask: Callable[[], T]) -> T:
    """Deprecated: call `ask` yourself."""
    return ask()
