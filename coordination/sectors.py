"""Comparing two descriptions of the other Party's cells.

A name does not identify a cell: many sites call a sector "A", and one name is used on several
bands. A plain ITU notice gives no name at all, and it rounds the figures.
"""

from collections.abc import Iterable
from dataclasses import replace

from arrangements import spans
from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from radio.earth import GEOD

NOTICE_ROUNDING_DEG = 3e-4  # a notice states whole seconds
_ONE_MAST_M = 50  # a little more than that rounding
_CORRECTED_POSITION_M = 1000  # how far a site that keeps its name may move (our choice)


def covering(low_mhz: float, high_mhz: float, among: Iterable[Arrangement]) -> Arrangement | None:
    """The first arrangement whose band holds the whole block."""
    for arrangement in among:
        if spans.holds(arrangement.ranges_mhz, (low_mhz, high_mhz)):
            return arrangement
    return None


def blocks_overlap(one: CellData, other: CellData) -> bool:
    return one.block_mhz[0] < other.block_mhz[1] and other.block_mhz[0] < one.block_mhz[1]


def same_band(one: CellData, other: CellData, arrangement: Arrangement) -> bool:
    """The blocks overlap, or the arrangement covers both."""
    return blocks_overlap(one, other) or all(
        covering(*cell.block_mhz, [arrangement]) for cell in (one, other)
    )


def same_site(one: CellData, other: CellData) -> bool:
    """Both are on one mast, or they have one site name and lie within a kilometre."""
    apart_m = GEOD.inv(one.longitude, one.latitude, other.longitude, other.latitude)[2]
    same_name = one.site.casefold() == other.site.casefold()
    return bool(apart_m <= (_CORRECTED_POSITION_M if same_name else _ONE_MAST_M))


def same_site_and_band(one: CellData, other: CellData, arrangement: Arrangement) -> bool:
    return same_band(one, other, arrangement) and same_site(one, other)


def same_cell(one: CellData, other: CellData, arrangement: Arrangement) -> bool:
    """Operator, site, band and name all agree. The other values may differ."""
    same_names = (one.operator.casefold(), one.cell) == (other.operator.casefold(), other.cell)
    return same_names and same_site_and_band(one, other, arrangement)


def turn_deg(one: CellData, other: CellData) -> float:
    """The angle between the azimuths. An antenna with no azimuth is far from one that has one."""
    if one.azimuth_deg is None or other.azimuth_deg is None:
        return 0 if one.azimuth_deg == other.azimuth_deg else 180
    turn = abs(one.azimuth_deg - other.azimuth_deg) % 360
    return min(turn, 360 - turn)


def same_beam(one: CellData, other: CellData) -> bool:
    """One site, one direction and overlapping blocks: all that identifies a cell with no name."""
    return blocks_overlap(one, other) and turn_deg(one, other) < 1 and same_site(one, other)


def same_sector(one: CellData, other: CellData) -> bool:
    """Position, frequency and azimuth are equal, within a notice's rounding."""
    apart_deg = max(abs(one.latitude - other.latitude), abs(one.longitude - other.longitude))
    return (
        apart_deg <= NOTICE_ROUNDING_DEG
        and one.frequency_mhz == other.frequency_mhz
        and turn_deg(one, other) < 1
    )


def twins(one: CellData, other: CellData) -> bool:
    """Near enough to be one sector in a notice and in the station file that came with it.

    Power and height may be rounded to whole numbers in either file.
    """
    return (
        same_sector(one, other)
        and abs(one.eirp_dbm - other.eirp_dbm) < 0.6
        and abs(one.height_m - other.height_m) < 1
        and abs(one.bandwidth_mhz - other.bandwidth_mhz) < 0.06
    )


def same_values(one: CellData, other: CellData) -> bool:
    """Every value is equal. A notice may add the site's altitude, which its station file lacks."""
    if one.site_altitude_m is None or other.site_altitude_m is None:
        one = replace(one, site_altitude_m=other.site_altitude_m)
    return one == other


def same_but_for_names(one: CellData, other: CellData) -> bool:
    renamed = replace(one, site=other.site, cell=other.cell, operator=other.operator)
    return same_values(renamed, other)


def describes(noticed: CellData, full: CellData) -> bool:
    """Every value that a plain notice states is true of the cell, within the notice's rounding."""
    tilt_deg = (full.mechanical_tilt_deg or 0) + (full.electrical_tilt_deg or 0)
    # For a cell that states no effective height, the check takes the height above ground.
    effective_m = full.height_m if full.effective_height_m is None else full.effective_height_m
    figures = [
        (noticed.eirp_dbm, full.eirp_dbm, 0.11),
        (noticed.bandwidth_mhz, full.bandwidth_mhz, 0.06),
        (noticed.height_m, full.height_m, 0.51),
        (noticed.effective_height_m, effective_m, 0.51),
        (noticed.mechanical_tilt_deg, tilt_deg, 0.11),
        (noticed.h_beamwidth_deg, full.h_beamwidth_deg, 0.51),
        (noticed.gain_dbi, full.gain_dbi, 0.11),
        (noticed.radius_km, full.radius_km, 0.51),
    ]
    # Files spell the slanted polarisations in many ways, so only H against V is a difference.
    polarisations = {noticed.polarisation.upper(), full.polarisation.upper()}
    months = {(day.year, day.month) for day in (noticed.in_service, full.in_service) if day}
    return (
        same_sector(noticed, full)
        and polarisations != {"H", "V"}
        and len(months) <= 1
        and all(
            stated is None or known is None or abs(stated - known) <= rounding
            for stated, known, rounding in figures
        )
    )
