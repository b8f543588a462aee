"""The smallest changes that free a cell, each confirmed by the real check."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal

import numpy as np

from arrangements.arrangement import Signal
from arrangements.cells import CellData
from arrangements.check import check_cell, trials_by_way
from arrangements.context import CheckError, Context
from arrangements.doubts.weighing import readings_of
from arrangements.pci_offers import NEARBY_KM, offered_pci
from arrangements.regime import Standing, departures, standing_of
from arrangements.results import round_margin
from arrangements.trials import Trial, least_margin_db

__all__ = ["NEARBY_KM", "Fix", "Kind", "find_fixes", "power_to_spare_db"]

Kind = Literal["power", "downtilt", "azimuth", "pci", "synchronisation", "pair"]
_Changes = dict[str, Any]

_POWERS: dict[Signal, tuple[str, str]] = {
    "data": ("eirp_dbm", "e.i.r.p."),
    "ssb": ("ssb_eirp_dbm", "SSB e.i.r.p."),
}
_TILTS = ("electrical_tilt_deg", "mechanical_tilt_deg")
_STEEPEST_TILT_DEG = 20
# Steps for a pair in which neither change can be found from the other.
_COARSE_TILT_TENTHS, _COARSE_TURN_DEG = 20, 15
_WORTHWHILE_DB = 1  # a pair must save this much power to be offered, or to displace a smaller one


@dataclass(frozen=True)
class Fix:
    kind: Kind
    helps: bool
    text: str
    changes: _Changes = field(default_factory=dict)  # new values, by column of the station file
    margin_db: float | None = None  # with those changes
    marginal: bool = False  # whether the cell would be free but marginal


@dataclass(frozen=True)
class _Step:
    """A change, and the sentences that ask for it."""

    changes: _Changes
    advice: str

    def __add__(self, other: "_Step") -> "_Step":
        return _Step(self.changes | other.changes, f"{self.advice} {other.advice}".strip())


def find_fixes(
    cell: CellData, context: Context, *, neighbours: Iterable[CellData] = ()
) -> list[Fix]:
    """One of each single kind for a cell that needs coordination; none for any other.

    The best pair of changes comes last, if it costs less power than any single one. No PCI is
    offered that one of the `neighbours` within `NEARBY_KM` uses.
    """
    standing = standing_of(cell, context)
    if standing is None:
        return []
    search = _Search(cell, context)
    if least_margin_db(search.trials) >= 0:
        return []
    pci = _own_pci(cell, standing, neighbours)
    synchronisation = _synchronisation(cell, standing, context)
    offers: list[tuple[Kind, _Step | str, str]] = [
        ("power", search.power_cut(), "Lowering the power"),
        ("downtilt", search.downtilt(), "More downtilt"),
        ("azimuth", search.azimuth(), "Turning the antenna"),
        ("pci", _pci_is_no_help(standing) or pci, "A preferential PCI"),
        ("synchronisation", synchronisation, "Synchronised operation"),
    ]
    fixes = [_confirmed(cell, context, *offer) for offer in offers]
    helping = {fix.kind for fix in fixes if fix.helps}
    if helping & {"pci", "synchronisation"}:
        return fixes
    level_raising = _level_raising(standing, synchronisation, pci)
    if helping & {"downtilt", "azimuth"}:
        # These move power away from the cell's users, so only a pair that costs nothing is better.
        pair = next((step for step in level_raising if search.is_freed_by(step)), None)
    else:
        pair = _best_pair(search, level_raising)
    return fixes if pair is None else [*fixes, _confirmed(cell, context, "pair", pair, "The pair")]


def power_to_spare_db(cell: CellData, context: Context) -> float | None:
    """By how much a free cell's powers may rise, to 0.1 dB. None for any other cell."""
    result = check_cell(cell, context)
    if result.verdict != "free" or result.margin_db is None:
        return None
    spare_db = round_margin(result.margin_db)
    raised = {
        column: getattr(cell, column) + spare_db
        for column, _ in _POWERS.values()
        if getattr(cell, column) is not None
    }
    confirmed = check_cell(replace(cell, **raised), context).verdict == "free"
    return spare_db if confirmed else max(round(spare_db - 0.1, 1), 0)


