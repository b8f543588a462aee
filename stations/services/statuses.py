"""Storing each cell's status. Whatever changes one of its facts calls `refresh_statuses`."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, cast

from django.db import transaction
from django.utils import timezone

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError
from arrangements.results import CheckResult
from office.access import SWEEP, Actor
from office.models import Event, Office
from stations.models import Cell, CheckedContext, Verdict, Whose
from stations.models.cells import cell_key
from stations.services.context import Footing, current_footing
from stations.services.cover import Fitter
from stations.services.rows import Row, batches, with_data
from stations.standing import AGREED, Standing
from stations.status import Asked, CellStatus, Determination, Facts, Side, status_of

if TYPE_CHECKING:
    from stations.services.comparison import Change

_FACTS = "pk", "revision", "country", "whose", "verdict", "is_marginal", "acceptance", "retired_on"
_STORED = (
    *("status", "standing", "status_note", "assignment_id", "request_reference"),
    *("waiting_until", "covered_until"),
)
_UNDER_WAY = (Standing.REQUESTED, Standing.OVERDUE, Standing.UNDELIVERED, Standing.UNDER_DISCUSSION)
# An assignment, agreed or still open, covers a cell with one of these.
_HELD = (
    *(CellStatus.COORDINATED, CellStatus.UNCONFIRMED),
    *(CellStatus.WAITING, CellStatus.UNDELIVERED, CellStatus.UNDER_DISCUSSION),
)


@dataclass(frozen=True)
class Requests:
    """What the register needs from the package above it, which has the requests."""

    asked_for: Callable[[Sequence[int]], Mapping[int, Sequence[Asked]]]  # by cell, oldest first
    holding: Callable[[Sequence[int]], Mapping[str, Sequence[str]]]  # cells' names, by request
    take_out_of_drafts: Callable[[Sequence[int], Actor], None]


_registered: list[Requests] = []


def register_requests(requests: Requests) -> None:
    _registered.append(requests)


def requests() -> Requests:
    return _registered[-1]


@transaction.atomic(savepoint=False)
def refresh_statuses(cell_ids: Sequence[int], footing: Footing | None = None) -> None:
    """Call it in the transaction that changed a fact, after the change."""
    if not cell_ids:
        return
    CheckedContext.lock()  # so that the last writer derives from every other writer's facts
    fitter, office = Fitter(timezone.localdate(), footing), Office.current()
    for ids in batches(cell_ids):
        changed, events = defaultdict(list), []
        for row, determined in _determinations(ids, fitter, office):
            values = _columns(determined)
            if values != tuple(row[name] for name in _STORED):
                changed[values].append(row["pk"])
            if event := _event(row, determined):
                events.append(event)
        for values, same in changed.items():
            Cell.objects.filter(pk__in=same).update(**dict(zip(_STORED, values, strict=True)))
        Event.objects.bulk_create(events, ignore_conflicts=True)


def asked_of(cell: Cell) -> Asked | None:
    """The assignment that decides the cell's status, with its conditions."""
    asked = requests().asked_for([cell.pk]).get(cell.pk, ()) if cell.assignment_id else ()
    return next((each for each in asked if each.assignment_id == cell.assignment_id), None)


def held_among(cell_ids: Sequence[int]) -> dict[int, int]:
    """Those that are coordinated or requested, each with the assignment that covers it."""
    held = Cell.objects.filter(status__in=_HELD).values_list("pk", "assignment_id")
    return {
        pk: asked for ids in batches(cell_ids) for pk, asked in held.filter(pk__in=ids) if asked
    }


def foresee(
    cells: Mapping[int, tuple[CellData, CheckResult | str]], footing: Footing
) -> dict[int, Determination]:
    """The status that each cell in a request would get with these values and this result."""
    fitter, found = Fitter(timezone.localdate(), footing), {}
    for ids in batches(list(cells)):
        for pk, asked in requests().asked_for(ids).items():
            data, result = cells[pk]
            sent = tuple(each for each in asked if each.standing != Standing.IN_DRAFT)
            facts = Facts(side="ours", verdict=Verdict.FAILED, asked=sent)
            if isinstance(result, CheckResult):
                facts = replace(facts, verdict=result.verdict, marginal=result.marginal)
            found[pk] = status_of(facts, partial(fitter.fit, cell=data, facts=facts))
    return found


