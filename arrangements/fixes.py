"""The smallest changes that free a cell, each confirmed by the real check."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from arrangements.fix_search import POWERS, Search, Step
from arrangements.pci_offers import NEARBY_KM, offered_pci
from arrangements.regime import RegimeStanding, departures, standing_of
from arrangements.results import round_margin

__all__ = ["NEARBY_KM", "Fix", "Kind", "find_fixes", "fixes_by", "power_to_spare_db"]

Kind = Literal["power", "downtilt", "azimuth", "pci", "synchronisation", "block", "pair"]

_SUBJECTS: dict[Kind, str] = {
    "power": "Lowering the power",
    "downtilt": "More downtilt",
    "azimuth": "Turning the antenna",
    "pci": "A preferential PCI",
    "synchronisation": "Synchronised operation",
    "block": "A preferential block",
    "pair": "The pair",
}
# Steps for a pair in which neither change can be found from the other.
_COARSE_TILT_TENTHS, _COARSE_TURN_DEG = 20, 15
_RASTER_MHZ = 0.2  # the channel raster of GSM and UMTS, and twice that of LTE
_WORTHWHILE_DB = 1  # a pair must save this much power to be offered, or to displace a smaller one


@dataclass(frozen=True)
class Fix:
    kind: Kind
    helps: bool
    text: str
    changes: dict[str, Any] = field(default_factory=dict)  # new values, by the file's column
    margin_db: float | None = None  # with those changes
    marginal: bool = False  # whether the cell would be free but marginal


def find_fixes(
    cell: CellData, context: Context, *, neighbours: Iterable[CellData] = ()
) -> list[Fix]:
    """One of each single kind for a cell that needs coordination; none for any other.

    A PCI, synchronisation and a block are kinds only where the cell's arrangement has them. The
    best pair of changes comes last, if it costs less power than any single one. No PCI is offered
    that one of the `neighbours` within `NEARBY_KM` uses.
    """
    if standing_of(cell, context) is None:
        return []
    return fixes_by(Search(cell, context), neighbours)


def fixes_by(
    search: Search, neighbours: Iterable[CellData] = (), *, same_block: bool = False
) -> list[Fix]:
    """As `find_fixes`, for whatever the search holds the cell to."""
    cell, context = search.cell, search.context
    standing = standing_of(cell, context)
    if standing is None or search.margin_db >= 0:
        return []
    # The changes that raise the level and cost no coverage. None: the arrangement has no such.
    pci = _own_pci(cell, standing, neighbours)
    pci_alone = pci and (_pci_is_no_help(cell, standing) or pci)
    synchronisation = _synchronisation(cell, standing, context)
    block = None if same_block else _own_block(cell, standing, context)
    steps: dict[Kind, Step | str | None] = {
        "power": search.power_cut(),
        "downtilt": search.downtilt(),
        "azimuth": search.azimuth(),
        "pci": pci_alone,
        "synchronisation": synchronisation,
        "block": block,
    }
    fixes = [_confirmed(search, kind, step) for kind, step in steps.items() if step]
    helping = {fix.kind for fix in fixes if fix.helps}
    if helping & {"pci", "synchronisation"}:
        return fixes
    singles = _only_steps(pci_alone, synchronisation, block)
    with_pci = [a + b for a, b in product(_only_steps(synchronisation, block), _only_steps(pci))]
    if helping & {"downtilt", "azimuth", "block"}:
        # These cost the cell's users or its frequency, so only a pair that costs nothing is better.
        pair = None if "block" in helping else next(filter(search.is_freed_by, with_pci), None)
    else:
        pair = _best_pair(search, singles, with_pci)
    return fixes if pair is None else [*fixes, _confirmed(search, "pair", pair)]


def power_to_spare_db(cell: CellData, context: Context) -> float | None:
    """By how much a free cell's powers may rise, to 0.1 dB. None for any other cell."""
    result = check_cell(cell, context)
    if result.verdict != "free" or result.margin_db is None:
        return None
    spare_db = round_margin(result.margin_db)
    raised = {
        column: getattr(cell, column) + spare_db
        for column, _ in POWERS.values()
        if getattr(cell, column) is not None
    }
    confirmed = check_cell(replace(cell, **raised), context).verdict == "free"
    return spare_db if confirmed else max(round(spare_db - 0.1, 1), 0)


def _confirmed(search: Search, kind: Kind, step: Step | str) -> Fix:
    """Here and below, a text in place of a step says why there is no such change."""
    if isinstance(step, str):
        return Fix(kind, False, step)
    try:
        margin_db, marginal = search.outcome_of(step)
    except CheckError as error:  # as for a block in which its antenna has no pattern
        return Fix(kind, False, f"{_SUBJECTS[kind]} cannot be checked: {error.cause}")
    if margin_db >= 0:
        text = step.advice + (" The cell would be free, but marginal." if marginal else "")
        return Fix(kind, True, text, step.changes, margin_db, marginal)
    over_db = -round_margin(margin_db)
    text = f"{_SUBJECTS[kind]} alone does not free the cell: it would be {over_db:.1f} dB over."
    return Fix(kind, False, text, margin_db=margin_db)


def _only_steps(*found: Step | str | None) -> list[Step]:
    return [each for each in found if isinstance(each, Step)]


def _pci_is_no_help(cell: CellData, standing: RegimeStanding) -> str:
    if standing.levels_depend_on(cell, "preferential_pci"):
        return ""
    cells = f"{standing.regime} cells" if standing.regime else "this cell"
    return f"The level for {cells} is the same on every PCI."


