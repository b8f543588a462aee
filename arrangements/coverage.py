"""What a coordination covers. The Arrangement does not say, so all of this is our choice.

A change keeps the cover if block, technology, synchronisation and PCI stay, the site moves under
30 m, and wherever on the tested lines the new field is over the level, it is at most 0.1 dB above
the coordinated one.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from arrangements.cells import COLUMNS, CellData
from arrangements.context import Context
from arrangements.doubts.weighing import readings_of
from arrangements.emissions import Emission, ways
from arrangements.limits import Limit, limits_for
from arrangements.regime import RegimeStanding, own_regime, standing_of
from arrangements.surveys import coast_of, coverage_of, link_of, naming
from radio.arrays import Floats
from radio.coverage import REFERENCE_EIRP_DBM, Coverage
from radio.earth import GEOD, Site
from radio.routes import Fan, fan_to

MOVE_M = 30  # a notice states whole seconds, and a second of latitude is about this long
RISE_DB = 0.1  # results are stated to this precision

_Source = tuple[CellData, Emission]  # a signal of a cell under one reading


@dataclass(frozen=True)
class Cover:
    kept: bool
    why: str = ""  # in sentences; empty for a cell that has not changed


@dataclass(frozen=True)
class _Rise:
    db: float  # infinite for a signal that was not coordinated at all
    signal: str
    line: str  # its title


# Any other column, one added later too, may change the field.
_FREE_TO_CHANGE = {
    "site", "cell", "operator", "in_service", "site_altitude_m", "eirp_dbm", "ssb_eirp_dbm",
}  # fmt: skip


def terms_digest(cell: CellData) -> str:
    """Equal for cells with the same place, block, technology, synchronisation, PCI and antenna."""
    terms = {name: getattr(cell, name) for name in COLUMNS if name not in _FREE_TO_CHANGE}
    terms["synchronised"] = bool(cell.synchronised)
    terms["aligned"] = False if cell.aligned is False else None  # empty counts as aligned
    terms["ssb_stated"] = cell.ssb_eirp_dbm is not None
    for tilt in ("mechanical_tilt_deg", "electrical_tilt_deg"):
        terms[tilt] = terms[tilt] or 0
    if cell.technology == "LTE":
        terms["aas"] = bool(cell.aas)
    if terms["aas"] is False:
        del terms["radius_km"]  # it shapes the field of an AAS only
    stated = {
        name: value if isinstance(value, str) else round(float(value), 7) + 0.0
        for name, value in terms.items()
        if value not in (None, "")
    }
    return hashlib.sha256(json.dumps(stated, sort_keys=True).encode()).hexdigest()[:32]


def covers(coordinated: CellData, cell: CellData) -> bool:
    """The same cell at no more power, which needs no field computed. Patterns go by name here."""
    return coordinated == cell or (
        terms_digest(coordinated) == terms_digest(cell)
        and cell.eirp_dbm <= coordinated.eirp_dbm
        and (cell.ssb_eirp_dbm or 0) <= (coordinated.ssb_eirp_dbm or 0)
    )


def is_another_station(coordinated: CellData, cell: CellData) -> str:
    """Why the block, the technology or the site is no longer the same; or "" if all are."""
    if coordinated.block_mhz != cell.block_mhz:
        return "The block has changed."
    if coordinated.technology != cell.technology:
        return "The technology has changed."
    ends = coordinated.longitude, coordinated.latitude, cell.longitude, cell.latitude
    if (moved_m := GEOD.inv(*ends)[2]) >= MOVE_M:
        return f"The site has moved by {moved_m:.0f} m."
    return ""


def cover_of(
    coordinated: CellData,
    cell: CellData,
    context: Context,
    *,
    coordinated_in: Context | None = None,
    everywhere: bool = False,
) -> Cover:
    """Whether the cover holds, and why. Raises `CheckError` if a field cannot be computed.

    `coordinated_in` is today's context with the patterns that were coordinated. With `everywhere`,
    the field must not rise even where it is under the level: a marginal cell may be over it.
    """
    if why := is_another_station(coordinated, cell) or _other_terms(coordinated, cell, context):
        return Cover(False, why)
    standing = standing_of(cell, context)
    if standing is None:
        return Cover(False, "The cell has changed, and no arrangement in force covers it.")
    with naming(cell):
        old = _sources(coordinated, coordinated_in or context)
        rises = _rises(old, _sources(cell, context), standing, context, everywhere)
        worst = max(rises, key=lambda rise: rise.db, default=None)
    if worst is None:
        return Cover(True, "The field is nowhere over the level.")
    if worst.db <= RISE_DB:
        where = "On the tested lines" if everywhere else "Where it is over the level"
        by = f"at most {worst.db:.2f} dB" if round(worst.db, 2) > 0 else "no"
        return Cover(True, f"{where}, the field is {by} higher than before.")
    if worst.db == inf:
        return Cover(False, "The request stated no SSB, and the cell's SSB needs coordination.")
    field = "SSB's field" if worst.signal == "ssb" else "field"
    by = f"{worst.db:.{1 if worst.db >= 1 else 2}f} dB"
    return Cover(False, f"The {field} at the {worst.line} is up to {by} higher than before.")


def _other_terms(coordinated: CellData, cell: CellData, context: Context) -> str:
    arrangement = context.arrangement_for(cell)
    was, now = ((bool(c.synchronised), own_regime(c, arrangement)) for c in (coordinated, cell))
    if arrangement.synchronised and was != now:
        return "The synchronisation has changed."
    if (coordinated.aligned is False) != (cell.aligned is False):
        return "The alignment of the centre frequency has changed."
    if coordinated.pci != cell.pci:
        return "The PCI has changed."
    if coordinated.ssb_eirp_dbm is not None and cell.ssb_eirp_dbm is None and True in ways(cell):
        return "The SSB power is no longer stated, so it may be higher."
    return ""


def _sources(cell: CellData, context: Context) -> list[_Source]:
    readings = readings_of(cell, context)
    return [(each.cell, emission) for each in readings for emission in each.emissions(context)]


def _rises(
    old: list[_Source],
    new: list[_Source],
    standing: RegimeStanding,
    context: Context,
    everywhere: bool,
) -> Iterator[_Rise]:
    """For each test of each reading, the most by which the field is above the coordinated one.

    Where the coordinated cell could be read in several ways, the worse counted in its request. So
    its field at a point is the highest of its readings.
    """
    for cell, emission in new:
        same_signal = [each for each in old if each[1].signal == emission.signal]
        if emission.aas:  # a median is not held against the peak that another row tested
            same_signal = [each for each in same_signal if not each[1].at_peak]
        for limit in limits_for(cell, standing, emission):
            floor_dbuvm = -inf if everywhere else limit.dbuvm
            points = _points_over(floor_dbuvm, (cell, emission), old, limit, standing, context)
            if points is None:
                continue
            fan = _fan(cell, points, standing)
            now = _field_dbuvm((cell, emission), fan, standing, context)
            before = np.full_like(now, -inf)
            for source in same_signal:
                # A point on the coast must not be on land from one site and at sea from the other.
                old_fan = replace(_fan(source[0], points, standing), on_sea=fan.on_sea)
                before = np.maximum(before, _field_dbuvm(source, old_fan, standing, context))
            line = standing.arrangement.line_title(limit.line, limit.inside_km)
            yield _Rise(round(float((now - before).max()), 6), emission.signal, line)


def _points_over(
    floor_dbuvm: float,
    source: _Source,
    old: list[_Source],
    limit: Limit,
    standing: RegimeStanding,
    context: Context,
) -> tuple[Floats, Floats] | None:
    """The latitudes and longitudes on the limit's line at which the field is over the floor."""
    cell, emission = source
    antennas = [emission.antenna, *(each.antenna for _cell, each in old)]
    finest = min(antennas, key=lambda antenna: antenna.resolution_deg)
    coverage = coverage_of(cell, standing, limit.line, finest, context, limit.inside_km)
    for_1_kw = floor_dbuvm - emission.eirp_dbm + REFERENCE_EIRP_DBM
    if floor_dbuvm > -inf and coverage.highest_over(emission.antenna, for_1_kw) is None:
        return None
    samples = np.arange(len(coverage.fan.distance_km))
    over = samples[coverage.field_dbuvm(emission.antenna, samples) > for_1_kw]
    return coverage.track.locate(over)[:2] if len(over) else None


def _fan(cell: CellData, points: tuple[Floats, Floats], standing: RegimeStanding) -> Fan:
    site = Site(cell.latitude, cell.longitude)
    return fan_to(site, *points, coast_of(standing.arrangement.geography))


def _field_dbuvm(source: _Source, fan: Fan, standing: RegimeStanding, context: Context) -> Floats:
    cell, emission = source
    coverage = Coverage(fan, link_of(cell, standing.arrangement, context))
    for_1_kw = coverage.field_dbuvm(emission.antenna, np.arange(len(fan.distance_km)))
    return for_1_kw + (emission.eirp_dbm - REFERENCE_EIRP_DBM)
