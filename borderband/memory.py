"""Letting forked processes share one copy of the program."""

import ctypes
import gc
from contextlib import suppress

from django.urls import get_resolver


def prepare_to_fork() -> None:
    """Load what every child needs, and keep all that is loaded from being copied.

    Python's collector writes to every object that it visits, so each child would end up with a
    copy of them all. It never visits frozen objects, which also keeps it from holding up a page.
    """
    # This imports every view. A worker needs them too, as soon as it writes a link into a mail.
    get_resolver().reverse_dict  # noqa: B018
    gc.collect()
    gc.freeze()
    with suppress(AttributeError):  # Only glibc has this. It hands freed memory back to the system.
        ctypes.CDLL(None).malloc_trim(0)
