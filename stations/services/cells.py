"""Adding, changing and removing cells."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.db.models import Max, ProtectedError
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.models import Event
from office.wording import names
from stations.models import Cell, CheckedContext, CheckRun, Whose
from stations.models.cells import cell_key
from stations.services.alerts import clear_failures
from stations.services.cell_history import CellHistory
from stations.services.checks import check_now
from stations.services.comparison import (
    Change,
    Comparison,
    current_deriver,
    errors_of,
    name_of,
)
from stations.services.context import arrangements_to_show, pattern_library
from stations.services.derived import Deriver
from stations.services.identity import SiteKey, site_key, their_key
from stations.services.queue import queue_pending
from stations.services.rows import Row, batches, insert_rows, update_cells, with_data
from stations.services.sites import spread_whose, whose_sites
from stations.services.staleness import notice_changes
from stations.services.statuses import requests


@dataclass(frozen=True)
class Saved:
    cell_ids: list[int]  # of every cell compared, in order
    run: CheckRun  # the checks of the new and changed ones


def save_cells(
    *,
    comparison: Comparison,
    actor: Actor,
    source: str = "",
    then: Callable[[Saved], object] | None = None,
) -> Saved:
    """All or nothing, with history and queued checks. `then` runs in the same transaction."""
    actor.require(Role.ENGINEER)
    for problem in comparison.problems:
        name = comparison.cells[problem.index].cell
        raise Refused(f"Cell {name}, {problem.column}: {problem.cause}.", field=problem.column)
    # Everything slow happens before the transaction, which holds up every other writer.
    deriver = current_deriver()
    whose = _whose(comparison, deriver)

    def row(cell: CellData, revision: int) -> Row:
        return deriver.row(cell, whose.get(site_key(cell), "")) | {"revision": revision}

    new = [row(cell, 1) for cell in comparison.new]
    changed = [
        (each.cell_id, each.revision, row(each.after, each.revision + 1))
        for each in comparison.changed
    ]
    _require_distinct_names([*new, *(values for *_ids, values in changed)])
    history = CellHistory(actor, f" from {source}" if source else "")
    additions = [history.added(cell) for cell in comparison.new]
    changes = [history.changed(change) for change in comparison.changed]
    with transaction.atomic():
        added = _write(new, changed)
        for pk, entry in zip(added, additions, strict=True):
            entry["subject"] = cell_key(pk)
        insert_rows(Event, additions + changes)
        spread_whose(whose, deriver, actor)
        run = queue_pending(sorted([*added, *(each.cell_id for each in comparison.changed)]))
        saved = Saved(_ids_in_order(comparison, added), run)
        if then:
            then(saved)
    notice_changes()  # an unsynchronised cell changes the levels for the other side
    return saved


def add_cell(*, data: CellData, actor: Actor) -> Cell:
    """The cell comes back checked."""
    actor.require(Role.ENGINEER)
    _require_valid(data, None)
    return _save_one(Comparison([data], new=[data]), actor)


def edit_cell(*, cell: Cell, data: CellData, revision: int, actor: Actor) -> Cell:
    """`revision` is the one that the user saw. The cell comes back checked."""
    actor.require(Role.ENGINEER)
    stored = Cell.objects.filter(pk=cell.pk, revision=revision).first()
    if stored is None:
        raise _conflict()
    if stored.data == data:
        return stored
    _require_valid(data, stored)
    change = Change(cell.pk, revision, stored.data, data)
    return _save_one(Comparison([data], changed=[change], stored_ids={0: cell.pk}), actor)


@transaction.atomic
def remove_cells(*, cell_ids: Sequence[int], actor: Actor, reason: str = "") -> int:
    """All or nothing. Their history and stored checks remain."""
    actor.require(Role.ENGINEER)
    CheckedContext.lock()
    history = CellHistory(actor, "")
    _require_in_no_request(cell_ids)
    entries = []
    for ids in batches(cell_ids):
        cells = Cell.objects.filter(pk__in=ids)
        entries += [history.removed(pk, data, reason) for data, pk in with_data(cells, "pk")]
        try:
            cells.only("pk").delete()
        except ProtectedError as error:
            kinds = sorted({str(each._meta.verbose_name) for each in error.protected_objects})
            message = _("Nothing was removed, because these records name the cells: %s.")
            raise Refused(message % ", ".join(kinds)) from error
    insert_rows(Event, entries)
    clear_failures()
    notice_changes()
    return len(entries)


def _require_in_no_request(cell_ids: Sequence[int]) -> None:
    if held := requests().holding(cell_ids):
        places = [f"{reference} ({names(cells)})" for reference, cells in held.items()]
        message = _(
            "Nothing was removed. A cell that is in a request stays in the register: %s. "
            "Retire the cell instead, or take it out of the request if that is still a draft."
        )
        raise Refused(message % names(places))


def _require_valid(data: CellData, stored: Cell | None) -> None:
    for column, cause in errors_of(data, pattern_library()).items():
        raise Refused(f"{cause[0].upper()}{cause[1:]}.", field=column)
    if _name_is_taken(data, stored):
        raise Refused(_("This operator already has a cell of that name."), field="cell")


def _name_is_taken(data: CellData, stored: Cell | None) -> bool:
    """Only a cell of the other Party may have a namesake, and not at its own site in its band."""
    namesakes = Cell.objects.filter(operator=data.operator, cell=data.cell)
    others = list(namesakes.exclude(pk=stored.pk) if stored else namesakes)
    theirs = (stored is None or stored.known_by_site) and current_deriver().is_theirs(data)
    if not theirs and any(not other.known_by_site for other in others):
        return True
    arrangements = arrangements_to_show()
    key = their_key(data, arrangements)
    if stored and key == their_key(stored.data, arrangements):
        return False  # their requests can bring two places under one site name
    return any(their_key(other.data, arrangements) == key for other in others)


def _require_distinct_names(rows: list[Row]) -> None:
    """Namesakes pass the comparison as the other Party's, but their sites may then be in doubt."""
    counts = Counter((row["operator"], row["cell"]) for row in rows if not row["known_by_site"])
    if twice := [name for (_operator, name), count in counts.items() if count > 1]:
        message = _("These names stand twice among one operator's cells that may be ours: %s.")
        raise Refused(message % names(twice), field="cell")


