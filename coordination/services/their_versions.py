"""Which of the other Party's assignments are versions of one cell."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import count

from django.db.models import QuerySet

from coordination import sectors
from coordination.models import Assignment, Direction, RequestEntry
from coordination.models.theirs import Merger
from coordination.parcels import Entry, Parcel, is_nameless
from coordination.status import COORDINATED, Outcome

ENDED = (Outcome.WITHDRAWN, Outcome.REFUSED)
_NO_SITE_IS_WIDER_DEG = 0.02  # of latitude: 2 km


def theirs() -> QuerySet[Assignment]:
    return Assignment.objects.filter(request__direction=Direction.INCOMING)


def theirs_held() -> QuerySet[Assignment]:
    """The other Party's assignments that are pending or coordinated."""
    return theirs().exclude(outcome__in=ENDED)


def voided_ids() -> set[int]:
    """The requests that an officer has voided or merged, and has not brought back."""
    voidings = RequestEntry.objects.filter(kind=RequestEntry.Kind.VOID, retraction=None)
    return set(voidings.values_list("request", flat=True))


def mergers() -> QuerySet[Merger]:
    in_effect = Merger.objects.filter(repeat__request__in=voided_ids())
    return in_effect.select_related("repeat", "original__request")


def are_versions(old: Assignment, new: Assignment) -> bool:
    """Whether two stored assignments describe one cell.

    They do if the newer is linked to the older as its modification, provided that site and band
    agree: an earlier version made such links by name alone. With no link, operator, site and name
    must agree and the blocks must overlap, since one sector may have two carriers in a band.
    """
    is_linked = new.supersedes_id == old.pk
    if not (is_linked or _is_near(old, (new.data or {})["latitude"])):
        return False
    before, after, arrangement = old.frozen, new.frozen, new.request.arrangement
    nameless = is_nameless(old.not_stated) or is_nameless(new.not_stated)
    if is_linked:
        by_notice = bool(old.notice_ref) and (nameless or old.notice_ref == new.notice_ref)
        same_place = by_notice or sectors.same_site(before, after)
        return same_place and sectors.same_band(before, after, arrangement)
    # We make up the name of a plain notice's sector, so its direction must agree too.
    alike = sectors.same_beam if nameless else sectors.blocks_overlap
    return alike(before, after) and sectors.same_cell(before, after, arrangement)


def _is_near(assignment: Assignment, latitude: float) -> bool:
    """A quick first test, since hundreds of sites may each have a sector "A"."""
    return bool(abs((assignment.data or {})["latitude"] - latitude) < _NO_SITE_IS_WIDER_DEG)


def replaced_ids() -> set[int]:
    """The assignments that a modification has taken the place of.

    A pending assignment is replaced at once. A coordinated one stands until its modification is
    coordinated too.
    """
    later = theirs_held().filter(supersedes__isnull=False).select_related("request", "supersedes")
    return {
        new.supersedes.pk
        for new in later.defer("result", "neighbours", "supersedes__result")
        if new.supersedes
        and (new.outcome in COORDINATED or new.supersedes.outcome not in COORDINATED)
        and are_versions(new.supersedes, new)
    }


def with_predecessors(parcel: Parcel, received_on: date) -> list[tuple[Entry, Assignment | None]]:
    """Each entry with the assignment that it modifies, if any.

    An entry from a plain notice also gets a name that no other station of theirs has.
    """
    held = theirs_held().filter(data__isnull=False).select_related("request").order_by("-pk")
    names, replaced = set(), replaced_ids()
    by_name, by_notice = defaultdict(list), defaultdict(list)
    for each in held.defer("result", "neighbours"):
        names.add((each.operator, each.name))
        if each.pk not in replaced and (each.request.received_on or date.max) <= received_on:
            by_name[each.name].append(each)
            by_notice[each.notice_ref].append(each)
    choices = []
    for number, entry in enumerate(parcel.entries):
        named = _namesakes(entry, by_name[entry.cell.cell])
        for old in named or _of_its_notice(entry, by_notice[entry.target_ref or entry.notice_ref]):
            turn_deg = 0 if named else sectors.turn_deg(entry.cell, old.frozen)
            is_other_block = not sectors.blocks_overlap(entry.cell, old.frozen)
            choices.append(((is_other_block, turn_deg), number, old))
    # The most alike are paired first, so that an added sector does not take another's place.
    # Among equals the latest assignment comes first.
    used, modified = set(parcel.repeated_ids), {}
    for _unlike, number, old in sorted(choices, key=lambda choice: choice[0]):
        if number not in modified and old.pk not in used:
            modified[number] = old
            used.add(old.pk)
    linked = []
    for number, entry in enumerate(parcel.entries):
        if entry.nameless and (entry.cell.operator, entry.cell.cell) in names:
            entry = _renamed(entry, modified.get(number), names)
        names.add((entry.cell.operator, entry.cell.cell))
        linked.append((entry, modified.get(number)))
    return linked


def _namesakes(entry: Entry, among: list[Assignment]) -> list[Assignment]:
    """Those with the same operator, site, band and name."""
    return [
        each
        for each in ([] if entry.nameless else among)
        if _is_near(each, entry.cell.latitude)
        and sectors.same_cell(entry.cell, each.frozen, each.request.arrangement)
    ]


def _of_its_notice(entry: Entry, among: list[Assignment]) -> list[Assignment]:
    """The sectors of the notice that the entry modifies, or sends again with other values.

    Identifiers such as "1" are used over again, so site and band must agree. Only a MODIFY can
    move a station to another site, and only if its target stands at one site alone.
    """
    cell = entry.cell
    candidates = [
        each
        for each in among
        if (entry.target_ref or _is_near(each, cell.latitude))
        and (entry.nameless or is_nameless(each.not_stated) or _is_moved(entry, each))
        and sectors.same_band(cell, each.frozen, each.request.arrangement)
    ]
    here = [each for each in candidates if sectors.same_site(cell, each.frozen)]
    if entry.target_ref:
        one_site = all(sectors.same_site(each.frozen, candidates[0].frozen) for each in candidates)
        return here or (candidates if one_site else [])
    alike = sectors.blocks_overlap if entry.notice_ref else sectors.same_beam
    return [each for each in here if alike(cell, each.frozen)]


def _is_moved(entry: Entry, old: Assignment) -> bool:
    """A MODIFY that gives a cell of its target the same name may give it another site."""
    same_name = (entry.cell.operator, entry.cell.cell) == (old.operator, old.name)
    return bool(entry.target_ref) and same_name


def _renamed(entry: Entry, old: Assignment | None, taken: set[tuple[str, str]]) -> Entry:
    if old:
        return replace(entry, cell=replace(entry.cell, operator=old.operator, cell=old.name))
    numbered = (f"{entry.cell.cell} ({number})" for number in count(2))
    name = next(each for each in numbered if (entry.cell.operator, each) not in taken)
    return replace(entry, cell=replace(entry.cell, cell=name))
