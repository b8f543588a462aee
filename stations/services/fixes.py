"""What would free a cell of the register, given the cells around it."""

from collections.abc import Iterator
from math import cos, radians

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.fixes import NEARBY_KM, Fix, find_fixes
from stations.models import Cell
from stations.models.cells import IN_USE
from stations.services.rows import with_data

_LEAST_KM_PER_DEGREE = 110  # of latitude, so that the box is never too small


def fixes_among_neighbours(cell: CellData, context: Context) -> list[Fix]:
    """No PCI is offered that the mast, or a cell of either Party nearby, uses."""
    return find_fixes(cell, context, neighbours=neighbours_of(cell))


def neighbours_of(cell: CellData) -> Iterator[CellData]:
    """The cells of both Parties within `NEARBY_KM`, and some that are a little further."""
    north_deg = NEARBY_KM / _LEAST_KM_PER_DEGREE
    east_deg = north_deg / cos(radians(min(abs(cell.latitude) + north_deg, 89)))
    near = Cell.objects.filter(
        IN_USE,
        latitude__range=(cell.latitude - north_deg, cell.latitude + north_deg),
        longitude__range=(cell.longitude - east_deg, cell.longitude + east_deg),
    )
    return (data for (data,) in with_data(near))
