"""Laying an engineer's edits of one of their cells over the values that a request states."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone

from arrangements.cells import CellData
from arrangements.regime import own_regime
from coordination.models import Assignment
from office.access import SWEEP
from office.models import Event

Values = dict[str, Any]
# A day, and the number of an entry of history, which orders the steps of that day.
Moment = tuple[date, int]

# The columns that say whether a cell is synchronised (2.2).
_FRAME = {
    "technology", "synchronised", "slot_pattern", "special_slot", "scs_khz", "clock_offset_us",
}  # fmt: skip


@dataclass(frozen=True)
class Edit:
    """One step of a person on a cell of the register."""

    at: Moment
    before: Values  # the changed columns; empty if the step added the cell
    after: Values  # the changed columns; empty if the step removed the cell
    result: CellData
    made_on: str  # what history says of the last values that came from a request


def edits_in(history: Iterable[Event], is_this_cell: Callable[[CellData], bool]) -> Iterator[Edit]:
    """People's steps in the history of one row of the register.

    An earlier version let a namesake overwrite a row, so one history can be about two cells.
    """
    values: Values = {}
    made_on, concerned = "", False
    for event in history:
        if event.action == "cell_added":
            values = dict(event.after)
        elif not values:
            continue
        values |= event.after or {}
        cell = CellData.from_dict(values)
        if event.actor == SWEEP.name:
            made_on, concerned = event.text.partition(":")[0].rstrip("."), is_this_cell(cell)
        elif concerned := concerned or is_this_cell(cell):
            at = timezone.localdate(event.noticed_at), event.pk
            yield Edit(at, event.before or {}, event.after or {}, cell, made_on)


def entered_by_engineer(edits: list[Edit]) -> CellData | None:
    """The cell as people alone have described it, if one of them added it and none removed it."""
    values: Values = {}
    for edit in edits:
        if not edit.after:
            values = {}
        elif values or not edit.before:
            values |= edit.after
    return CellData.from_dict(values) if values else None


def with_edits(assignment: Assignment, received: Moment, edits: list[Edit]) -> CellData | None:
    """The assignment's values with the edits that stay. None if an engineer removed the cell.

    An edit stays if it is newer than the request, or if the request does not state that column.
    Synchronisation has a stricter rule, since it can make our own cells free.
    """
    if edits and not edits[-1].after and edits[-1].at > received:
        return None
    stated = assignment.for_register.to_dict()
    left_open = {name for name, value in stated.items() if value in (None, "")}
    left_open |= set(assignment.not_stated)
    values = dict(stated)
    for edit in edits:
        for name in edit.after.keys() - _FRAME:
            if edit.at > received or (edit.before and name in left_open):
                values[name] = edit.after[name]
    return CellData.from_dict(values | _frame_edits(assignment, received, edits))


def _frame_edits(assignment: Assignment, received: Moment, edits: list[Edit]) -> Values:
    """The edits of synchronisation that stay.

    An edit that left the cell unsynchronised stays until an engineer takes it back, or a newer
    request states a value other than the one that the engineer corrected. An edit that left it
    synchronised stays only if it was made on this very request's values.
    """
    arrangement = assignment.request.arrangement
    stated = assignment.frozen.to_dict()
    kept: Values = {}
    for edit in edits:
        changed = {name: edit.after[name] for name in edit.after.keys() & _FRAME}
        if edit.made_on.endswith(f" {assignment.request}"):
            kept |= changed
        elif own_regime(edit.result, arrangement) != "synchronised":
            for name, value in changed.items():
                if edit.at > received or (edit.before and edit.before[name] == stated[name]):
                    kept[name] = value
        elif changed:
            kept = {}
    return kept