def _own_pci(
    cell: CellData, standing: RegimeStanding, neighbours: Iterable[CellData]
) -> Step | str | None:
    plan, party = standing.arrangement.pci, standing.arrangement.parties[standing.country]
    if plan is None or cell.technology not in plan.highest:
        return None
    if standing.preferential:
        return f"The PCI is already preferential to {party.country}."
    if not party.pci_sets:
        return f"No PCI is preferential to {party.country}."
    pci = offered_pci(cell, standing.arrangement, party.code, neighbours)
    if pci is None:
        return f"Every PCI of {party.country}'s sets is in use within {NEARBY_KM} km."
    advice = f"Use a PCI of {party.country}'s sets {', '.join(party.pci_sets)}, such as {pci}."
    return Step({"pci": pci}, advice)


def _synchronisation(
    cell: CellData, standing: RegimeStanding, context: Context
) -> Step | str | None:
    arrangement, rules = standing.arrangement, standing.arrangement.synchronised
    if rules is None:
        return None
    if standing.regime == "synchronised":
        return "The cell is already synchronised."
    frame = {
        "slot_pattern": rules.slot_pattern,
        "special_slot": rules.special_slot,
        "scs_khz": rules.scs_khz,
        "clock_offset_us": 0.0,
    }
    stated = {k: v for k, v in frame.items() if getattr(cell, k) not in (None, "")}
    changes: dict[str, Any] = {"synchronised": True, **stated}
    changed = replace(cell, **changes)
    causes = departures(changed, arrangement)
    if not causes and (standing_of(changed, context) or standing).regime != "synchronised":
        causes = ["the other side uses this block unsynchronised"]
    if causes:
        return f"The cell cannot count as synchronised: {'; '.join(causes)}."
    source = arrangement.clauses["frame"] or "the arrangement"
    return Step(changes, f"Synchronise the cell, with the frame of {source}.")


def _own_block(cell: CellData, standing: RegimeStanding, context: Context) -> Step | str | None:
    """The nearest frequency at which the whole block is preferential to the cell's Party."""
    party = standing.arrangement.parties[standing.country]
    if not party.blocks_mhz:
        return None
    if standing.kind_of(cell).preferential_block:
        return f"The block is already preferential to {party.country}."
    if not standing.levels_depend_on(cell, "preferential_block"):
        return "The level for this cell is the same in every block."
    centres_mhz = filter(None, (_centre_within(span, cell) for span in party.blocks_mhz))
    for centre_mhz in sorted(centres_mhz, key=lambda mhz: abs(mhz - cell.frequency_mhz)):
        changes: dict[str, Any] = {"frequency_mhz": centre_mhz}
        if cell.aligned is False:  # this was stated of the old frequency
            changes["aligned"] = True
        if cell.ssb_frequency_mhz is not None:
            shift_mhz = centre_mhz - cell.frequency_mhz
            changes["ssb_frequency_mhz"] = round(cell.ssb_frequency_mhz + shift_mhz, 6)
        if standing_of(moved := replace(cell, **changes), context):
            low_mhz, high_mhz = moved.block_mhz
            advice = (
                f"Move to a block that is preferential to {party.country}, such as "
                f"{low_mhz:.10g}–{high_mhz:.10g} MHz, if the operator holds the right to it."
            )
            return Step(changes, advice)
    return f"No preferential block of {party.country} holds {cell.bandwidth_mhz:g} MHz."


def _centre_within(span_mhz: tuple[float, float], cell: CellData) -> float | None:
    """The nearest centre at which the span holds the cell, on its channel raster if possible."""
    lowest_mhz = round(span_mhz[0] + cell.bandwidth_mhz / 2, 6)
    highest_mhz = round(span_mhz[1] - cell.bandwidth_mhz / 2, 6)
    nearest_mhz = min(max(cell.frequency_mhz, lowest_mhz), highest_mhz)
    shift_mhz = nearest_mhz - cell.frequency_mhz
    steps = math.ceil(round(abs(shift_mhz) / _RASTER_MHZ, 6))
    on_raster_mhz = round(cell.frequency_mhz + math.copysign(steps * _RASTER_MHZ, shift_mhz), 6)
    return next((f for f in (on_raster_mhz, nearest_mhz) if lowest_mhz <= f <= highest_mhz), None)


def _best_pair(search: Search, singles: list[Step], with_pci: list[Step]) -> Step | None:
    """The pair that needs the least cut in power. Of pairs that cost alike, the first counts."""
    best, to_beat_db = None, -search.margin_db
    for step in _pairs(search, singles, with_pci):
        if (after := search.after(step)) is None:
            continue
        cut_db = max(-after.margin_db, 0)
        if cut_db == 0:
            return step
        if cut_db <= to_beat_db - _WORTHWHILE_DB:
            best, to_beat_db = step + after.power_cut(), cut_db
    return best


def _pairs(search: Search, singles: list[Step], with_pci: list[Step]) -> Iterator[Step]:
    """The least harmful first. The cut in power that a step still needs is its other half."""
    yield from (*singles, *with_pci)
    for step in singles:
        if after := search.after(step):
            yield from (step + move for move in _only_steps(after.downtilt(), after.azimuth()))
    tilts, turns = list(search.tilts(_COARSE_TILT_TENTHS)), list(search.turns(_COARSE_TURN_DEG))
    if both_moves := search.first_that_frees(turn + tilt for turn, tilt in product(turns, tilts)):
        yield both_moves
    yield from (*tilts, *turns)
