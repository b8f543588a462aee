"""When two statements are about the same cell.

A cell of ours is known by its operator and name, so that it can move or change its block. The other
Party's names are not ours to keep unique, so their cells are known by site and band as well.
"""

from collections.abc import Iterable

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from radio.earth import GEOD

SiteKey = tuple[str, float, float]  # operator, latitude and longitude

# A position in whole minutes, or with two decimals, is up to about this far from the mast.
ROUNDING_KM = 1.0


def their_key(cell: CellData, arrangements: Iterable[Arrangement]) -> tuple[str, str, str, str]:
    """Operator, site, band and name."""
    return cell.operator, cell.site, band_of(cell, arrangements), cell.cell


def band_of(cell: CellData, arrangements: Iterable[Arrangement]) -> str:
    """The key of the first arrangement whose band the block overlaps, or "" if there is none."""
    for arrangement in arrangements:
        if arrangement.shared_mhz(cell.block_mhz) > 0:
            return arrangement.key
    return ""


def site_key(cell: CellData) -> SiteKey:
    return cell.operator, cell.latitude, cell.longitude


def distance_km(one: CellData, other: CellData) -> float:
    return float(GEOD.inv(one.longitude, one.latitude, other.longitude, other.latitude)[2]) / 1000