def _whose(comparison: Comparison, deriver: Deriver) -> dict[SiteKey, str]:
    if not comparison.stated_as_theirs:
        return whose_sites(comparison.new, comparison.changed, deriver)
    theirs = (cell for cell in comparison.cells if deriver.is_theirs(cell, on_their_word=True))
    return {site_key(cell): Whose.THEIRS.value for cell in theirs}


def _ids_in_order(comparison: Comparison, added: list[int]) -> list[int]:
    new_ids = iter(added)
    by_name = {} if comparison.stored_ids else comparison.known_ids
    return [
        comparison.stored_ids.get(index) or by_name.get(name_of(cell)) or next(new_ids)
        for index, cell in enumerate(comparison.cells)
    ]


def _save_one(comparison: Comparison, actor: Actor) -> Cell:
    cell = Cell.objects.get(pk=save_cells(comparison=comparison, actor=actor).cell_ids[0])
    return check_now([cell])[0] if cell.result is None else cell


def _write(new: list[Row], changed: list[tuple[int, int, Row]]) -> list[int]:
    """Returns the ids of the new cells, which rise in the order in which they are inserted."""
    CheckedContext.lock()
    last_id = Cell.objects.aggregate(last=Max("pk", default=0))["last"]
    try:
        insert_rows(Cell, new)
        if update_cells(changed) != len(changed):
            raise _conflict()
    except IntegrityError as error:
        raise _conflict() from error
    return list(Cell.objects.filter(pk__gt=last_id).order_by("pk").values_list("pk", flat=True))


def _conflict() -> Conflict:
    return Conflict(
        _(
            "Somebody else changed the register meanwhile, and nothing of yours was saved. "
            "Open it again to see how it stands now."
        )
    )
