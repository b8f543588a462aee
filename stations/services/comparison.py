"""What saving some cells would do to the register. Nothing here writes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from arrangements.cells import COLUMNS, CellData
from arrangements.context import Context
from radio.patterns import PatternError, PatternLibrary
from stations.files.validation import validate_cell
from stations.models import Cell, Whose
from stations.services.context import arrangements_to_show, pattern_library
from stations.services.derived import Deriver
from stations.services.identity import ROUNDING_KM, band_of, distance_km, site_key, their_key
from stations.services.patterns import PATTERN_COLUMNS
from stations.services.rows import batches, with_data

Name = tuple[str, str]  # operator and cell


@dataclass(frozen=True, slots=True)
class CellProblem:
    index: int  # in the cells that were compared
    column: str
    cause: str


@dataclass(frozen=True, slots=True)
class Change:
    cell_id: int
    revision: int
    before: CellData
    after: CellData

    @property
    def columns(self) -> list[str]:
        return [name for name in COLUMNS if getattr(self.before, name) != getattr(self.after, name)]


@dataclass
class Comparison:
    cells: Sequence[CellData]
    new: list[CellData] = field(default_factory=list)
    changed: list[Change] = field(default_factory=list)
    unchanged: list[CellData] = field(default_factory=list)
    problems: list[CellProblem] = field(default_factory=list)
    known_ids: dict[Name, int] = field(default_factory=dict)  # deprecated: blind to namesakes
    stored_ids: dict[int, int] = field(default_factory=dict)  # by index in `cells`
    stated_as_theirs: bool = False  # by the other Party itself


class _Stored(NamedTuple):
    data: CellData
    pk: int
    revision: int
    country: str
    whose: str


def compare_cells(
    cells: Sequence[CellData], *, only_in: str = "", require_patterns: bool = True
) -> Comparison:
    """Saves nothing. With `only_in`, no stored cell outside that country may be changed."""
    matcher = _Matcher(cells, only_in)
    found = Comparison(cells, stated_as_theirs=matcher.stated_as_theirs)
    library = pattern_library() if require_patterns else None
    seen: set[object] = set()
    for index, cell in enumerate(cells):
        errors = errors_of(cell, library)
        stored = matcher.stored_as(cell)
        identity = stored.pk if stored else matcher.identity(cell)
        if identity in seen:
            errors["cell"] = "the same operator and cell name stand twice"
        seen.add(identity)
        if stored is None:
            found.new.append(cell)
        else:
            found.stored_ids[index] = found.known_ids[name_of(cell)] = stored.pk
            if not errors:
                errors = matcher.clash(cell, stored)
            if stored.data == cell:
                found.unchanged.append(cell)
            else:
                found.changed.append(Change(stored.pk, stored.revision, stored.data, cell))
        found.problems += [CellProblem(index, *error) for error in errors.items()]
    return found


def current_deriver() -> Deriver:
    return Deriver(Context(arrangements=arrangements_to_show()))


def name_of(cell: CellData) -> Name:
    return cell.operator, cell.cell


class _Matcher:
    """Finds the stored cell that a given one states anew. `identity.py` has the rule."""

    def __init__(self, cells: Sequence[CellData], only_in: str) -> None:
        self._arrangements = arrangements_to_show()
        self._deriver = current_deriver()
        self._only_in = only_in
        self._namesakes = _namesakes(cells)
        self.stated_as_theirs = only_in == self._deriver.peer_party

    def identity(self, cell: CellData) -> tuple[str, ...]:
        return their_key(cell, self._arrangements) if self._is_theirs(cell) else name_of(cell)

    def stored_as(self, cell: CellData) -> _Stored | None:
        ours = None
        twins = []
        for stored in self._namesakes.get(name_of(cell), ()):
            if stored.country != self._deriver.peer_party:
                ours = stored
            elif self._same_site_and_band(cell, stored.data):
                twins.append(stored)
        nearest = sorted(twins, key=lambda twin: (twin.data != cell, distance_km(twin.data, cell)))
        theirs = nearest[0] if nearest else None
        if not self._is_theirs(cell):
            return theirs if theirs and theirs.data == cell else ours or theirs
        if theirs or not self.stated_as_theirs:
            return theirs or ours
        # Their word settles a doubt about this very cell, and touches no other that may be ours.
        in_doubt = ours and ours.whose == Whose.IN_DOUBT
        return ours if ours and in_doubt and self._same_site_and_band(cell, ours.data) else None

    def clash(self, cell: CellData, stored: _Stored) -> dict[str, str]:
        """A cell changes sides only by as little as a rounded position explains."""
        now_in = self._only_in or self._deriver.country(cell)
        if not stored.country or not now_in or stored.country == now_in:
            return {}
        if not self._only_in and distance_km(cell, stored.data) <= ROUNDING_KM:
            stays = site_key(cell) == site_key(stored.data)
            if stays or stored.country == self._deriver.party:
                return {}
        return {
            "cell": f"the register has a cell {cell.cell} of the same operator in "
            f"{stored.country}, and a cell of {now_in} may not replace it; rename one, or move it "
            "on its own page"
        }

    def _is_theirs(self, cell: CellData) -> bool:
        return self._deriver.is_theirs(cell, on_their_word=self.stated_as_theirs)

    def _same_site_and_band(self, one: CellData, other: CellData) -> bool:
        same_site = one.site == other.site or site_key(one) == site_key(other)
        return same_site and band_of(one, self._arrangements) == band_of(other, self._arrangements)


def _namesakes(cells: Sequence[CellData]) -> dict[Name, list[_Stored]]:
    by_operator: dict[str, set[str]] = defaultdict(set)
    for cell in cells:
        if "\x00" not in cell.operator + cell.cell:  # PostgreSQL cannot even look for it
            by_operator[cell.operator].add(cell.cell)
    found = defaultdict(list)
    for operator, names in by_operator.items():
        for batch in batches(list(names)):
            stored = Cell.objects.filter(operator=operator, cell__in=batch)
            for row in with_data(stored, "pk", "revision", "country", "whose"):
                found[name_of(row[0])].append(_Stored(*row))
    return found


def errors_of(cell: CellData, library: PatternLibrary | None) -> dict[str, str]:
    errors = validate_cell(cell).errors
    for column in PATTERN_COLUMNS:
        if (name := getattr(cell, column)) and library is not None and column not in errors:
            try:
                library.choose(
                    name,
                    frequency_mhz=cell.frequency_mhz,
                    electrical_tilt_deg=cell.electrical_tilt_deg,
                )
            except PatternError as error:
                errors[column] = str(error).rstrip(".")
    return errors
