"""The counter-offer on one assignment. Nothing here saves or sends anything."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import F
from django.utils.translation import gettext as _

from arrangements.check import check_cell
from arrangements.geography import Town
from arrangements.offers import Offer, Place, find_offers, places_of
from arrangements.reach import Reach, excess_db
from arrangements.regime import standing_of
from coordination.figures import checkable, context_under
from coordination.models import Assignment
from office.errors import Refused
from stations.models import Cell
from stations.services.fixes import neighbours_of
from stations.services.patterns import as_checked
from stations.services.reaches import ReachJob

_MOST_CELLS = 50


@dataclass(frozen=True)
class Weighed:
    """An offer, and where the cell would still reach under it."""

    offer: Offer
    reach: Reach | None
    # Turning an antenna away from one place can point it at another.
    new_towns: list[str]
    new_cells: list[Cell]


class CounterOffer:
    """It goes by the cell as it was requested, with today's terrain and records."""

    def __init__(self, assignment: Assignment) -> None:
        if not assignment.data:
            raise Refused(_("We have no data of this cell, so nothing can be predicted."))
        context = context_under(assignment.request.arrangement)
        if not assignment.request.is_incoming and (result := assignment.checked):
            context = as_checked(context, assignment.frozen, result)
        self._context, self.cell = context, checkable(assignment.frozen, context)
        self.lacks_pattern = self.cell != assignment.frozen
        if (standing := standing_of(self.cell, context)) is None:
            raise Refused(_("The arrangement does not cover this cell, so it has no level."))
        self._other_party = standing.arrangement.other_party(standing.country).code

    @property
    def is_free(self) -> bool:
        return check_cell(self.cell, self._context).verdict == "free"

    @cached_property
    def reach(self) -> Reach | None:
        return ReachJob(self.cell, self._context, rough=True).reach()

    @property
    def towns(self) -> tuple[Town, ...]:
        return self.reach.towns if self.reach else ()

    @cached_property
    def cells(self) -> list[Cell]:
        """The other side's cells on an overlapping block inside the reach, worst first."""
        over_db = excess_db(self.cell, _places(self._overlapping), self._context)
        worst_first = sorted(zip(over_db, self._overlapping, strict=True), key=lambda it: -it[0])
        return [cell for db, cell in worst_first if db > 0]

    @property
    def cells_to_pick(self) -> list[Cell]:
        return self.cells[:_MOST_CELLS]

    def places(self, goal: str) -> list[Place]:
        """For "town:NAME" or "cell:ID". The empty goal is the level, and has no places."""
        kind, _colon, name = goal.partition(":")
        if not goal:
            return []
        for town in self.towns if kind == "town" else ():
            if town.name == name:
                return places_of(town, self.cell, self._context)
        for cell in self.cells if kind == "cell" else ():
            if str(cell.pk) == name:
                return _places([cell])
        raise Refused(_("That town or cell is not inside this cell's reach."))

    def offers(self, goal: str) -> list[Weighed]:
        places, neighbours = self.places(goal), neighbours_of(self.cell)
        found = find_offers(self.cell, self._context, places=places, neighbours=neighbours)
        return [self._weighed(each) if places else Weighed(each, None, [], []) for each in found]

    def power_offer(self) -> list[Weighed]:
        """Only the power that keeps the cell to the level, which is quick to find."""
        found = find_offers(self.cell, self._context, only_power=True)
        return [Weighed(each, None, [], []) for each in found]

    @cached_property
    def _overlapping(self) -> list[Cell]:
        low_mhz, high_mhz = self.cell.block_mhz
        cells = Cell.objects.filter(
            country=self._other_party,
            retired_on=None,
            frequency_mhz__gt=low_mhz - F("bandwidth_mhz") / 2,
            frequency_mhz__lt=high_mhz + F("bandwidth_mhz") / 2,
        )
        return list(cells.only("cell", "site", "latitude", "longitude"))

    def _weighed(self, offer: Offer) -> Weighed:
        reach = ReachJob(offer.cell, self._context, rough=True).reach()
        inside = set(self.cells)
        outside = [each for each in self._overlapping if each not in inside]
        over_db = excess_db(offer.cell, _places(outside), self._context)
        return Weighed(
            offer,
            reach,
            new_towns=[it.name for it in reach.towns if it not in self.towns] if reach else [],
            new_cells=[cell for cell, db in zip(outside, over_db, strict=True) if db > 0],
        )


def _places(cells: list[Cell]) -> list[Place]:
    return [(each.latitude, each.longitude) for each in cells]
