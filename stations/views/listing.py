"""The ids of the cells that a list shows, in its order."""

from office.sorting import Sorting
from stations.forms.filters import CellFilter


class Listing:
    """For a `Paginator`. It skips ids, which an index holds, and never whole rows."""

    def __init__(
        self,
        chosen: CellFilter,
        sorting: Sorting,
        *,
        registered: int = 0,
        listed: int | None = None,
    ) -> None:
        """`listed` counts the chosen cells, if that is known. `registered` is deprecated."""
        self._chosen, self._sorting = chosen, sorting
        if listed is None and not chosen.fault:
            listed = chosen.cells().count()
        self._total = listed or 0

    def __len__(self) -> int:
        return self._total

    def __getitem__(self, rows: slice) -> tuple[int, ...]:
        if not self._total:
            return ()
        return tuple(self._sorting.apply(self._chosen.cells()).values_list("pk", flat=True)[rows])


HEAD_ROWS = 1000  # Deprecated: no part of a list is kept any longer.
