"""Running checks and storing their results."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import F, QuerySet

from arrangements.cells import CellData
from arrangements.check import check_cells
from arrangements.context import CheckError, Context
from arrangements.results import CheckResult
from office.access import Actor, Role
from office.jobs import claim
from stations.models import Cell, Check, CheckedContext, CheckRun, Chunk, Verdict
from stations.services.alerts import clear_failures, tell_of_cells_no_longer_free, tell_of_failure
from stations.services.queue import CHUNK_CELLS, queue_checks
from stations.services.rows import Row, batches, update_cells, with_data
from stations.services.staleness import notice_changes

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Outcome:
    cell_id: int
    revision: int
    data: CellData
    basis: str
    result: CheckResult | str  # or the cause of failure


def check_now(cells: Iterable[Cell]) -> list[Cell]:
    """Check in this process, and bring the given objects up to date. Raises for no cell."""
    cells = list(cells)
    for batch in batches(cells, CHUNK_CELLS):
        stored = Cell.objects.filter(pk__in=[cell.pk for cell in batch])
        _check_and_store(stored)
        fresh = stored.select_related("latest_check").in_bulk()
        for cell in batch:
            if cell.pk in fresh:
                vars(cell).update(vars(fresh[cell.pk]))
    tell_of_cells_no_longer_free()
    return cells


def check_one(*, cell: Cell, actor: Actor) -> Cell:
    """At once, ahead of any queue."""
    actor.require(Role.ENGINEER)
    return check_now([cell])[0]


def check_again(*, cell_ids: Sequence[int], actor: Actor) -> CheckRun:
    actor.require(Role.ENGINEER)
    return queue_checks(cell_ids)


def run_chunk(chunk_id: int) -> None:
    """Does nothing if the chunk is done, or in another worker's hands."""
    chunks = Chunk.objects.filter(pk=chunk_id)
    if claim(chunks) and (chunk := chunks.first()):
        _check_and_store(Cell.objects.filter(pk__in=chunk.cell_ids, verdict=Verdict.PENDING), chunk)


def _check_and_store(cells: QuerySet[Cell], chunk: Chunk | None = None) -> None:
    stored = False
    while not stored:
        footing = notice_changes()
        rows = list(with_data(cells.order_by("pk"), "pk", "revision"))
        results: Sequence[CheckResult | str] = [footing.fault] * len(rows)
        if footing.context:
            results = results_of([row[0] for row in rows], footing.context)
        # Whoever saved a cell may have checked it meanwhile, and then it has left a chunk's cells.
        wanted = set(cells.values_list("pk", flat=True))
        outcomes = [
            _Outcome(pk, revision, data, footing.basis_of(data), result)
            for (data, pk, revision), result in zip(rows, results, strict=True)
            if pk in wanted
        ]
        stored = _store(outcomes, chunk)


def results_of(cells: Sequence[CellData], context: Context) -> list[CheckResult | str]:
    """Or the cause of a failure, around which the list is halved so that it stops no other."""
    if not cells:
        return []
    try:
        return list(check_cells(cells, context))
    except Exception as error:
        if len(cells) == 1:
            if isinstance(error, CheckError):
                return [error.cause]
            logger.exception("The check of cell %r failed", cells[0].cell)
            return [f"Unexpected {type(error).__name__}: {error}"]
    half = len(cells) // 2
    return results_of(cells[:half], context) + results_of(cells[half:], context)


def _store(outcomes: list[_Outcome], chunk: Chunk | None) -> bool:
    """Stores nothing, and says so, if the cells' context changed while they were checked."""
    footing = notice_changes()
    if any(outcome.basis != footing.basis_of(outcome.data) for outcome in outcomes):
        return False
    were_free = _free_as_they_stand(outcomes)
    checks = {
        each.cell_id: Check(
            cell_id=each.cell_id, inputs=each.data.to_dict(), result=each.result.to_dict()
        )
        for each in outcomes
        if isinstance(each.result, CheckResult)
    }
    with transaction.atomic():
        Check.objects.bulk_create(checks.values())
        if CheckedContext.lock().digests != footing.digests:
            transaction.set_rollback(True)
            return False
        _write_verdicts(outcomes, checks, were_free)
        clear_failures()
        if chunk:
            _finish(chunk, outcomes)
    return True


def _finish(chunk: Chunk, outcomes: list[_Outcome]) -> None:
    if not Chunk.objects.filter(pk=chunk.pk).delete()[0]:
        return  # its claim ran out, and another worker was quicker
    CheckRun.objects.filter(pk=chunk.run_id).update(done=F("done") + len(chunk.cell_ids))
    if failed := next((each for each in outcomes if isinstance(each.result, str)), None):
        tell_of_failure(chunk.run_id, failed.data.cell, str(failed.result))
    if not Chunk.objects.exists():
        tell_of_cells_no_longer_free()


def _free_as_they_stand(outcomes: list[_Outcome]) -> set[int]:
    """The cells that are unchanged since a check found them free."""
    inputs = {outcome.cell_id: outcome.data.to_dict() for outcome in outcomes}
    free = Cell.objects.filter(pk__in=inputs, latest_check__result__verdict=Verdict.FREE.value)
    return {pk for pk, was in free.values_list("pk", "latest_check__inputs") if was == inputs[pk]}


def _write_verdicts(
    outcomes: list[_Outcome], checks: dict[int, Check], were_free: set[int]
) -> None:
    passed, failed, turned = [], [], []
    for outcome in outcomes:
        result, cell = outcome.result, (outcome.cell_id, outcome.revision)
        row: Row = {"basis": outcome.basis, "margin_db": None, "failure": ""}
        if isinstance(result, str):
            failed.append((*cell, row | {"verdict": Verdict.FAILED.value, "failure": result}))
            continue
        row |= {"verdict": result.verdict, "margin_db": result.margin_db}
        passed.append((*cell, row | {"latest_check_id": checks[outcome.cell_id].pk}))
        if outcome.cell_id in were_free and result.verdict == "coordinate":
            turned.append((*cell, {"no_longer_free": True}))
    for rows in (passed, failed, turned):
        update_cells(rows)
