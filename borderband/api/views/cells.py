from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from arrangements.context import CheckError
from arrangements.fixes import power_to_spare_db
from borderband.api.operations import Call, operation
from borderband.api.shapes import cells as shapes
from borderband.api.shapes.common import EventShape
from office.access import Role
from office.errors import Refused
from office.models import Event
from office.services.history import history_of
from stations.forms.filters import CellFilter
from stations.models import Cell
from stations.services.cells import add_cell, edit_cell, remove_cells
from stations.services.checks import check_one
from stations.services.confirmation import confirm_condition, withdraw_confirmation
from stations.services.context import current_context
from stations.services.fixes import fixes_among_neighbours
from stations.services.marginal import accept_marginal, withdraw_acceptance
from stations.services.retirement import bring_back_cells, retire_cells
from stations.services.staleness import notice_changes
from stations.services.whose import say_whose


def _shown() -> QuerySet[Any]:
    return Cell.objects.select_related("acceptance")


def _current(pk: int) -> Cell:
    notice_changes()  # so that no stale verdict is given out
    cell: Cell = get_object_or_404(_shown().select_related("latest_check"), pk=pk)
    return cell


@operation(Role.VIEWER, query=lambda given: CellFilter(given).form, lists=shapes.CellShape)
def index(call: Call) -> QuerySet[Cell]:
    """List the register's cells, with status, verdict and standing."""
    notice_changes()
    found = CellFilter(call.http.query_params).cells().order_by("pk")
    # Only ids are counted and skipped, since the table is wide.
    return _shown().filter(pk__in=call.page(found.values_list("pk", flat=True))).order_by("pk")


@operation(Role.ENGINEER, takes=shapes.NewCell, gives=shapes.CellWithResult, status=201)
def add(call: Call) -> Cell:
    """Add a cell, and check it."""
    return _current(add_cell(data=CellData(**call.data), actor=call.actor).pk)


@operation(Role.VIEWER, gives=shapes.CellWithResult)
def show(call: Call, id: int) -> Cell:
    """A cell with its result."""
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.CellChange, gives=shapes.CellWithResult)
def change(call: Call, id: int) -> Cell:
    """Change some of a cell's values, and check it.

    A request that has been sent stays as it is.
    """
    cell, revision = get_object_or_404(Cell, pk=id), call.data.pop("revision")
    edit_cell(cell=cell, data=replace(cell.data, **call.data), revision=revision, actor=call.actor)
    return _current(id)


@operation(Role.ENGINEER)
def remove(call: Call, id: int) -> None:
    """Remove a cell that is in no request."""
    remove_cells(cell_ids=[get_object_or_404(Cell, pk=id).pk], actor=call.actor)


@operation(Role.ENGINEER, takes=shapes.CellIds)
def remove_many(call: Call) -> None:
    """Remove several cells, all or none."""
    remove_cells(cell_ids=list(call.data["cells"].values_list("pk", flat=True)), actor=call.actor)


@operation(Role.ENGINEER, gives=shapes.CellWithResult)
def check(call: Call, id: int) -> Cell:
    """Check a cell again, at once."""
    check_one(cell=get_object_or_404(Cell, pk=id), actor=call.actor)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.Accepting, gives=shapes.Accepted)
def accept(call: Call) -> dict[str, int]:
    """Accept marginal cells as free, all or none.

    Nothing is accepted if a cell's revision or basis is no longer the one that you read. An
    acceptance ends when either changes.
    """
    seen, reason = call.data["cells"], call.data["reason"]
    return {"accepted": accept_marginal(seen=seen, reason=reason, actor=call.actor)}


@operation(Role.ENGINEER, takes=shapes.AcceptanceReason, gives=shapes.CellWithResult)
def withdraw(call: Call, id: int) -> Cell:
    """Withdraw the acceptance of a marginal cell."""
    withdraw_acceptance(cell=_current(id), reason=call.data["reason"], actor=call.actor)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.WhoseSite, gives=shapes.CellWithResult)
def whose(call: Call, id: int) -> Cell:
    """Say whose a site across the border is, for all of the operator's cells at that position."""
    ours, revision = call.data["whose"] == "ours", call.data["revision"]
    say_whose(cell=_current(id), ours=ours, revision=revision, actor=call.actor)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.CellDecision, gives=shapes.CellWithResult)
def retire(call: Call, id: int) -> Cell:
    """Retire a cell. It keeps its history, needs nothing and bears on no other.

    It is taken out of any draft. The other Party is not told.
    """
    retire_cells(cell_ids=[_current(id).pk], actor=call.actor, **call.data)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.CellDecision, gives=shapes.CellWithResult)
def bring_back(call: Call, id: int) -> Cell:
    """Bring a retired cell back into use."""
    bring_back_cells(cell_ids=[_current(id).pk], actor=call.actor, **call.data)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.ConditionMet, gives=shapes.CellWithResult)
def confirm(call: Call, id: int) -> Cell:
    """Confirm that a cell meets the condition in words on which it was agreed."""
    confirm_condition(cell=_current(id), actor=call.actor, **call.data)
    return _current(id)


@operation(Role.ENGINEER, takes=shapes.AcceptanceReason, gives=shapes.CellWithResult)
def unconfirm(call: Call, id: int) -> Cell:
    """Withdraw the confirmation that a cell meets its condition in words."""
    withdraw_confirmation(cell=_current(id), reason=call.data["reason"], actor=call.actor)
    return _current(id)


@operation(Role.VIEWER, gives=shapes.Fixes)
def fixes(call: Call, id: int) -> dict[str, Any]:
    """What would free a cell, or how much power a free one has to spare."""
    data, context = get_object_or_404(Cell, pk=id).data, current_context()
    try:
        found, spare_db = fixes_among_neighbours(data, context), power_to_spare_db(data, context)
    except CheckError as error:
        raise Refused(_("The cell cannot be checked: %s") % error.cause) from error
    return {"fixes": found, "power_to_spare_db": spare_db}


@operation(Role.VIEWER, lists=EventShape)
def history(call: Call, id: int) -> list[Event]:
    """A cell's history."""
    return call.page(history_of(get_object_or_404(Cell, pk=id).key))
