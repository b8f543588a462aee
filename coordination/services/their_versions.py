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

    They do if operator, site, band and name agree. They also do if the newer is linked to the
    older as its modification, provided that the link holds: an earlier version made such links
    by name alone, across sites and bands.
    """
    before, after, arrangement = old.frozen, new.frozen, new.request.arrangement
    nameless = is_nameless(old.not_stated) or is_nameless(new.not_stated)
    if new.supersedes_id == old.pk:
        by_notice = bool(old.notice_ref) and (nameless or old.notice_ref == new.notice_ref)
        same_place = by_notice or sectors.same_site(before, after)
        return same_place and sectors.same_band(before, after, arrangement)
    # We make up the name of a plain notice's sector, so that name proves little.
    return sectors.same_cell(before, after, arrangement) and (
        not nameless or sectors.same_beam(before, after)
    )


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
    used, linked = set(parcel.repeated_ids), []
    for entry in parcel.entries:
        old = _namesake(entry, by_name[entry.cell.cell])
        old = old or _by_notice(entry, by_notice[entry.target_ref or entry.notice_ref], used)
        if old:
            used.add(old.pk)
        if entry.nameless and (entry.cell.operator, entry.cell.cell) in names:
            entry = _renamed(entry, old, names)
        names.add((entry.cell.operator, entry.cell.cell))
        linked.append((entry, old))
    return linked


def _namesake(entry: Entry, among: list[Assignment]) -> Assignment | None:
    """The latest assignment with the same operator, site, band and name."""
    for each in among:
        if not entry.nameless and sectors.same_cell(
            entry.cell, each.frozen, each.request.arrangement
        ):
            return each
    return None


def _by_notice(entry: Entry, among: list[Assignment], used: set[int]) -> Assignment | None:
    """The sector with the nearest azimuth, of the notice that the entry modifies or sends again.

    Identifiers such as "1" are used over again, so site and band must agree. Only a MODIFY can
    move a station to another site, and only if its target stands at one site alone.
    """
    cell = entry.cell
    candidates = [
        each
        for each in among
        if (entry.nameless or is_nameless(each.not_stated) or _is_moved(entry, each))
        and sectors.same_band(cell, each.frozen, each.request.arrangement)
    ]
    here = [each for each in candidates if sectors.same_site(cell, each.frozen)]
    if not (entry.target_ref or entry.notice_ref):
        here = [each for each in here if sectors.same_beam(cell, each.frozen)]
    elif entry.target_ref and not here:
        one_site = all(sectors.same_site(each.frozen, candidates[0].frozen) for each in candidates)
        here = candidates if one_site else []
    elif not entry.target_ref:
        here = [each for each in here if sectors.blocks_overlap(cell, each.frozen)]
    free = (each for each in here if each.pk not in used)
    return min(free, key=lambda each: sectors.turn_deg(cell, each.frozen), default=None)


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