def _confirmed(
    cell: CellData, context: Context, kind: Kind, step: _Step | str, subject: str
) -> Fix:
    """Here and below, a text in place of a step says why there is no such change."""
    if isinstance(step, str):
        return Fix(kind, False, step)
    result = check_cell(replace(cell, **step.changes), context)
    if result.verdict == "free":
        text = step.advice + (" The cell would be free, but marginal." if result.marginal else "")
        return Fix(kind, True, text, step.changes, result.margin_db, result.marginal)
    over_db = -round_margin(result.margin_db or 0)
    text = f"{subject} alone does not free the cell: it would be {over_db:.1f} dB over."
    return Fix(kind, False, text, margin_db=result.margin_db)


def _pci_is_no_help(standing: Standing) -> str:
    rows = standing.arrangement.levels_for(standing.regime, preferential=True)
    if all(row.pci == "any" for row in rows):
        return f"The level for {standing.regime} cells is the same on every PCI."
    return ""


def _own_pci(cell: CellData, standing: Standing, neighbours: Iterable[CellData]) -> _Step | str:
    party = standing.arrangement.parties[standing.country]
    if standing.preferential:
        return f"The PCI is already preferential to {party.country}."
    if not party.pci_sets:
        return f"No PCI is preferential to {party.country}."
    pci = offered_pci(cell, standing.arrangement, party.code, neighbours)
    if pci is None:
        return f"Every PCI of {party.country}'s sets is in use within {NEARBY_KM} km."
    advice = f"Use a PCI of {party.country}'s sets {', '.join(party.pci_sets)}, such as {pci}."
    return _Step({"pci": pci}, advice)


def _synchronisation(cell: CellData, standing: Standing, context: Context) -> _Step | str:
    if standing.regime == "synchronised":
        return "The cell is already synchronised."
    arrangement, rules = standing.arrangement, standing.arrangement.synchronised
    frame = {
        "slot_pattern": rules.slot_pattern,
        "special_slot": rules.special_slot,
        "scs_khz": rules.scs_khz,
        "clock_offset_us": 0.0,
    }
    stated = {k: v for k, v in frame.items() if getattr(cell, k) not in (None, "")}
    changes: _Changes = {"synchronised": True, **stated}
    changed = replace(cell, **changes)
    causes = departures(changed, arrangement)
    if not causes and (standing_of(changed, context) or standing).regime != "synchronised":
        causes = ["the other side uses this block unsynchronised"]
    if causes:
        return f"The cell cannot count as synchronised: {'; '.join(causes)}."
    advice = f"Synchronise the cell, with the frame of {arrangement.clauses['frame']}."
    return _Step(changes, advice)


def _level_raising(
    standing: Standing, synchronisation: _Step | str, pci: _Step | str
) -> list[_Step]:
    """The changes that raise the level and cost no coverage; both together come last."""
    steps = [pci] if isinstance(pci, _Step) and not _pci_is_no_help(standing) else []
    if isinstance(synchronisation, _Step):
        steps.append(synchronisation)
        if isinstance(pci, _Step):
            steps.append(synchronisation + pci)
    return steps


def _best_pair(search: "_Search", level_raising: list[_Step]) -> _Step | None:
    """The pair that needs the least cut in power. Of pairs that cost alike, the first counts."""
    best, to_beat_db = None, -least_margin_db(search.trials)
    for step in _pairs(search, level_raising):
        if (after := search.after(step)) is None:
            continue
        cut_db = max(-least_margin_db(after.trials), 0)
        if cut_db == 0:
            return step
        if cut_db <= to_beat_db - _WORTHWHILE_DB:
            best, to_beat_db = step + after.power_cut(), cut_db
    return best


def _pairs(search: "_Search", level_raising: list[_Step]) -> Iterator[_Step]:
    """The least harmful first. The cut in power that a step still needs is its other half."""
    yield from level_raising
    for step in level_raising:
        both = {"synchronised", "pci"} <= step.changes.keys()
        if not both and (after := search.after(step)):
            moves = after.downtilt(), after.azimuth()
            yield from (step + move for move in moves if isinstance(move, _Step))
    tilts, turns = list(search.tilts(_COARSE_TILT_TENTHS)), list(search.turns(_COARSE_TURN_DEG))
    if both_moves := search.first_that_frees(turn + tilt for turn, tilt in product(turns, tilts)):
        yield both_moves
    yield from (*tilts, *turns)


