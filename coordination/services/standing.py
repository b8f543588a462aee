"""What our requests say of the register's cells. `stations/status.py` derives the rest."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Expression, ExpressionWrapper, F, Q, TextField
from django.db.models.fields.json import KT

from arrangements.cells import CellData
from arrangements.conditions import Conditions
from coordination.models import Assignment, Request
from coordination.ordering import OLDEST_FIRST
from coordination.status import COORDINATED, Outcome, Status
from stations.services.rows import batches
from stations.services.staleness import notice_changes
from stations.services.statuses import refresh_statuses
from stations.standing import Standing
from stations.status import Asked

_BY_OUTCOME = {
    Outcome.AGREED: Standing.COORDINATED,
    Outcome.CONDITIONAL: Standing.CONDITIONAL,
    Outcome.DEEMED: Standing.DEEMED,
    Outcome.REFUSED: Standing.REFUSED,
    Outcome.UNDER_DISCUSSION: Standing.UNDER_DISCUSSION,
    Outcome.UNANSWERED: Standing.REQUESTED,
}
_COLUMNS = (
    *("pk", "cell", "data", "outcome", "note", "condition_values", "suppressed"),
    *("request__reference", "request__status", "request__received_on", "request__ends_on"),
)


def asked_for(cell_ids: Sequence[int]) -> dict[int, list[Asked]]:
    """By cell, its assignments that count, oldest first.

    An agreement replaces all that was asked before it, and so does the withdrawal of one.
    """
    found: dict[int, list[Asked]] = defaultdict(list)
    rows = Assignment.objects.filter(cell__in=cell_ids).order_by(*OLDEST_FIRST).values(*_COLUMNS)
    ids = [row["pk"] for row in rows if row["data"]["pattern"] or row["data"].get("ssb_pattern")]
    patterns = _pattern_digests(ids)
    for row in rows:
        earlier = found[row["cell"]]
        if row["outcome"] in COORDINATED or row["suppressed"]:
            earlier[:] = [each for each in earlier if each.standing == Standing.IN_DRAFT]
        if row["outcome"] != Outcome.WITHDRAWN:
            earlier.append(_asked(row, patterns.get(row["pk"], ("", ""))))
    return dict(found)


def _pattern_digests(ids: Sequence[int]) -> dict[int, tuple[str, str]]:
    """Read apart, since a result is large and most cells have no pattern."""
    digests = KT("result__settings__pattern"), KT("result__settings__ssb_pattern")
    return {
        pk: (_text(data), _text(ssb))
        for batch in batches(ids)
        for pk, data, ssb in Assignment.objects.filter(pk__in=batch).values_list("pk", *digests)
    }


def _text(digest: str | None) -> str:
    return "" if digest in (None, "null") else str(digest)  # SQLite spells out JSON's null


def _asked(row: Any, pattern_digests: tuple[str, str]) -> Asked:
    standing = _BY_OUTCOME[row["outcome"]]
    if row["request__status"] == Status.DRAFT:
        standing = Standing.IN_DRAFT
    elif standing == Standing.REQUESTED and row["request__received_on"] is None:
        standing = Standing.UNDELIVERED
    elif standing == Standing.REQUESTED and row["request__status"] == Status.OVERDUE:
        standing = Standing.OVERDUE
    conditions = Conditions.from_dict(row["condition_values"])
    # A last day says nothing of the cell, so words beside it are a condition of their own.
    put_as_values = replace(conditions, until=None) if row["note"] else conditions
    in_words_alone = standing == Standing.CONDITIONAL and not put_as_values
    return Asked(
        assignment_id=row["pk"],
        reference=row["request__reference"],
        standing=standing,
        frozen=CellData.from_dict(row["data"]),
        pattern_digests=pattern_digests,
        conditions=conditions,
        words=(row["note"] or "The conditions were not recorded.") if in_words_alone else "",
        ends_on=row["request__ends_on"],
    )


def requests_holding(cell_ids: Sequence[int]) -> dict[str, list[str]]:
    """The names of those of these cells that are in a request, by its reference."""
    held = defaultdict(list)
    for ids in batches(cell_ids):
        rows = Assignment.objects.filter(cell__in=ids)
        for reference, name in rows.values_list("request__reference", "cell__cell"):
            held[reference].append(name)
    return held


def refresh_cells_of(request: Request) -> None:
    """Store the statuses of its cells. Their requests are about no cell of ours."""
    if request.is_incoming:
        return
    ids = request.assignments.exclude(cell=None).values_list("cell", flat=True)
    refresh_statuses(list(ids), notice_changes())


def standing_expression() -> Expression:
    """Deprecated: a cell's standing is a column."""
    return ExpressionWrapper(F("standing"), TextField())


def having(standings: Collection[str]) -> Q:
    """Deprecated: filter by `standing`."""
    return Q(standing__in=standings)
