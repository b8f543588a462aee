"""Whether the other Party's files only repeat a request that we already have.

A repeat starts no clock. If we take a new request for a repeat, nobody is warned, and our silence
is still consent (3.2). So a cell is a repeat only if all of these hold:

1. It states the same values as an assignment that we have.
2. The request of that assignment still runs, or ended under 30 days ago.
3. The letter does not have a new reference of its own.
4. The assignment still stands. If it was refused, withdrawn or modified, the mail must also be a
   reminder or a copy of the old letter.

In doubt it is a new request, which an officer can merge into the old one.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from django.db.models import Max, QuerySet
from django.utils import timezone

from arrangements.cells import CellData
from coordination import sectors
from coordination.models import Assignment, Request
from coordination.parcels import Entry, Parcel, is_nameless
from coordination.references import references_of
from coordination.services.their_versions import (
    ENDED,
    mergers,
    replaced_ids,
    theirs,
    theirs_held,
    voided_ids,
    with_predecessors,
)
from coordination.status import Outcome
from office.models import Office

# Deprecated here: theirs_held and with_predecessors are in their_versions.
__all__ = [
    "Cover", "Nearby", "is_recent", "repeats_in", "says_again", "theirs_held", "with_predecessors",
]  # fmt: skip

_RECENT = timedelta(days=30)  # our choice


@dataclass(frozen=True)
class Cover:
    """The references that a letter and its files state.

    "Styled" references have the form of our own, such as EST-2027-0007. Only these can be told
    from other numbers with certainty.
    """

    peer: str
    stated: list[str]  # styled references in the subject, a file's name or a notice's remarks
    of_notices: list[str]  # styled references within notices' identifiers, then the identifiers
    in_text: list[str]  # styled references in the mail's text
    is_reminder: bool
    typed: str = ""  # the reference that an officer has entered, in any form

    @classmethod
    def of(
        cls, parcel: Parcel, heading: str = "", text: str = "", reminds: bool = False
    ) -> "Cover":
        peer, targets = Office.current().peer_party, parcel.target_refs
        added = " ".join(ref for ref in parcel.notice_refs if ref not in targets)
        return cls(
            peer,
            stated=references_of(peer, " ".join([*parcel.remarks, heading])),
            of_notices=references_of(peer, added) + parcel.notice_refs,
            in_text=references_of(peer, text),
            is_reminder=reminds,
        )

    @property
    def references(self) -> list[str]:
        return self.stated or self.of_notices

    def new_reference(self) -> str:
        """Their reference for a new request: the first that no older request has, if any."""
        styled = self.stated + references_of(self.peer, " ".join(self.of_notices[:1]))
        quoted = self.in_text if len(self.in_text) == 1 else []
        taken = Request.objects.filter(peer_reference__in=styled + quoted)
        old = set(taken.values_list("peer_reference", flat=True))
        unused = [each for each in styled or quoted if each not in old]
        return next(iter(unused + self.references), "")

    def disowns(self, request: Request) -> bool:
        """Whether the letter has a reference of its own, and so cannot be this request again.

        A reminder does not count, since it often has its own number.
        """
        old = request.peer_reference
        if self.typed:
            return self.typed != old
        is_styled = references_of(self.peer, old) == [old]
        named = self.stated + self.of_notices
        return bool(self.stated) and is_styled and old not in named and not self.is_reminder


def says_again(entry: Entry, held: Assignment) -> bool:
    """Whether the entry states the same values as the assignment (rule 1).

    If one of the two comes from a plain notice, all that the notice states is compared, and the
    notices' identifiers must not differ.
    """
    cell, nameless = held.frozen, is_nameless(held.not_stated)
    if not (entry.nameless or nameless):
        return sectors.same_values(entry.cell, cell)
    if entry.notice_ref and held.notice_ref not in ("", entry.notice_ref, entry.target_ref):
        return False
    if entry.nameless and nameless:
        return sectors.same_but_for_names(entry.cell, cell)
    noticed, full = (cell, entry.cell) if nameless else (entry.cell, cell)
    return sectors.describes(noticed, full)


def is_recent(request: Request, arrived_on: date) -> bool:
    """Whether the request's clock still runs, or stopped under 30 days before a mail (rule 2)."""
    if request.is_running:
        return True
    if request.pk in voided_ids():
        return False
    ended_on = request.assignments.aggregate(last=Max("outcome_on"))["last"]
    return ended_on is not None and arrived_on - ended_on < _RECENT


