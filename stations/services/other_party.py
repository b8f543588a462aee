"""Cells that the other Party has stated as its own. Nothing here touches a cell of ours."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q, QuerySet

from arrangements.cells import CellData
from office.access import Actor, Role
from office.models import Office
from stations.models import Cell, Whose
from stations.services.cells import remove_cells, save_cells
from stations.services.comparison import CellProblem, Change, Comparison, current_deriver, errors_of
from stations.services.retirement import bring_back_cells
from stations.services.rows import batches


def may_be_theirs() -> QuerySet[Cell]:
    """Their cells, and those in doubt, which their word settles."""
    return Cell.objects.filter(Q(country=Office.current().peer_party) | Q(whose=Whose.IN_DOUBT))


def save_their_cells(
    *, cells: Sequence[tuple[int | None, CellData]], actor: Actor, source: str
) -> list[int]:
    """Each with the id of the cell that it changes. All or nothing; returns the ids in order.

    A cell is added if it has no id, or if that id is gone or is a cell of ours. A retired cell
    is brought back.
    """
    actor.require(Role.ENGINEER)
    deriver = current_deriver()
    stored = may_be_theirs().in_bulk([pk for pk, _data in cells if pk])
    comparison = Comparison([data for _pk, data in cells], stated_as_theirs=True)
    for index, (pk, data) in enumerate(cells):
        errors = errors_of(data, None)
        if not errors and not deriver.is_theirs(data, on_their_word=True):
            errors["latitude"] = "the site does not lie in the other Party's territory"
        comparison.problems += [CellProblem(index, *error) for error in errors.items()]
        if (old := stored.get(pk)) is None:
            comparison.new.append(data)
            continue
        comparison.stored_ids[index] = old.pk
        if old.data != data:
            comparison.changed.append(Change(old.pk, old.revision, old.data, data))
    with transaction.atomic():
        ids = save_cells(comparison=comparison, actor=actor, source=source).cell_ids
        if retired := [pk for pk, cell in stored.items() if cell.retired_on]:
            bring_back_cells(cell_ids=retired, reason=f"It is stated in {source}.", actor=actor)
    return ids


@transaction.atomic
def remove_their_cells(*, cell_ids: Sequence[int], actor: Actor, reason: str) -> int:
    """Skips a cell that is gone or is not theirs, and counts the rest."""
    actor.require(Role.ENGINEER)
    theirs = Cell.objects.filter(country=Office.current().peer_party, assignments=None)
    ids = [
        pk
        for batch in batches(cell_ids)
        for pk in theirs.filter(pk__in=batch).values_list("pk", flat=True)
    ]
    return remove_cells(cell_ids=ids, actor=actor, reason=reason) if ids else 0
