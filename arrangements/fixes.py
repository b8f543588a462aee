"""The smallest single change of each kind that frees a cell, each confirmed by the real check."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from arrangements.arrangement import Signal
from arrangements.cells import CellData
from arrangements.check import check_cell, trials_by_way
from arrangements.context import Context
from arrangements.emissions import Emission, emissions_of
from arrangements.regime import Standing, departures, standing_of
from arrangements.results import CheckResult, TestResult, round_margin

Kind = Literal["power", "downtilt", "azimuth", "pci", "synchronisation"]
_Changes = dict[str, Any]

_POWERS: dict[Signal, tuple[str, str]] = {
    "data": ("eirp_dbm", "e.i.r.p."),
    "ssb": ("ssb_eirp_dbm", "SSB e.i.r.p."),
}
_TILTS = ("electrical_tilt_deg", "mechanical_tilt_deg")
_STEEPEST_TILT_DEG = 20
NEARBY_KM = 30  # no PCI is offered that a cell within this distance uses


@dataclass(frozen=True)
class Fix:
    kind: Kind
    helps: bool
    text: str
    changes: _Changes = field(default_factory=dict)  # new values, by column of the station file
    margin_db: float | None = None  # with those changes


def find_fixes(
    cell: CellData, context: Context, *, neighbours: Iterable[CellData] = ()
) -> list[Fix]:
    """One of each kind for a cell that needs coordination; none for any other."""
    standing = standing_of(cell, context)
    if standing is None or check_cell(cell, context).verdict == "free":
        return []
    fixer = _Fixer(cell, standing, context)
    return [fixer.power(), fixer.downtilt(), fixer.azimuth(), fixer.pci(), fixer.synchronisation()]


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


class _Fixer:
    def __init__(self, cell: CellData, standing: Standing, context: Context) -> None:
        self._cell = cell
        self._standing = standing
        self._context = context
        self._tests = [
            trial.result for way in trials_by_way(cell, standing, context) for trial in way
        ]
        # By way and signal, points that have failed: azimuth, elevation, and the most gain allowed.
        self._witnesses: dict[tuple[bool, Signal], list[tuple[float, float, float]]] = {}
        self._remember(cell, self._tests)

    def power(self) -> Fix:
        changes, steps = {}, []
        for signal, (column, name) in _POWERS.items():
            margins_db = [test.margin_db for test in self._tests if test.signal == signal]
            if min(margins_db, default=0) < 0:
                cut_db = -round_margin(min(margins_db) - 1e-6)
                changes[column] = round(getattr(self._cell, column) - cut_db, 9)
                steps.append(f"the {name} by {cut_db:.1f} dB to {changes[column]:g} dBm")
        return self._tried("power", changes, f"Lower {' and '.join(steps)}.", "Lowering the power")

    def downtilt(self) -> Fix:
        candidates = (
            {column: tilt_deg}
            for tenths in range(1, 10 * (90 + _STEEPEST_TILT_DEG) + 1)
            for column in _TILTS
            if (tilt_deg := round(self._tilt_deg(column) + tenths / 10, 9)) <= _STEEPEST_TILT_DEG
        )
        changes = self._first_that_frees(candidates)
        if changes is None:
            text = (
                f"No electrical or mechanical downtilt up to {_STEEPEST_TILT_DEG}° frees the cell."
            )
            return Fix("downtilt", False, text)
        ((column, tilt_deg),) = changes.items()
        more_deg = tilt_deg - self._tilt_deg(column)
        text = f"Add {more_deg:.1f}° of {column.split('_')[0]} downtilt, to {tilt_deg:g}°."
        return self._tried("downtilt", changes, text, "More downtilt")

    def azimuth(self) -> Fix:
        now_deg = self._cell.azimuth_deg
        if now_deg is None:
            return Fix("azimuth", False, "The cell is omnidirectional, so turning it cannot help.")
        changes = self._first_that_frees(
            {"azimuth_deg": round((now_deg + turn_deg) % 360, 9)}
            for degrees in range(1, 181)
            for turn_deg in (degrees, -degrees)
        )
        if changes is None:
            return Fix("azimuth", False, "No azimuth frees the cell.")
        turn_deg = (changes["azimuth_deg"] - now_deg + 180) % 360 - 180
        way = "clockwise" if turn_deg > 0 else "anticlockwise"
        text = f"Turn the antenna {abs(turn_deg):.0f}° {way}, to {changes['azimuth_deg']:g}°."
        return self._tried("azimuth", changes, text, "Turning the antenna")

    def pci(self) -> Fix:
        arrangement, regime = self._standing.arrangement, self._standing.regime
        party, plan = arrangement.parties[self._standing.country], arrangement.pci
        if all(row.pci == "any" for row in arrangement.levels_for(regime, preferential=True)):
            return Fix("pci", False, f"The level for {regime} cells is the same on every PCI.")
        if self._standing.preferential:
            return Fix("pci", False, f"The PCI is already preferential to {party.country}.")
        now = self._cell.pci or 0
        # The same place in another set keeps the PCI's remainders, on which a network is planned.
        same_place = range(
            now % plan.set_size, plan.highest[self._cell.technology] + 1, plan.set_size
        )
        own = [pci for pci in same_place if plan.set_of(pci) in party.pci_sets]
        if not own:
            return Fix("pci", False, f"No PCI is preferential to {party.country}.")
        pci = min(own, key=lambda pci: abs(pci - now))
        text = f"Use a PCI of {party.country}'s sets {', '.join(party.pci_sets)}, such as {pci}."
        return self._tried("pci", {"pci": pci}, text, f"A PCI of {party.country}'s sets")

    def synchronisation(self) -> Fix:
        kind: Kind = "synchronisation"
        if self._standing.regime == "synchronised":
            return Fix(kind, False, "The cell is already synchronised.")
        arrangement, rules = self._standing.arrangement, self._standing.arrangement.synchronised
        frame = {
            "slot_pattern": rules.slot_pattern,
            "special_slot": rules.special_slot,
            "scs_khz": rules.scs_khz,
            "clock_offset_us": 0.0,
        }
        stated = {k: v for k, v in frame.items() if getattr(self._cell, k) not in (None, "")}
        changes: _Changes = {"synchronised": True, **stated}
        changed = replace(self._cell, **changes)
        causes = departures(changed, arrangement)
        if not causes and self._check(changes).regime != "synchronised":
            causes = ["the other side uses this block unsynchronised"]
        if causes:
            return Fix(kind, False, f"The cell cannot count as synchronised: {'; '.join(causes)}.")
        text = f"Synchronise the cell, with the frame of {arrangement.clauses['frame']}."
        return self._tried(kind, changes, text, "Synchronised operation")

    def _tilt_deg(self, column: str) -> float:
        return getattr(self._cell, column) or 0.0

    def _check(self, changes: _Changes) -> CheckResult:
        return check_cell(replace(self._cell, **changes), self._context)

    def _tried(self, kind: Kind, changes: _Changes, advice: str, subject: str) -> Fix:
        result = self._check(changes)
        if result.verdict == "free":
            return Fix(kind, True, advice, changes, result.margin_db)
        over_db = -round_margin(result.margin_db or 0)
        text = f"{subject} alone does not free the cell: it would be {over_db:.1f} dB over."
        return Fix(kind, False, text, margin_db=result.margin_db)

    def _first_that_frees(self, candidates: Iterable[_Changes]) -> _Changes | None:
        """Most candidates still fail at a point that failed before, and need no search."""
        for changes in candidates:
            changed = replace(self._cell, **changes)
            if not self._fails_at_a_witness(changed):
                result = check_cell(changed, self._context)
                if result.verdict == "free":
                    return changes
                self._remember(changed, result.tests)
        return None

    def _remember(self, cell: CellData, tests: Iterable[TestResult]) -> None:
        for test in (test for test in tests if not test.passed):
            antenna = self._emission(cell, test.aas, test.signal).antenna
            gain_db = antenna.gain_db(np.array([test.azimuth_deg]), np.array([test.elevation_deg]))
            witness = test.azimuth_deg, test.elevation_deg, float(gain_db[0]) + test.margin_db
            self._witnesses.setdefault((test.aas, test.signal), []).append(witness)

    def _fails_at_a_witness(self, cell: CellData) -> bool:
        for (aas, signal), witnesses in self._witnesses.items():
            azimuth_deg, elevation_deg, allowed_db = np.array(witnesses).T
            antenna = self._emission(cell, aas, signal).antenna
            if (antenna.gain_db(azimuth_deg, elevation_deg) > allowed_db).any():
                return True
        return False

    def _emission(self, cell: CellData, aas: bool, signal: Signal) -> Emission:
        return next(e for e in emissions_of(cell, self._context, aas=aas) if e.signal == signal)
