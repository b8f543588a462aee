"""Conditions in words alone. The product cannot hold a cell against them, so an engineer does."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.services.history import record
from stations.models import Cell, CheckedContext
from stations.services.cell_history import checked_reason
from stations.services.cover import Fitter
from stations.services.staleness import notice_changes
from stations.services.statuses import asked_of, refresh_statuses
from stations.status import CellStatus


@transaction.atomic
def confirm_condition(
    *, cell: Cell, reason: str, actor: Actor, revision: int, words: str | None = None
) -> None:
    """`revision` is the cell's and `words` is the condition, as the engineer saw them.

    The confirmation ends when the words change, or any value of the cell but its names.
    """
    actor.require(Role.ENGINEER)
    reason = checked_reason(reason)
    CheckedContext.lock()
    footing, stored = notice_changes(), Cell.objects.get(pk=cell.pk)
    asked = asked_of(stored)
    if stored.status != CellStatus.UNCONFIRMED or asked is None:
        raise Refused(_("This cell has no condition in words that waits to be confirmed."))
    if stored.revision != revision or (words is not None and words.split() != asked.words.split()):
        raise Conflict(_("The cell or its condition was changed meanwhile. Open the cell again."))
    confirmation = Fitter(timezone.localdate(), footing).confirmation_of(asked, stored.data)
    Cell.objects.filter(pk=cell.pk).update(confirmation=confirmation)
    text = f"Confirmed that it meets the condition of {asked.reference}, “{asked.words}”: {reason}"
    record(subject=cell.key, action="condition_confirmed", text=text, actor=actor)
    refresh_statuses([cell.pk], footing)


@transaction.atomic
def withdraw_confirmation(*, cell: Cell, reason: str, actor: Actor) -> None:
    actor.require(Role.ENGINEER)
    text = f"The confirmation of the condition is withdrawn: {checked_reason(reason)}"
    CheckedContext.lock()
    if not Cell.objects.filter(pk=cell.pk).exclude(confirmation="").update(confirmation=""):
        raise Refused(_("This cell has no confirmation to withdraw."))
    record(subject=cell.key, action="confirmation_withdrawn", text=text, actor=actor)
    refresh_statuses([cell.pk], notice_changes())
