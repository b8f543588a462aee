"""Counter-offers: conditions that keep a cell to its level, or keep its reach off some places."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.conditions import KEYS, ConditionError, Conditions
from arrangements.context import Context
from arrangements.fix_search import PlaceSearch, Search
from arrangements.fixes import Kind, fixes_by
from arrangements.geography import Town
from arrangements.reach import excess_db
from arrangements.regime import standing_of
from arrangements.results import CheckResult
from radio.earth import GEOD

Place = tuple[float, float]  # latitude and longitude

# Our choice: the gazetteer has only a town's centre, so the town is taken as a disc around it.
TOWN_RADIUS_KM = 1
_BEARINGS_DEG = range(0, 360, 30)


@dataclass(frozen=True, kw_only=True)
class Offer:
    """Its figures are those of the cell with the conditions applied, predicted anew."""

    kind: Kind
    conditions: Conditions
    advice: str
    cell: CellData
    result: CheckResult
    margin_db: float  # at the places, or with none on the lines of the check

    @property
    def raises_the_level(self) -> bool:
        return self.conditions.pci is not None or bool(self.conditions.synchronised)


def find_offers(
    cell: CellData,
    context: Context,
    *,
    places: Sequence[Place] = (),
    neighbours: Iterable[CellData] = (),
    only_power: bool = False,
) -> list[Offer]:
    """Conditions under which the cell is free or, with `places`, under its level at all of those.

    There are none for a cell that needs none. No PCI is offered that one of the `neighbours` uses.
    """
    if standing_of(cell, context) is None:
        return []
    search = PlaceSearch(cell, context, places) if places else Search(cell, context)
    if search.margin_db >= 0:
        return []
    if only_power:
        cut = search.power_cut()
        steps: list[tuple[Kind, dict[str, object], str]] = [("power", cut.changes, cut.advice)]
    else:  # another block is a new request, not a condition
        fixes = fixes_by(search, neighbours, same_block=True)
        steps = [(fix.kind, fix.changes, fix.text) for fix in fixes if fix.helps]
    offers = (_confirmed(cell, context, places, *step) for step in steps)
    return [offer for offer in offers if offer]


def places_of(town: Town, cell: CellData, context: Context) -> list[Place]:
    """The town's centre and two rings around it, as far as they lie in the town's country."""
    geography = context.arrangement_for(cell).geography
    country = geography.country_of(town.latitude, town.longitude)
    places = [(town.latitude, town.longitude)]
    for radius_m in (500 * TOWN_RADIUS_KM, 1000 * TOWN_RADIUS_KM):
        for bearing_deg in _BEARINGS_DEG:
            longitude, latitude, _ = GEOD.fwd(town.longitude, town.latitude, bearing_deg, radius_m)
            if geography.country_of(latitude, longitude) == country:
                places.append((latitude, longitude))
    return places


def _confirmed(
    cell: CellData,
    context: Context,
    places: Sequence[Place],
    kind: Kind,
    changes: dict[str, object],
    advice: str,
) -> Offer | None:
    try:
        conditions = Conditions.from_dict({key: changes.get(key) for key in KEYS})
        conditions.check_against(cell)
    except ConditionError:  # such as a power too low for any transmitter
        return None
    agreed = conditions.applied_to(cell)
    result = check_cell(agreed, context)
    margin_db = -float(excess_db(agreed, places, context).max()) if places else result.margin_db
    if margin_db is None or margin_db < 0:
        return None
    return Offer(
        kind=kind,
        conditions=conditions,
        advice=advice,
        cell=agreed,
        result=result,
        margin_db=margin_db,
    )
