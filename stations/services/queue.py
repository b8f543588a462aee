"""Queueing checks in chunks, so that more workers mean more throughput."""

from collections.abc import Sequence

from celery import signature
from django.db import transaction
from django.db.models import F, Sum

from office.jobs import enqueue, unclaimed
from stations.models import Cell, CheckedContext, CheckRun, Chunk, Verdict
from stations.services.rows import batches
from stations.services.statuses import refresh_statuses

CHUNK_CELLS = 250


@transaction.atomic
def queue_checks(cell_ids: Sequence[int]) -> CheckRun:
    """Withdraw the cells' verdicts, and check them in the background."""
    CheckedContext.lock()
    for ids in batches(cell_ids):
        checked = Cell.objects.filter(pk__in=ids).exclude(verdict=Verdict.PENDING)
        checked.update(verdict=Verdict.PENDING, margin_db=None, failure="")
    return queue_pending(cell_ids)


def queue_pending(cell_ids: Sequence[int]) -> CheckRun:
    """Call it in the transaction that made the cells pending, so that none is ever forgotten."""
    refresh_statuses(cell_ids)
    run = CheckRun.objects.create(total=len(cell_ids))
    chunks = [Chunk(run=run, cell_ids=list(ids)) for ids in batches(cell_ids, CHUNK_CELLS)]
    for chunk in Chunk.objects.bulk_create(chunks):
        enqueue(signature("stations.tasks.check_chunk"), chunk.pk)
    return run


def due_ids() -> list[int]:
    """The chunks that nobody is working on."""
    return list(Chunk.objects.filter(unclaimed()).order_by("pk").values_list("pk", flat=True))


def overall_progress() -> CheckRun:
    """All unfinished runs as one, which is not stored."""
    runs = CheckRun.objects.filter(done__lt=F("total"))
    sums = runs.aggregate(cells=Sum("total", default=0), checked=Sum("done", default=0))
    return CheckRun(total=sums["cells"], done=sums["checked"])
