"""Retiring cells. A retired cell keeps its history, needs nothing and bears on no other."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Conflict
from office.models import Event
from stations.models import Cell, CheckedContext
from stations.services.alerts import clear_failures
from stations.services.cell_history import CellHistory, checked_reason
from stations.services.queue import queue_checks
from stations.services.rows import batches, insert_rows
from stations.services.staleness import notice_changes
from stations.services.statuses import refresh_statuses, requests


@transaction.atomic
def retire_cells(
    *, cell_ids: Sequence[int], reason: str, actor: Actor, revision: int | None = None
) -> int:
    """Returns how many were not retired before. They leave their drafts; nothing is sent.

    With a `revision`, it refuses unless every cell is still at that one.
    """
    actor.require(Role.ENGINEER)
    text = f"Retired: {checked_reason(reason)}"
    requests().take_out_of_drafts(cell_ids, actor)
    return _set(cell_ids, timezone.localdate(), "cell_retired", text, actor, revision)


@transaction.atomic
def bring_back_cells(
    *, cell_ids: Sequence[int], reason: str, actor: Actor, revision: int | None = None
) -> int:
    """The reverse of `retire_cells`. A coordination that was not withdrawn covers them again."""
    actor.require(Role.ENGINEER)
    text = f"Brought back: {checked_reason(reason)}"
    return _set(cell_ids, None, "cell_brought_back", text, actor, revision)


def _set(
    cell_ids: Sequence[int],
    retired_on: date | None,
    action: str,
    text: str,
    actor: Actor,
    revision: int | None,
) -> int:
    CheckedContext.lock()
    changed: list[int] = []
    for ids in batches(cell_ids):
        cells = Cell.objects.filter(pk__in=ids)
        if revision is not None and cells.exclude(revision=revision).exists():
            raise Conflict(
                _("The cell was changed meanwhile. Open it again to see how it stands now.")
            )
        cells = cells.filter(retired_on__isnull=retired_on is not None)
        changed += cells.values_list("pk", flat=True)
        cells.update(retired_on=retired_on, no_longer_free=False, revision=F("revision") + 1)
    history = CellHistory(actor, "")
    insert_rows(Event, [history.noted(pk, action, text) for pk in changed])
    refresh_statuses(changed, notice_changes())
    clear_failures()
    # A check that is under way stores nothing, since the cell's revision has moved on.
    if unchecked := _pending_among(changed):
        queue_checks(unchecked)
    return len(changed)


def _pending_among(cell_ids: Sequence[int]) -> list[int]:
    pending = Cell.objects.filter(verdict="pending").values_list("pk", flat=True)
    return [pk for ids in batches(cell_ids) for pk in pending.filter(pk__in=ids)]
