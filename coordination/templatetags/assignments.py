"""A frozen cell in words, for pages and letters."""

from typing import Any

from django import template
from django.db.models import Q

from arrangements.cells import CellData
from arrangements.coverage import covers
from coordination.items import alignment_matters
from coordination.models import Assignment
from coordination.models.theirs import RegisteredCell
from coordination.ordering import NEWEST_FIRST
from coordination.sites import sites_of
from office.templatetags.desk import figure
from stations.models import Cell
from stations.services.patterns import PATTERN_COLUMNS

register = template.Library()
register.filter(sites_of)
register.filter(alignment_matters)


@register.simple_tag
def assignments_of(cell: Cell) -> list[tuple[Assignment, bool]]:
    """Newest first, each with whether it is still about the cell as it stands."""
    registered = RegisteredCell.objects.filter(cell_id=cell.pk).values("assignment")
    same = Assignment.objects.filter(Q(cell=cell) | Q(pk__in=registered))
    return [
        (each, each.request.is_draft or each.is_withdrawn or _covers(each, cell))
        for each in same.select_related("request").order_by(*NEWEST_FIRST)
    ]


def _covers(assignment: Assignment, cell: Cell) -> bool:
    """On our own cell, another file under a pattern's name ends the cover too."""
    used = (assignment.result or {}).get("settings", {})
    digests = {column: getattr(cell, f"{column}_digest") for column in PATTERN_COLUMNS}
    replaced = any(digest and digest != used.get(column) for column, digest in digests.items())
    return covers(assignment.frozen, cell.data) and not (assignment.cell_id and replaced)


@register.filter
def block(data: dict[str, Any]) -> str:
    return "–".join(map(figure, CellData.from_dict(data).block_mhz))


@register.filter
def only_nr(tables: list[list[Any]]) -> list[list[Any]]:
    kept = ([row for row in table if row.cell.technology == "NR"] for table in tables)
    return [table for table in kept if table]


@register.filter
def frame(cell: CellData) -> str:
    parts = [cell.slot_pattern, cell.special_slot, cell.scs_khz and f"{figure(cell.scs_khz)} kHz"]
    return ", ".join(str(part) for part in parts if part) or _declared(cell)


@register.filter
def clock_reference(cell: CellData) -> str:
    if cell.clock_offset_us is None:
        return _declared(cell)
    return f"UTC, offset {figure(cell.clock_offset_us)} µs"


def _declared(cell: CellData) -> str:
    """Declaring a cell synchronised states its frame and its clock."""
    return "as in the Arrangement" if cell.synchronised else "–"
