"""Writes the history entries of cells, many at a time."""

import json
from typing import Any

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from office.access import Actor
from office.errors import Refused
from stations.models.cells import cell_key
from stations.services.comparison import Change
from stations.services.rows import Row

LONGEST_REASON = 2000


class CellHistory:
    """Entries of history as rows for `insert_rows`."""

    def __init__(self, actor: Actor, origin: str) -> None:
        self._origin = origin
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        self._common = {"step": "", "actor": actor.name, "noticed_at": now}

    def added(self, cell: CellData) -> Row:
        return self._entry("", "cell_added", f"Added{self._origin}.", None, cell.to_dict())

    def noted(self, pk: int, action: str, text: str) -> Row:
        return self._entry(cell_key(pk), action, text, None, None)

    def removed(self, pk: int, cell: CellData, reason: str = "") -> Row:
        text = f"{cell.cell} removed from the register. {reason}".strip()
        return self._entry(cell_key(pk), "cell_removed", text, cell.to_dict(), None)

    def changed(self, change: Change) -> Row:
        was, now, names = change.before.to_dict(), change.after.to_dict(), change.columns
        steps = "; ".join(f"{name} {shown(was[name])} → {shown(now[name])}" for name in names)
        before, after = ({name: values[name] for name in names} for values in (was, now))
        text = f"Changed{self._origin}: {steps}."
        return self._entry(cell_key(change.cell_id), "cell_changed", text, before, after)

    def _entry(self, key: str, action: str, text: str, before: Any, after: Any) -> Row:
        states = {"before": before and json.dumps(before), "after": after and json.dumps(after)}
        return {"subject": key, "action": action, "text": text, **states, **self._common}


def checked_reason(reason: str) -> str:
    """The reason for an engineer's decision, as history keeps it."""
    reason = reason.strip()
    if not reason or len(reason) > LONGEST_REASON or "\x00" in reason:
        message = _("Give the reason in at most %d characters.") % LONGEST_REASON
        raise Refused(message, field="reason")
    return reason


def shown(value: object) -> str:
    """A column's value in words."""
    if value is None or value == "":
        return "not stated"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
