"""Marginal cells, which are free only if a doubtful input is as stated.

Nobody outside the office is told that such a cell is free until an engineer has accepted it. An
acceptance is of one cell's values on one basis, and ends when either changes.
"""

from collections.abc import Mapping

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.models import Event
from office.wording import names
from stations.models import Acceptance, Cell, CheckedContext, Whose
from stations.models.cells import MARGINAL
from stations.services.cell_history import CellHistory, checked_reason
from stations.services.rows import batches, insert_rows
from stations.services.staleness import notice_changes
from stations.services.statuses import refresh_statuses
from stations.status import CellStatus


def waiting(cells: QuerySet[Cell]) -> QuerySet[Cell]:
    """Those of ours that are marginal, and neither accepted nor in a request."""
    return cells.filter(status=CellStatus.MARGINAL)


@transaction.atomic
def accept_marginal(*, seen: Mapping[int, tuple[int, str]], reason: str, actor: Actor) -> int:
    """All or nothing. `seen` has, by id, the revision and the basis that the engineer looked at.

    Returns how many cells were not accepted before.
    """
    actor.require(Role.ENGINEER)
    reason = checked_reason(reason)
    CheckedContext.lock()
    notice_changes()
    shown = "cell", "revision", "basis", "verdict", "is_marginal", "whose", "acceptance"
    cells = Cell.objects.only(*shown).in_bulk(seen)
    _require_as_seen(cells, seen)
    ids = [pk for pk, cell in cells.items() if cell.unaccepted]
    if ids:
        acceptance = Acceptance.objects.create(reason=reason, accepted_by=actor.name)
        for batch in batches(ids):
            Cell.objects.filter(pk__in=batch).update(acceptance=acceptance)
        refresh_statuses(ids)
        history, text = CellHistory(actor, ""), f"Accepted as free, although marginal: {reason}"
        insert_rows(Event, [history.noted(pk, "marginal_accepted", text) for pk in ids])
    return len(ids)


@transaction.atomic
def withdraw_acceptance(*, cell: Cell, reason: str, actor: Actor) -> None:
    actor.require(Role.ENGINEER)
    if not reason.strip():
        raise Refused(_("Give the reason."), field="reason")
    CheckedContext.lock()
    accepted = Cell.objects.filter(MARGINAL, pk=cell.pk).exclude(acceptance=None)
    if not accepted.update(acceptance=None):
        raise Refused(_("This cell has no acceptance to withdraw."))
    refresh_statuses([cell.pk])
    text = f"The acceptance is withdrawn: {reason.strip()}"
    insert_rows(Event, [CellHistory(actor, "").noted(cell.pk, "acceptance_withdrawn", text)])


def _require_as_seen(cells: dict[int, Cell], seen: Mapping[int, tuple[int, str]]) -> None:
    changed = [
        cell
        for pk, cell in cells.items()
        if (cell.revision, cell.basis) != seen[pk] or cell.verdict == "pending"
    ]
    if changed or len(cells) < len(seen):
        message = _("Nothing was accepted, because these have changed since you saw them: %s.")
        raise Conflict(message % (names(changed) or _("cells that were removed")))
    if others := [cell for cell in cells.values() if not cell.marginally_free]:
        raise Refused(
            _("Nothing was accepted, because these are not marginal: %s.") % names(others)
        )
    if doubted := [cell for cell in cells.values() if cell.whose == Whose.IN_DOUBT]:
        message = _("Nothing was accepted. First say whose site these are at: %s.")
        raise Refused(message % names(doubted))
