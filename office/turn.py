"""The order of locks: a step that changes a request, the register or a mail takes the turn first.

One step can reach all three. A reply changes the status of cells, a retired cell leaves its draft,
and a bounce stops a clock. Two steps that locked those rows in different orders would deadlock. So
such steps take turns, and the step whose turn it is may lock any row in any order.

`Revised.revise`, `CheckedContext.lock` and `steps.locked` take the turn. A step that writes or
locks a row before it calls one of them must call `take_turn` itself.
"""

from django.db import connection

_LOCK_NUMBER = 0xB0BD  # any number will do that nothing else in this database uses


def take_turn() -> None:
    """Wait until no other step has the turn, and keep it until this transaction ends."""
    # SQLite needs no lock, since it runs one of our transactions at a time anyway.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK_NUMBER])
