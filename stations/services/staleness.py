"""Noticing that stored results no longer hold."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from arrangements.context import Context
from stations.models import Cell, CheckedContext, Verdict
from stations.models.cells import NO_RESULT
from stations.services.alerts import tell_of_cells_no_longer_free
from stations.services.context import Footing, current_footing
from stations.services.derived import Deriver
from stations.services.queue import queue_checks
from stations.services.rows import batches, update_cells, with_data
from stations.services.sites import doubt_stored_sites
from stations.services.statuses import refresh_statuses
from stations.status import CellStatus

# A change in one of these parts of the context can touch only such cells.
_REACH = {"patterns": ~Q(pattern="", ssb_pattern=""), "unsynchronised": Q(synchronised=True)}
# A change in one of these, which an upgrade brings too, can change whose a site is.
_PLACING = ("arrangements", "method")


def stale_among(cells: Iterable[Cell]) -> list[Cell]:
    """Those whose result, as the given objects hold it, is missing or out of date right now."""
    cells = list(cells)
    footing = current_footing()
    current = set()
    for ids in batches([cell.pk for cell in cells]):
        rows = Cell.objects.filter(pk__in=ids).exclude(verdict__in=NO_RESULT)
        for data, pk, revision, basis in with_data(rows, "pk", "revision", "basis"):
            if basis == footing.basis_of(data):
                current.add((pk, revision, basis))
    # Not by the check's id: a repeated check of the same cell on the same basis outdates nothing.
    return [
        cell
        for cell in cells
        if cell.verdict in NO_RESULT or (cell.pk, cell.revision, cell.basis) not in current
    ]


def notice_changes() -> Footing:
    """Withdraw every result and status that a change of context or of the day touches.

    Call it before showing either. It is cheap when nothing has changed.
    """
    while True:
        footing = current_footing()
        stored = CheckedContext.objects.values_list("digests", "statuses_on").first()
        digests, day = stored or ({}, None)
        if digests != footing.digests:
            _adopt_context()
        elif day != timezone.localdate():
            _adopt_day()
        else:
            return footing


@transaction.atomic
def _adopt_day() -> None:
    """A condition's last day may have passed. After an upgrade no status is derived yet."""
    checked, today = CheckedContext.lock(), timezone.localdate()
    cells = Cell.objects.order_by("pk")
    if checked.statuses_on and checked.statuses_on <= today:  # else the clock was ahead
        cells = cells.filter(covered_until__lt=today)
    checked.statuses_on = today
    checked.save()
    expired = cells.filter(covered_until__lt=today, status=CellStatus.COORDINATED)
    watched = expired.update(no_longer_free=True)
    refresh_statuses(list(cells.values_list("pk", flat=True)))
    if watched:
        tell_of_cells_no_longer_free()


@transaction.atomic
def _adopt_context() -> None:
    checked = CheckedContext.lock()
    footing = current_footing()
    coordinated = set(
        Cell.objects.filter(status=CellStatus.COORDINATED).values_list("pk", flat=True)
    )
    if footing.context and any(checked.digests.get(p) != footing.digests[p] for p in _PLACING):
        _place_again(footing.context)
        footing = current_footing()
    parts = checked.digests | footing.digests
    changed = {part for part in parts if checked.digests.get(part) != footing.digests.get(part)}
    if not changed:
        return
    cells = Cell.objects.exclude(verdict=Verdict.PENDING).order_by("pk")
    if changed <= _REACH.keys():
        cells = cells.filter(Q(*(_REACH[part] for part in changed), _connector=Q.OR))
    rows = with_data(cells, "pk", "basis")
    stale = [pk for data, pk, basis in rows if basis != footing.basis_of(data)]
    checked.digests = footing.digests
    checked.save()
    # If the new check ends the cover of one of these, staff will find it in their list.
    for ids in batches(sorted(coordinated.intersection(stale))):
        Cell.objects.filter(pk__in=ids).update(no_longer_free=True)
    if stale:
        queue_checks(stale)


def _place_again(context: Context) -> None:
    deriver = Deriver(context)
    columns = "country", "unsynchronised_at_border", "whose", "across_border"
    moved = []
    for data, pk, revision, *values in with_data(Cell.objects.all(), "pk", "revision", *columns):
        stored = dict(zip(columns, values, strict=True))
        if (place := deriver.place(data, stored["whose"])) != stored:
            moved.append((pk, revision, place))
    update_cells(moved)
    refresh_statuses([pk for pk, _revision, _place in moved])
    doubt_stored_sites(deriver)
