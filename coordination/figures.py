"""Draws the maps and plots for a result that was frozen in a request.

They are computed again each time, and are left out if they would contradict the frozen result.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.explain import line_fields, path_profile
from arrangements.reach import Contour
from arrangements.results import CheckResult
from office.errors import Refused
from office.pdf import data_url
from radio.patterns import PatternError
from stations.figures import field_plot, margin_map, path_plot
from stations.services.context import current_context
from stations.services.patterns import PATTERN_COLUMNS, as_checked

_SAME_DB = 0.1


def context_under(arrangement: Arrangement) -> Context:
    """Today's patterns, terrain and records, under the version that a request keeps."""
    return replace(current_context(), arrangements=(arrangement,))


def checkable(cell: CellData, context: Context) -> CellData:
    """The cell without those of its antenna patterns that our library lacks."""
    lacking: dict[str, Any] = {
        column: "" for column in PATTERN_COLUMNS if not _has(getattr(cell, column), cell, context)
    }
    return replace(cell, **lacking)


def _has(name: str, cell: CellData, context: Context) -> bool:
    if not name or context.patterns is None:
        return False
    try:
        context.patterns.choose(
            name, frequency_mhz=cell.frequency_mhz, electrical_tilt_deg=cell.electrical_tilt_deg
        )
    except PatternError:
        return False
    return True


def figures_of(
    cell: CellData, result: CheckResult, arrangement: Arrangement, contours: Sequence[Contour] = ()
) -> dict[str, str]:
    """`map`, `field` and, with terrain, `path`, as data URLs.

    They are drawn from the very versions of the patterns that the result was made with.
    """
    if result.worst is None:
        return {}
    try:
        context = as_checked(context_under(arrangement), cell, result)
        cell = checkable(cell, context)
        fields = line_fields(cell, context)
        profile = path_profile(cell, result.worst, context) if result.worst.terrain_used else None
    except (Refused, CheckError):
        return {}
    margins_db = [part.margin_db.min() for line in fields for part in line.stretches]
    if not margins_db or abs(min(margins_db) - result.worst.margin_db) > _SAME_DB:
        return {}
    drawn = {
        "map": margin_map(cell, result, fields, arrangement, contours),
        "field": field_plot(fields),
    }
    if profile:
        drawn["path"] = path_plot(profile)
    return {name: data_url(content, "image/svg+xml") for name, content in drawn.items()}
