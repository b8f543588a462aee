"""Sites on the other side of the border that may be ours all the same.

A rounded position can put a mast of ours in the neighbour's territory. Taken for theirs, it would
be left out of our requests and would make our other cells unsynchronised. So a site across the
border is in doubt if its operator's other sites are ours, until an engineer says whose it is.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from django.db.models import Q, QuerySet

from arrangements.cells import CellData
from office.access import SWEEP, Actor
from office.services.history import record
from stations.models import Cell, Whose
from stations.models.cells import cell_key
from stations.services.comparison import Change
from stations.services.derived import Deriver
from stations.services.identity import ROUNDING_KM, SiteKey, distance_km, site_key
from stations.services.rows import batches, update_cells, with_data
from stations.services.statuses import refresh_statuses

_Sites = dict[SiteKey, tuple[str, str]]  # the country that each counts for, and its `Whose`
ON_THE_LINE_KM = 0.1  # a position with three decimals is up to about this far from the mast
_WHY = {
    "in_doubt": "The site lies across the border but may be ours. It waits for an engineer.",
    "theirs": "The site is known to be the other Party's.",
}


def whose_sites(
    new: Sequence[CellData], changed: Sequence[Change], deriver: Deriver
) -> dict[SiteKey, str]:
    """The `Whose` of these operators' sites once the cells are saved, where it is not empty."""
    cells = [*new, *(change.after for change in changed)]
    stored = _stored_sites({cell.operator for cell in cells})
    moved = [each for each in changed if site_key(each.before) != site_key(each.after)]
    left = {site_key(change.before) for change in moved}
    sites = {site: state for site, state in stored.items() if site not in left}
    for cell in cells:
        sites[site_key(cell)] = stored.get(site_key(cell)) or (deriver.country(cell), "")
    for change in moved:
        site, before = site_key(change.after), stored.get(site_key(change.before))
        if before and sites[site] == (deriver.peer_party, ""):
            sites[site] = deriver.peer_party, _whose_after_a_move(change, *before, deriver)
    said = {site: whose for site, (_country, whose) in sites.items() if whose}
    return said | dict.fromkeys(_doubtful(sites, deriver), Whose.IN_DOUBT.value)


def _whose_after_a_move(change: Change, country: str, whose: str, deriver: Deriver) -> str:
    """For a site that now lies on the other side. `country` and `whose` are as they were."""
    if whose == Whose.THEIRS:
        return whose
    was_ours = country == deriver.party or whose == Whose.IN_DOUBT
    rounded = distance_km(change.before, change.after) <= ROUNDING_KM
    return Whose.IN_DOUBT.value if was_ours and rounded else ""


def doubt_stored_sites(deriver: Deriver) -> None:
    """Looks through the whole register, as after an upgrade or with a new border."""
    theirs = Cell.objects.filter(country=deriver.peer_party, whose="")
    operators = set(theirs.values_list("operator", flat=True).distinct())
    doubtful = _doubtful(_stored_sites(operators), deriver)
    spread_whose(dict.fromkeys(doubtful, Whose.IN_DOUBT.value), deriver, SWEEP)


def spread_whose(whose: dict[SiteKey, str], deriver: Deriver, actor: Actor) -> None:
    """Tells the stored cells of these sites. It never overrules an engineer, or a cell of ours."""
    operators = sorted({site[0] for site in whose})
    open_to_it = Q(whose="", country=deriver.peer_party) | Q(whose=Whose.IN_DOUBT)
    for batch in batches(operators):
        cells = Cell.objects.filter(open_to_it, operator__in=batch)
        rows = cells.values_list("pk", "whose", "operator", "latitude", "longitude")
        for pk, was, operator, latitude, longitude in list(rows):
            now = whose.get((operator, latitude, longitude), was)
            if now != was and now in _WHY:
                set_whose(Cell.objects.filter(pk=pk), Whose(now), deriver, _WHY[now], actor)


def set_whose(
    cells: QuerySet[Cell], whose: Whose, deriver: Deriver, text: str, actor: Actor
) -> None:
    rows = list(with_data(cells, "pk", "revision"))
    theirs = {"known_by_site": True} if whose == Whose.THEIRS else {}
    update_cells([(pk, seen, deriver.place(data, whose.value) | theirs) for data, pk, seen in rows])
    refresh_statuses([pk for _data, pk, _revision in rows])
    for _data, pk, _revision in rows:
        record(subject=cell_key(pk), action=f"site_{whose.value}", text=text, actor=actor)


def may_be_theirs(cells: Sequence[CellData], deriver: Deriver) -> list[CellData]:
    """Those just on our side of the border whose operator has most of its sites on the other.

    They count as ours, and so are requested, until an engineer says otherwise.
    """
    sites = {site_key(cell): (deriver.country(cell), "") for cell in cells}
    sites |= _stored_sites({cell.operator for cell in cells})
    count = Counter((site[0], country) for site, (country, _whose) in sites.items())
    return [
        cell
        for cell in cells
        if cell.operator
        and sites[site_key(cell)] == (deriver.party, "")
        and count[cell.operator, deriver.peer_party] > count[cell.operator, deriver.party]
        and deriver.is_theirs(cell, on_their_word=True)
    ]


def cells_at(site: SiteKey) -> QuerySet[Cell]:
    return Cell.objects.filter(operator=site[0], latitude=site[1], longitude=site[2])


def _stored_sites(operators: Collection[str]) -> _Sites:
    columns = "operator", "latitude", "longitude", "country", "whose"
    return {
        (operator, latitude, longitude): (country, whose)
        for batch in batches(sorted(operators))
        for operator, latitude, longitude, country, whose in (
            Cell.objects.filter(operator__in=batch).values_list(*columns).order_by("whose")
        )
    }


def _doubtful(sites: _Sites, deriver: Deriver) -> list[SiteKey]:
    """The sites across the border of which nobody has said whose they are, and that may be ours.

    Cells that name no operator have no "other sites", and are taken where they lie.
    """
    by_side: dict[tuple[str, str], list[SiteKey]] = defaultdict(list)
    for site, (country, whose) in sites.items():
        if whose != Whose.IN_DOUBT:
            by_side[site[0], country].append(site)
    return [
        site
        for (operator, country), across in by_side.items()
        if operator and country == deriver.peer_party
        for site in _may_be_ours(across, by_side.get((operator, deriver.party), []), deriver)
        if not sites[site][1]
    ]


def _may_be_ours(across: list[SiteKey], here: list[SiteKey], deriver: Deriver) -> list[SiteKey]:
    """Of one operator's sites across the border, given its sites here.

    With most of its sites here, all may be. Otherwise only those on the line itself may be:
    if it has as many sites here, or if only those here are clear of the line.
    """

    def near(site: SiteKey) -> bool:
        return deriver.border_distance_km(*site[1:]) <= ON_THE_LINE_KM

    if len(here) > len(across):
        return across
    if len(here) == len(across):
        return list(filter(near, across))
    return across if not all(map(near, here)) and all(map(near, across)) else []
