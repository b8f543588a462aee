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
from office.access import SWEEP, Actor, Role
from office.jobs import claim
from office.models import Event
from stations.models import Cell, Check, CheckedContext, CheckRun, Chunk, Verdict
from stations.models.cells import IN_USE, UNACCEPTED
from stations.services.alerts import clear_failures, tell_of_cells_no_longer_free, tell_of_failure
from stations.services.cell_history import CellHistory
from stations.services.patterns import PATTERN_COLUMNS
from stations.services.queue import CHUNK_CELLS, queue_checks
from stations.services.rows import Row, batches, insert_rows, update_cells, with_data
from stations.services.staleness import notice_changes
from stations.services.statuses import foresee, refresh_statuses

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Outcome:
    cell_id: int
    revision: int
    data: CellData
    basis: str
    result: CheckResult | str  # or the cause of failure


@dataclass(frozen=True)
class _Earlier:
    """A free result that a new one replaces."""

    counted_as_free: bool  # it was not marginal, or it was accepted
    listed: bool  # staff have been told that the cell is no longer free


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
    earlier = _earlier(outcomes)
    checks = {
        each.cell_id: Check(
            cell_id=each.cell_id, inputs=each.data.to_dict(), result=each.result.to_dict()
        )
        for each in outcomes
        if isinstance(each.result, CheckResult)
    }
    # Any fields are compared now, so that the transaction finds the outcomes stored.
    foresee({each.cell_id: (each.data, each.result) for each in outcomes}, footing)
    with transaction.atomic():
        Check.objects.bulk_create(checks.values())
        if CheckedContext.lock().digests != footing.digests:
            transaction.set_rollback(True)
            return False
        _write_verdicts(outcomes, checks, earlier)
        refresh_statuses([each.cell_id for each in outcomes], footing)
        clear_failures()
        if chunk:
            _finish(chunk, outcomes)
    return True


def _finish(chunk: Chunk, outcomes: list[_Outcome]) -> None:
    if not Chunk.objects.filter(pk=chunk.pk).delete()[0]:
        return  # its claim ran out, and another worker was quicker
    CheckRun.objects.filter(pk=chunk.run_id).update(done=F("done") + len(chunk.cell_ids))
    failed = [each.cell_id for each in outcomes if isinstance(each.result, str)]
    if cell := Cell.objects.filter(IN_USE, pk__in=failed, verdict=Verdict.FAILED).first():
        tell_of_failure(chunk.run_id, cell.cell, cell.failure)
    tell_of_cells_no_longer_free()


def _earlier(outcomes: list[_Outcome]) -> dict[int, _Earlier]:
    """The cells that are unchanged since a check found them free."""
    data = {outcome.cell_id: outcome.data for outcome in outcomes}
    free = Cell.objects.filter(IN_USE, pk__in=data, latest_check__result__verdict="free")
    rows = free.values_list("pk", "latest_check__inputs", "is_marginal", "acceptance", "listed_in")
    return {
        pk: _Earlier(not marginal or acceptance is not None, listed_in is not None)
        for pk, inputs, marginal, acceptance, listed_in in rows
        # Not compared as JSON, since an earlier release stored fewer columns.
        if CellData.from_dict(inputs) == data[pk]
    }


def _write_verdicts(
    outcomes: list[_Outcome], checks: dict[int, Check], earlier: dict[int, _Earlier]
) -> None:
    accepted = _keep_acceptances(outcomes)
    passed, failed, turned = [], [], []
    for outcome in outcomes:
        result, cell = outcome.result, (outcome.cell_id, outcome.revision)
        row: Row = {"basis": outcome.basis, "margin_db": None, "failure": ""}
        if isinstance(result, str):
            failed.append((*cell, row | {"verdict": Verdict.FAILED.value, "failure": result}))
        else:
            row |= {"verdict": result.verdict, "margin_db": result.margin_db}
            row |= {"is_marginal": result.marginal, "latest_check_id": checks[cell[0]].pk}
            row |= {f"{name}_digest": result.settings.get(name) or "" for name in PATTERN_COLUMNS}
            passed.append((*cell, row))
        was = earlier.get(outcome.cell_id)
        if was and _no_longer_free(was, result, accepted=outcome.cell_id in accepted):
            turned.append((*cell, {"no_longer_free": True}))
    for rows in (passed, failed, turned):
        update_cells(rows)
    free_again = Cell.objects.filter(~UNACCEPTED, pk__in=checks, verdict=Verdict.FREE)
    free_again.exclude(listed_in=None).update(listed_in=None)


def _no_longer_free(was: _Earlier, result: CheckResult | str, *, accepted: bool) -> bool:
    if isinstance(result, str):
        return not was.listed  # its last result stays the free one, however often it fails
    if result.verdict != "free":
        return True
    return was.counted_as_free and result.marginal and not accepted


def _keep_acceptances(outcomes: list[_Outcome]) -> set[int]:
    """Ends the acceptance of each cell whose values or basis changed, and returns the others."""
    now = {outcome.cell_id: outcome for outcome in outcomes}
    cells = Cell.objects.filter(pk__in=now).exclude(acceptance=None)
    # A cell whose values change loses its stored basis, so this one comparison finds both.
    bases = dict(cells.values_list("pk", "basis"))
    ended = [pk for pk, basis in bases.items() if basis != now[pk].basis]
    if ended:
        cells.filter(pk__in=ended).update(acceptance=None)
        history = CellHistory(SWEEP, "")
        text = "The acceptance has ended, because the cell or the basis of its check has changed."
        insert_rows(Event, [history.noted(pk, "acceptance_ended", text) for pk in ended])
    return bases.keys() - set(ended)
