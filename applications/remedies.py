"""What would free the cells of a decision letter. The real check confirms each change."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.conf import settings

from applications.facts import Row
from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from arrangements.fixes import Fix
from stations.models import Cell, Verdict
from stations.services.context import current_context
from stations.services.fixes import fixes_among_neighbours

# The cells for which changes are searched, the most pressing first.
_TO_BE_FREED = ("refused", "breaks_condition", "under_discussion", "to_be_requested", "waiting")
_FURTHER_CUTS_DB = range(2, 21, 2)
_POWERS = ("eirp_dbm", "ssb_eirp_dbm")


def add_fixes(rows: list[Row]) -> None:
    """Searches for half of the time for which the work is claimed. Later cells get no advice."""
    deadline = time.monotonic() + settings.CLAIM_SECONDS / 2
    wanting = [row for phrase in _TO_BE_FREED for row in rows if row["phrase"] == phrase]
    if not wanting:
        return
    context, over = current_context(), Cell.objects.filter(verdict=Verdict.COORDINATE)
    for row in wanting:
        if time.monotonic() > deadline:
            return
        if cell := over.filter(pk=row["id"], revision=row["revision"]).first():
            with suppress(CheckError):
                row["fixes"] = _fixes_for(cell.data, context)


def _fixes_for(cell: CellData, context: Context) -> list[dict[str, Any]]:
    fixes = [fix for fix in fixes_among_neighbours(cell, context) if fix.helps]
    found = [{"changes": fix.changes, "marginal": fix.marginal} for fix in fixes]
    if fixes and all(fix.marginal for fix in fixes) and (firm := _firmly(fixes[-1], cell, context)):
        found.append({"changes": firm, "marginal": False})
    return found


def _firmly(fix: Fix, cell: CellData, context: Context) -> dict[str, Any] | None:
    """The same change with less power, so that the cell is free and not marginal.

    The least change often leaves a cell marginal, and then the operator may not be told "free".
    """
    fixed = replace(cell, **fix.changes)
    powers = {column: value for column in _POWERS if (value := getattr(fixed, column)) is not None}
    for cut_db in _FURTHER_CUTS_DB:
        changes = fix.changes | {column: round(dbm - cut_db, 1) for column, dbm in powers.items()}
        result = check_cell(replace(cell, **changes), context)
        if result.verdict == "free" and not result.marginal:
            return changes
    return None
