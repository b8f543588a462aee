"""The ids of the cells that a list shows, in its order, with few passes over the register."""

from typing import Any

from django.db.models import Count, QuerySet, Window

from office.reuse import while_unchanged
from office.sorting import Sorting
from stations.forms.filters import CellFilter
from stations.models import Cell

HEAD_ROWS = 1000


class Listing:
    """For a `Paginator`. One reading of the head serves the first pages."""

    def __init__(self, chosen: CellFilter, sorting: Sorting, *, registered: int) -> None:
        self._chosen, self._sorting, self._registered = chosen, sorting, registered
        question = "cells", chosen.in_use.urlencode(), sorting.name
        self._head, self._total = ((), 0) if chosen.fault else while_unchanged(question, self._read)

    def __len__(self) -> int:
        return self._total

    def __getitem__(self, rows: slice) -> tuple[int, ...]:
        if rows.stop <= len(self._head):
            return self._head[rows]
        return tuple(self._cells().values_list("pk", flat=True)[rows])

    def _cells(self) -> QuerySet[Cell]:
        return self._sorting.apply(self._chosen.cells())

    def _read(self) -> tuple[tuple[int, ...], int]:
        cells: QuerySet[Any] = self._cells()
        in_use = self._chosen.in_use
        if "standing" in in_use or in_use.get("marginal") == "waiting":
            # With a limit, PostgreSQL would work it out cell by cell, in five times as long.
            ids = tuple(cells.values_list("pk", flat=True))
            return ids[:HEAD_ROWS], len(ids)
        if "q" in in_use:  # it reads every cell, so the same pass counts
            rows = list(cells.values_list("pk", Window(Count("*")))[:HEAD_ROWS])
            return tuple(pk for pk, _ in rows), rows[0][1] if rows else 0
        head = tuple(cells.values_list("pk", flat=True)[:HEAD_ROWS])
        if len(head) < HEAD_ROWS:
            return head, len(head)
        return head, cells.count() if in_use else self._registered
