from stations.models import Cell
from stations.services.cells import save_cells
from stations.services.checks import run_chunk
from stations.services.comparison import compare_cells
from stations.services.marginal import accept_marginal
from stations.services.queue import due_ids
from tests.support import patterns
from tests.support.cells import cell_data
from tests.support.people import ENGINEER


def work_off_checks():
    while due := due_ids():
        for chunk_id in due:
            run_chunk(chunk_id)


def register(*cells, checked=True):
    """Saves CellData through the real services, and returns the stored cells in that order."""
    ids = save_cells(comparison=compare_cells(cells), actor=ENGINEER).cell_ids
    if checked:
        work_off_checks()
    stored = Cell.objects.select_related("latest_check").in_bulk(ids)
    return [stored[pk] for pk in ids]


def msi(name="Example panel", front_db=0.0):
    """An invented pattern, 65° by 7°. With `front_db` its peak is at the back instead."""

    def loss_db(angle_deg, width_deg=65):
        return min(12 * (angle_deg / width_deg) ** 2, 30)

    horizontal = (lambda angle: 0 if abs(angle) > 150 else front_db) if front_db else loss_db
    return patterns.msi(horizontal, lambda angle: loss_db(angle, 7), f"NAME {name}\nGAIN 17 dBi")


def synchronised(**changes):
    """Free on its own PCI, but far over the unsynchronised level."""
    values = {"technology": "NR", "synchronised": True, "eirp_dbm": 55, "effective_height_m": 40}
    return cell_data(**(values | changes))


def marginal(**changes):
    """Free by a few dB on an assumed effective height."""
    return cell_data(**({"eirp_dbm": 28} | changes))


def accept(*cells, reason="The land is flat."):
    seen = {cell.pk: (cell.revision, cell.basis) for cell in cells}
    accept_marginal(seen=seen, reason=reason, actor=ENGINEER)
    return [Cell.objects.get(pk=cell.pk) for cell in cells]


def estonian(**changes):
    """Unsynchronised, in the border area, on the block of `cell_data()`."""
    place = {"site": "Example Valga", "latitude": 57.85, "longitude": 26.1, "pci": 200}
    return cell_data(**(place | {"cell": "EE-1", "operator": "Example EST B"} | changes))
