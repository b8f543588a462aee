"""What a request must state about a cell (3.3), beyond the columns that every cell has."""

from collections import defaultdict
from collections.abc import Iterable

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.loading import shipped

_ALL_CELLS = {
    "effective_height_m": "effective antenna height",
    "polarisation": "polarisation",
    "electrical_tilt_deg": "electrical tilt",
    "mechanical_tilt_deg": "mechanical tilt",
    "gain_dbi": "antenna gain",
    "radius_km": "coverage radius",
    "in_service": "month of entry into service",
}
_NR = {"ssb_frequency_mhz": "SSB position"}
# Declaring a cell synchronised states both.
_UNSYNCHRONISED_NR = {"slot_pattern": "frame structure", "clock_offset_us": "clock reference"}


def missing_items(
    cells: Iterable[CellData], arrangement: Arrangement | None = None
) -> dict[str, list[str]]:
    """Each item that is not stated, with the names of the cells that lack it."""
    missing = defaultdict(list)
    for cell in cells:
        for column, item in _items_of(cell, arrangement or shipped()).items():
            if getattr(cell, column) in (None, ""):
                missing[item].append(cell.cell)
    return dict(missing)


def alignment_matters(cell: CellData, arrangement: Arrangement) -> bool:
    rows = arrangement.levels
    return any(row.aligned is not None and row.is_for(cell.technology) for row in rows)


def _items_of(cell: CellData, arrangement: Arrangement) -> dict[str, str]:
    items = dict(_ALL_CELLS)
    if arrangement.pci and cell.technology in arrangement.pci.highest:
        items["pci"] = "PCI"
    if alignment_matters(cell, arrangement):
        items["aligned"] = "alignment of the centre frequency"
    if cell.technology == "NR":
        items |= _NR
        if arrangement.synchronised and not cell.synchronised:
            items |= _UNSYNCHRONISED_NR
    return items