class Nearby:
    """Assignments in order of latitude, so that a long file is not compared with all of them."""

    def __init__(self, assignments: QuerySet[Assignment], entries: Sequence[Entry]) -> None:
        latitudes = [entry.cell.latitude for entry in entries] or [0]
        within = assignments.filter(
            data__latitude__gte=min(latitudes) - sectors.NOTICE_ROUNDING_DEG,
            data__latitude__lte=max(latitudes) + sectors.NOTICE_ROUNDING_DEG,
        )
        self._all = sorted(within.defer("result", "neighbours"), key=self._latitude)

    @staticmethod
    def _latitude(assignment: Assignment) -> float:
        return float((assignment.data or {})["latitude"])

    def at(self, cell: CellData) -> list[Assignment]:
        """Those at the cell's latitude, the latest first."""
        south, north = (cell.latitude + sign * sectors.NOTICE_ROUNDING_DEG for sign in (-1, 1))
        first = bisect_left(self._all, south, key=self._latitude)
        last = bisect_right(self._all, north, key=self._latitude)
        return sorted(self._all[first:last], key=lambda each: -each.pk)

    def said_again(self, entry: Entry) -> list[Assignment]:
        return [each for each in self.at(entry.cell) if says_again(entry, each)]


def repeats_in(
    parcel: Parcel, cover: Cover, arrived_on: date | None = None
) -> dict[Entry, Assignment]:
    """Each entry that is a repeat, with the assignment that it repeats."""
    day, replaced = arrived_on or timezone.localdate(), replaced_ids()
    recent = cache(lambda request: is_recent(request, day))

    def may_repeat(entry: Entry, held: Assignment) -> bool:
        """Rules 2 and 3. A MODIFY has a new reference also when it changes nothing."""
        return recent(held.request) and (_is_modify(entry) or not cover.disowns(held.request))

    same_values = _with_same_values(parcel)
    standing = {
        entry: [each for each in found if each.outcome not in ENDED and each.pk not in replaced]
        for entry, found in same_values.items()
    }
    repeats = _left_alone(standing, replaced)
    for entry, found in standing.items():
        for each in found:
            if may_repeat(entry, each):
                repeats.setdefault(entry, each)
    # Rule 4. A letter is a copy if it has the old reference, or repeats the request's other cells.
    copied = {each.request_id for entry, each in repeats.items() if not entry.target_ref}
    for entry, found in same_values.items():
        for each in found:
            is_copy = (each.request_id in copied and not entry.target_ref) or _is_old_letter(
                entry, each, cover, is_replaced=each.pk in replaced
            )
            if (is_copy or cover.is_reminder) and may_repeat(entry, each):
                repeats.setdefault(entry, each)
    return repeats


def _with_same_values(parcel: Parcel) -> dict[Entry, list[Assignment]]:
    """A merged assignment stands for the one that it repeated."""
    originals = {each.repeat_id: each.original for each in mergers()}
    nearby = Nearby(theirs().select_related("request"), parcel.entries)
    return {
        entry: [originals.get(each.pk, each) for each in nearby.said_again(entry)]
        for entry in parcel.entries
    }


def _is_modify(entry: Entry) -> bool:
    """From a MODIFY alone. An entry that the station file lists too is expressly asked for."""
    return bool(entry.target_ref) and not entry.in_station_file


def _left_alone(
    standing: dict[Entry, list[Assignment]], replaced: set[int]
) -> dict[Entry, Assignment]:
    """The unchanged sectors of a MODIFY that changes, adds or drops another sector.

    A MODIFY must list every sector that remains, so these ask for nothing, however old they are.
    """
    unchanged = {
        entry: found[0] for entry, found in standing.items() if found and _is_modify(entry)
    }
    changed_refs = {entry.target_ref for entry, found in standing.items() if not found}
    listed = {each.pk for found in standing.values() for each in found} | replaced
    targets = theirs_held().filter(notice_ref__in={entry.target_ref for entry in unchanged})
    changed_refs |= {ref for pk, ref in targets.values_list("pk", "notice_ref") if pk not in listed}
    return {entry: each for entry, each in unchanged.items() if entry.target_ref in changed_refs}


def _is_old_letter(entry: Entry, old: Assignment, cover: Cover, *, is_replaced: bool) -> bool:
    """Whether the mail is the letter that asked for an assignment which no longer stands.

    A MODIFY back to the earlier values is a new request, and so is asking again for a cell that
    they had withdrawn.
    """
    if old.request.peer_reference not in cover.references:
        return False
    return not entry.target_ref if is_replaced else old.outcome == Outcome.REFUSED
