"""The cells of the register that an operator arrangement covers (4.1)."""

from operators.services.levels import levels_of
from operators.validity import Validity
from stations.models import Cell
from stations.models.cells import IN_USE
from stations.services.rows import with_data


def covered_by(validity: Validity) -> dict[int, str]:
    """Identifiers by id, in the list's order."""
    own, levels = validity.arrangement, levels_of(validity)
    names = {name.casefold() for level in levels for name in level.operators}
    spellings = Cell.objects.values_list("operator", flat=True).distinct()
    candidates = Cell.objects.filter(
        IN_USE,
        operator__in=[each for each in spellings if each.casefold() in names],
        frequency_mhz__range=(own.low_mhz, own.high_mhz),
    )
    rows = with_data(candidates.order_by("site", "cell", "pk"), "pk", "country")
    return {
        pk: cell.cell
        for cell, pk, country in rows
        if any(level.party == country and level.covers(cell) for level in levels)
    }