def cover_lost_by(changes: Sequence["Change"]) -> dict[int, str]:
    """By id, why each cell that is coordinated or requested now would no longer be.

    A cell that would be free loses nothing that it needs, and is left out.
    """
    footing, before = current_footing(), held_among([change.cell_id for change in changes])
    cells = {
        change.cell_id: (change.after, _result(change.after, footing))
        for change in changes
        if change.cell_id in before
    }
    lost = {}
    for pk, determined in foresee(cells, footing).items():
        same = determined.asked and determined.asked.assignment_id == before[pk]
        kept = determined.standing in AGREED or (same and determined.standing in _UNDER_WAY)
        if not kept and determined.status != CellStatus.FREE:
            lost[pk] = _why_lost(determined, cells[pk][1])
    return lost


def _result(cell: CellData, footing: Footing) -> CheckResult | str:
    try:
        return check_cell(cell, footing.context) if footing.context else footing.fault
    except CheckError as error:
        return error.cause


def _why_lost(determined: Determination, result: CheckResult | str) -> str:
    if determined.asked and determined.status in (*_HELD, CellStatus.REFUSED):
        return f"These are the values of {determined.asked.reference}, which is not agreed."
    return determined.note or f"The cell cannot be checked. {result}"


def _determinations(
    ids: Sequence[int], fitter: Fitter, office: Office
) -> Iterator[tuple[Row, Determination]]:
    asked = requests().asked_for(ids)
    # Most cells are in no request, and then their values need not be read.
    data = {pk: values for values, pk in with_data(Cell.objects.filter(pk__in=asked), "pk")}
    for row in Cell.objects.filter(pk__in=ids).values(*_FACTS, "confirmation", *_STORED):
        facts = Facts(
            side=_side(row, office),
            verdict=row["verdict"],
            retired=row["retired_on"] is not None,
            marginal=row["is_marginal"] and row["verdict"] == Verdict.FREE,
            accepted=row["acceptance"] is not None,
            asked=tuple(asked.get(row["pk"], ())),
        )
        cell, confirmation = data.get(row["pk"]), row["confirmation"]
        fit = partial(fitter.fit, cell=cast(CellData, cell), facts=facts, confirmation=confirmation)
        yield row, status_of(facts, fit)


def _side(row: Row, office: Office) -> Side:
    if row["whose"] == Whose.IN_DOUBT:
        return "in_doubt"
    if not row["country"]:
        return "neither"
    return "ours" if row["country"] == office.party else "theirs"


def _columns(determined: Determination) -> tuple[object, ...]:
    """In the order of `_STORED`."""
    told = str(determined.status), str(determined.standing), determined.note
    if (asked := determined.asked) is None:
        return *told, None, "", None, None
    waiting_until = asked.ends_on if determined.status == CellStatus.WAITING else None
    return *told, asked.assignment_id, asked.reference, waiting_until, asked.conditions.until


def _event(row: Row, determined: Determination) -> Event | None:
    """Why the cover held or ended. Its `step` keeps a repeated check from saying it again."""
    if not (determined.asked and determined.note):
        return None
    reference = determined.asked.reference
    if determined.status == CellStatus.BREAKS_CONDITION:
        action, lead = "condition_broken", f"The cell breaks a condition of {reference}."
    elif determined.status == CellStatus.REFUSED:
        action, lead = "refusal_stands", f"The refusal of {reference} still applies."
    elif determined.status in _HELD:
        action, lead = "cover_kept", f"{reference} still covers the cell."
    else:
        action, lead = "cover_lost", f"{reference} does not cover the cell as it is now."
    text = f"{lead} {determined.note}"
    step = f"{action}-{row['revision']}-{hashlib.sha256(text.encode()).hexdigest()[:16]}"
    return Event(subject=cell_key(row["pk"]), action=action, step=step, text=text, actor=SWEEP.name)
