"""What a rule of doubt is given, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from arrangements.arrangement import Arrangement, DoubtLimits
from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.emissions import Emission, emissions_of
from arrangements.trials import Trial


class Effect(Enum):
    BOTH = auto()  # Each of the suspicion's readings is tested, and the worse counts.
    STRICT = auto()  # The antenna's model already takes the strict reading, and a warning says so.
    MARGINAL = auto()  # The true field cannot be computed, so a `free` is marginal.
    MARGINAL_IF_FAILS = auto()  # A `free` is marginal if one of the readings would fail.


@dataclass(frozen=True)
class Reading:
    """One way to take a cell."""

    cell: CellData
    aas: bool
    retilted: bool = False  # with its pattern files moved to the stated electrical tilt
    across_gap: bool = False  # at the inside line's way across the gap between the territories

    def stating(self, **values: Any) -> "Reading":
        return replace(self, cell=replace(self.cell, **values))

    def emissions(self, context: Context) -> list[Emission]:
        return emissions_of(self.cell, context, aas=self.aas, retilted=self.retilted)


@dataclass(frozen=True)
class Case:
    """A reading with its tests. A rule of the effect `BOTH` must also work with no tests."""

    reading: Reading
    context: Context
    arrangement: Arrangement
    trials: Sequence[Trial]
    free: bool = False  # the verdict over all readings; not yet known to a rule of `BOTH`

    @property
    def cell(self) -> CellData:
        return self.reading.cell

    @property
    def limits(self) -> DoubtLimits:
        return self.arrangement.doubts

    def could_fail(self, kind: type, more_db: float = 0) -> bool:
        """Whether the cell is free, but would not be with an antenna of this kind aimed worst.

        This is cheap, and lets a rule leave most cells alone. `more_db` adds to the antenna's gain.
        """
        return self.free and any(
            trial.could_fail_with(antenna.highest_db + more_db)
            for trial in self.trials
            if isinstance(antenna := trial.emission.antenna.unturned, kind)
        )


@dataclass(frozen=True)
class Suspicion:
    """`what` and `remedy` are full sentences: what is doubted, and what would settle it.

    Each reading has a name that fits after "With", such as "a cell radius of 8 km". Under `STRICT`
    and `MARGINAL` a reading only measures the decibels at stake.
    """

    what: str
    remedy: str
    readings: dict[str, Reading] = field(default_factory=dict)
    at_stake_db: float | None = None  # where no reading measures it
    always_warn: bool = False  # under `MARGINAL_IF_FAILS`, also when no reading fails


@dataclass(frozen=True)
class Rule:
    code: str
    effect: Effect
    suspect: Callable[[Case], Suspicion | None]
