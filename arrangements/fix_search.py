"""The search for changes to a cell's power and aim that keep it to its level."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arrangements.arrangement import Signal
from arrangements.cells import CellData
from arrangements.check import check_cell, trials_by_way
from arrangements.context import CheckError, Context
from arrangements.doubts.weighing import readings_of
from arrangements.reach import excess_db
from arrangements.regime import standing_of
from arrangements.results import round_margin

POWERS: dict[Signal, tuple[str, str]] = {
    "data": ("eirp_dbm", "e.i.r.p."),
    "ssb": ("ssb_eirp_dbm", "SSB e.i.r.p."),
}
_TILTS = ("electrical_tilt_deg", "mechanical_tilt_deg")
_STEEPEST_TILT_DEG = 20


@dataclass(frozen=True)
class Step:
    """A change, and the sentences that ask for it."""

    changes: dict[str, Any]
    advice: str

    def __add__(self, other: "Step") -> "Step":
        return Step(self.changes | other.changes, f"{self.advice} {other.advice}".strip())


class Search:
    """Looks for changes to the power and the aim of one cell."""

    _TILT_TENTHS, _TURN_DEG = 1, 1

    def __init__(self, cell: CellData, context: Context) -> None:
        self.cell, self.context = cell, context
        # By way and signal, points that have failed: azimuth, elevation, and the most gain allowed.
        self._witnesses: dict[tuple[bool, Signal], list[tuple[float, float, float]]] = {}
        self._by_signal_db = self._margins_db(cell)
        self.margin_db = min(self._by_signal_db.values())

    def outcome_of(self, step: Step) -> tuple[float, bool]:
        """By the whole check: the margin after the step, and whether the cell is then marginal."""
        result = check_cell(replace(self.cell, **step.changes), self.context)
        assert result.margin_db is not None  # no step takes a cell out of scope
        return result.margin_db, result.marginal

    def after(self, step: Step) -> "Search | None":
        """None if the changed cell cannot be checked, as for a tilt that has no pattern file."""
        try:
            return self._of(replace(self.cell, **step.changes))
        except CheckError:
            return None

    def is_freed_by(self, step: Step) -> bool:
        after = self.after(step)
        return after is not None and after.margin_db >= 0

    def power_cut(self) -> Step:
        changes, steps = {}, []
        for signal, (column, name) in POWERS.items():
            if (margin_db := self._by_signal_db.get(signal, 0)) < 0:
                cut_db = -round_margin(margin_db - 1e-6)
                changes[column] = round(getattr(self.cell, column) - cut_db, 9)
                steps.append(f"the {name} by {cut_db:.1f} dB to {changes[column]:g} dBm")
        return Step(changes, f"Lower {' and '.join(steps)}.")

    def downtilt(self) -> Step | str:
        none = f"No electrical or mechanical downtilt up to {_STEEPEST_TILT_DEG}° frees the cell."
        return self.first_that_frees(self.tilts(self._TILT_TENTHS)) or none

    def azimuth(self) -> Step | str:
        if self.cell.azimuth_deg is None:
            return "The cell is omnidirectional, so turning it cannot help."
        return self.first_that_frees(self.turns(self._TURN_DEG)) or "No azimuth frees the cell."

    def tilts(self, step_tenths: int) -> Iterator[Step]:
        cell, library = self.cell, self.context.patterns
        # One pattern file holds one electrical tilt, and the check knows the antenna at no other.
        fixed = library and cell.pattern and not library.is_model(cell.pattern)
        columns = ["mechanical_tilt_deg"] if fixed and cell.ssb_eirp_dbm is None else _TILTS
        for tenths in range(step_tenths, 10 * (90 + _STEEPEST_TILT_DEG) + 1, step_tenths):
            for column in columns:
                tilt_deg = round((getattr(cell, column) or 0) + tenths / 10, 9)
                if tilt_deg <= _STEEPEST_TILT_DEG:
                    kind = column.split("_")[0]
                    advice = f"Add {tenths / 10:.1f}° of {kind} downtilt, to {tilt_deg:g}°."
                    yield Step({column: tilt_deg}, advice)

    def turns(self, step_deg: int) -> Iterator[Step]:
        if self.cell.azimuth_deg is None:
            return
        for degrees in range(step_deg, 181, step_deg):
            for turn_deg, way in ((degrees, "clockwise"), (-degrees, "anticlockwise")):
                azimuth_deg = round((self.cell.azimuth_deg + turn_deg) % 360, 9)
                advice = f"Turn the antenna {degrees}° {way}, to {azimuth_deg:g}°."
                yield Step({"azimuth_deg": azimuth_deg}, advice)

    def first_that_frees(self, steps: Iterable[Step]) -> Step | None:
        """Most steps still fail at a point that failed before, and need no search of the line.

        That holds only for steps that move the antenna, and leave the levels as they are.
        """
        for step in steps:
            changed = replace(self.cell, **step.changes)
            try:
                if self._fails_at_a_witness(changed):
                    continue
                if min(self._margins_db(changed).values()) >= 0:
                    return step
            except CheckError:
                continue  # the antenna's model has no pattern file for this tilt
        return None

    def _of(self, cell: CellData) -> "Search":
        return Search(cell, self.context)

    def _margins_db(self, cell: CellData) -> dict[Signal, float]:
        """Each signal's least margin over every reading. The tests that fail become witnesses."""
        standing = standing_of(cell, self.context)
        assert standing is not None  # no step takes a cell out of scope
        trials = [trial for way in trials_by_way(cell, standing, self.context) for trial in way]
        margins_db: dict[Signal, float] = {}
        for trial in trials:
            test = trial.result
            margins_db[test.signal] = min(test.margin_db, margins_db.get(test.signal, np.inf))
            if not test.passed:
                witness = test.azimuth_deg, test.elevation_deg, trial.gain_db + test.margin_db
                self._witnesses.setdefault((test.aas, test.signal), []).append(witness)
        return margins_db

    def _fails_at_a_witness(self, cell: CellData) -> bool:
        for reading in readings_of(cell, self.context):
            for emission in reading.emissions(self.context):
                if witnesses := self._witnesses.get((emission.aas, emission.signal)):
                    azimuth_deg, elevation_deg, allowed_db = np.array(witnesses).T
                    if (emission.antenna.gain_db(azimuth_deg, elevation_deg) > allowed_db).any():
                        return True
        return False


class PlaceSearch(Search):
    """The same search, for changes that put some places outside the cell's reach."""

    # Every step costs a prediction here, so the steps are wider.
    _TILT_TENTHS, _TURN_DEG = 5, 5

    def __init__(
        self, cell: CellData, context: Context, places: Sequence[tuple[float, float]]
    ) -> None:
        self._places = places
        super().__init__(cell, context)

    def outcome_of(self, step: Step) -> tuple[float, bool]:
        return min(self._margins_db(replace(self.cell, **step.changes)).values()), False

    def _of(self, cell: CellData) -> Search:
        return PlaceSearch(cell, self.context, self._places)

    def _margins_db(self, cell: CellData) -> dict[Signal, float]:
        """The reach is that of the data channel. The SSB's power is cut by as much."""
        margin_db = -float(excess_db(cell, self._places, self.context).max())
        stated = (name for name, (column, _) in POWERS.items() if getattr(cell, column) is not None)
        return dict.fromkeys(stated, margin_db)

    def _fails_at_a_witness(self, cell: CellData) -> bool:
        return False
