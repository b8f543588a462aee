"""All that a check depends on besides the cell itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TYPE_CHECKING

from arrangements.arrangement import Arrangement, LineName, Signal
from arrangements.cells import COLUMNS, CellData
from arrangements.loading import shipped

if TYPE_CHECKING:
    from radio.msi import PatternLibrary
    from radio.terrain import Terrain

_COMPUTABLE = {
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "bandwidth_mhz": (1e-3, 1e9),
    "h_beamwidth_deg": (0.1, 360),
    "v_beamwidth_deg": (0.1, 180),
    "gain_dbi": (-100, 100),
    "mechanical_tilt_deg": (-90, 90),
    "electrical_tilt_deg": (-90, 90),
    "aas_rows": (0, 256),
    "aas_columns": (0, 256),
}
_values_of = attrgetter(*COLUMNS)


class CheckError(ValueError):
    """A cell cannot be checked. The message names it and the cause."""

    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(cell, cause)
        self.cell = cell
        self.cause = cause

    def __str__(self) -> str:
        return f"Cell {self.cell}: {self.cause}"


def require_numbers(cell: CellData) -> None:
    """The last guard, behind the forms' own: NaN exceeds no level, so it would come out as free."""
    for name, value in zip(COLUMNS, _values_of(cell), strict=True):
        if isinstance(value, (float, int)):
            low, high = _COMPUTABLE.get(name, (-1e9, 1e9))
            if not low <= value <= high:
                raise CheckError(cell.cell, f"{name} cannot be {value}.")


@dataclass(frozen=True, kw_only=True)
class UnsynchronisedBlock:
    """A block in unsynchronised use on the side of `party`."""

    party: str
    low_mhz: float
    high_mhz: float
    reason: str

    def touches(self, cell: CellData, country: str) -> bool:
        low_mhz, high_mhz = cell.block_mhz
        return self.party != country and low_mhz < self.high_mhz and self.low_mhz < high_mhz


@dataclass(frozen=True, kw_only=True)
class AgreedLevel:
    """The levels of an operator arrangement in force, in the units of the arrangement's tables."""

    name: str
    operators: tuple[str, ...]
    low_mhz: float
    high_mhz: float
    levels_dbuvm: dict[tuple[LineName, Signal], float]
    cells: tuple[str, ...] = ()  # empty for all of the operators' cells
    area: tuple[tuple[float, float], ...] = ()  # a ring of (longitude, latitude); empty: anywhere
    party: str = ""  # in whose territory the operators are meant; empty for either

    def covers(self, cell: CellData) -> bool:
        low_mhz, high_mhz = cell.block_mhz
        return (
            cell.operator.casefold() in (operator.casefold() for operator in self.operators)
            and self.low_mhz <= low_mhz
            and high_mhz <= self.high_mhz
            and (not self.cells or cell.cell in self.cells)
            and (not self.area or self._holds(cell))
        )

    def _holds(self, cell: CellData) -> bool:
        import shapely

        area = shapely.Polygon(self.area)
        return bool(shapely.intersects_xy(area, cell.longitude, cell.latitude))


@dataclass(frozen=True, kw_only=True)
class Context:
    arrangements: tuple[Arrangement, ...] = field(default_factory=lambda: (shipped(),))
    patterns: "PatternLibrary | None" = None
    terrain: "Terrain | None" = None
    unsynchronised: tuple[UnsynchronisedBlock, ...] = ()
    agreed_levels: tuple[AgreedLevel, ...] = ()
    # Sites that are one Party's although the map puts them just across the border:
    # the Party's code by (operator, latitude, longitude).
    site_parties: Mapping[tuple[str, float, float], str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not self.arrangements:
            raise ValueError("A check needs at least one arrangement.")

    def country_of(self, cell: CellData) -> str | None:
        """The code of the Party whose cell this is; None for a site in neither territory."""
        arrangement = self.arrangement_for(cell)
        stated = self.site_parties.get((cell.operator, cell.latitude, cell.longitude))
        if stated in arrangement.parties:
            return stated
        return arrangement.geography.country_of(cell.latitude, cell.longitude)

    def arrangement_for(self, cell: CellData) -> Arrangement:
        """The first that covers the cell; failing that, the one that comes closest."""
        if len(self.arrangements) == 1:
            return self.arrangements[0]

        def fit(arrangement: Arrangement) -> tuple[bool, float]:
            country = arrangement.geography.country_of(cell.latitude, cell.longitude)
            return country is not None, arrangement.shared_mhz(cell.block_mhz)

        return max(self.arrangements, key=fit)