class _Search:
    """Looks for changes to the power and the aim of one cell."""

    def __init__(self, cell: CellData, context: Context) -> None:
        self._cell, self._context = cell, context
        # By way and signal, points that have failed: azimuth, elevation, and the most gain allowed.
        self._witnesses: dict[tuple[bool, Signal], list[tuple[float, float, float]]] = {}
        self.trials = self._tried(cell)

    def after(self, step: _Step) -> "_Search | None":
        """None if the changed cell cannot be checked, as for a tilt that has no pattern file."""
        try:
            return _Search(replace(self._cell, **step.changes), self._context)
        except CheckError:
            return None

    def is_freed_by(self, step: _Step) -> bool:
        after = self.after(step)
        return after is not None and least_margin_db(after.trials) >= 0

    def power_cut(self) -> _Step:
        changes, steps = {}, []
        for signal, (column, name) in _POWERS.items():
            margins_db = [t.result.margin_db for t in self.trials if t.result.signal == signal]
            if min(margins_db, default=0) < 0:
                cut_db = -round_margin(min(margins_db) - 1e-6)
                changes[column] = round(getattr(self._cell, column) - cut_db, 9)
                steps.append(f"the {name} by {cut_db:.1f} dB to {changes[column]:g} dBm")
        return _Step(changes, f"Lower {' and '.join(steps)}.")

    def downtilt(self) -> _Step | str:
        none = f"No electrical or mechanical downtilt up to {_STEEPEST_TILT_DEG}° frees the cell."
        return self.first_that_frees(self.tilts(1)) or none

    def azimuth(self) -> _Step | str:
        if self._cell.azimuth_deg is None:
            return "The cell is omnidirectional, so turning it cannot help."
        return self.first_that_frees(self.turns(1)) or "No azimuth frees the cell."

    def tilts(self, step_tenths: int) -> Iterator[_Step]:
        cell, library = self._cell, self._context.patterns
        # One pattern file holds one electrical tilt, and the check knows the antenna at no other.
        fixed = library and cell.pattern and not library.is_model(cell.pattern)
        columns = ["mechanical_tilt_deg"] if fixed and cell.ssb_eirp_dbm is None else _TILTS
        for tenths in range(step_tenths, 10 * (90 + _STEEPEST_TILT_DEG) + 1, step_tenths):
            for column in columns:
                tilt_deg = round((getattr(cell, column) or 0) + tenths / 10, 9)
                if tilt_deg <= _STEEPEST_TILT_DEG:
                    kind = column.split("_")[0]
                    advice = f"Add {tenths / 10:.1f}° of {kind} downtilt, to {tilt_deg:g}°."
                    yield _Step({column: tilt_deg}, advice)

    def turns(self, step_deg: int) -> Iterator[_Step]:
        if self._cell.azimuth_deg is None:
            return
        for degrees in range(step_deg, 181, step_deg):
            for turn_deg, way in ((degrees, "clockwise"), (-degrees, "anticlockwise")):
                azimuth_deg = round((self._cell.azimuth_deg + turn_deg) % 360, 9)
                advice = f"Turn the antenna {degrees}° {way}, to {azimuth_deg:g}°."
                yield _Step({"azimuth_deg": azimuth_deg}, advice)

    def first_that_frees(self, steps: Iterable[_Step]) -> _Step | None:
        """Most steps still fail at a point that failed before, and need no search of the line.

        That holds only for steps that move the antenna, and leave the levels as they are.
        """
        for step in steps:
            changed = replace(self._cell, **step.changes)
            try:
                if self._fails_at_a_witness(changed):
                    continue
            except CheckError:
                continue  # the antenna's model has no pattern file for this tilt
            if least_margin_db(self._tried(changed)) >= 0:
                return step
        return None

    def _tried(self, cell: CellData) -> list[Trial]:
        """The tests of every reading. Those that fail become witnesses."""
        standing = standing_of(cell, self._context)
        assert standing is not None  # no fix moves a cell or its block
        trials = [trial for way in trials_by_way(cell, standing, self._context) for trial in way]
        for trial in trials:
            if not (test := trial.result).passed:
                witness = test.azimuth_deg, test.elevation_deg, trial.gain_db + test.margin_db
                self._witnesses.setdefault((test.aas, test.signal), []).append(witness)
        return trials

    def _fails_at_a_witness(self, cell: CellData) -> bool:
        for reading in readings_of(cell, self._context):
            for emission in reading.emissions(self._context):
                if witnesses := self._witnesses.get((emission.aas, emission.signal)):
                    azimuth_deg, elevation_deg, allowed_db = np.array(witnesses).T
                    if (emission.antenna.gain_db(azimuth_deg, elevation_deg) > allowed_db).any():
                        return True
        return False
