"""Which ITU notices a step sends (3.3). A notice keeps its id through every modification."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

from coordination.findings import is_marginal
from coordination.models import Assignment, Direction, Request
from coordination.ordering import OLDEST_FIRST
from coordination.status import Outcome, Status
from office.errors import Refused
from office.models import Office
from radio.terrain import Terrain
from stations.files.notice_writer import write_notices
from stations.files.notices import Action, Notice, group_sectors
from stations.services.context import current_context


def standing_assignments(**cells: Any) -> dict[int, Assignment]:
    """For each cell, our latest sent assignment that is still pending or is coordinated."""
    sent = Assignment.objects.filter(request__direction=Direction.OUTGOING, **cells).distinct()
    standing: dict[int, Assignment] = {}
    sent = sent.exclude(request__status=Status.DRAFT).select_related("request")
    for each in sent.order_by(*OLDEST_FIRST):
        assert each.cell_id
        if each.suppressed:
            standing.pop(each.cell_id, None)
        elif each.outcome not in (Outcome.WITHDRAWN, Outcome.REFUSED):
            standing[each.cell_id] = each
    return standing


def name_notices(request: Request, assignments: Sequence[Assignment]) -> None:
    """Give each assignment the id of its notice.

    A modification keeps the notice of the assignment that it replaces, if it still fits with the
    other sectors there. Any other assignment gets a new notice.
    """
    old_refs = {each.supersedes.notice_ref for each in assignments if each.supersedes}
    moving = {each.cell_id for each in assignments}
    staying = {
        ref: [each.frozen for each in sectors if each.cell_id not in moving]
        for ref, sectors in _sectors_of(old_refs).items()
    }
    by_cell = {each.frozen: each for each in assignments}
    numbers = count(1)
    for group in group_sectors(by_cell):
        olds = [old.notice_ref for cell in group if (old := by_cell[cell].supersedes)]
        fitting = (ref for ref in olds if len(group_sectors([*staying.get(ref, ()), *group])) == 1)
        ref = next(fitting, None) or f"{request.reference}-{next(numbers):03d}"
        staying[ref] = group
        for cell in group:
            by_cell[cell].notice_ref = ref


def notices_for(request: Request, assignments: Sequence[Assignment]) -> bytes:
    """The notices that bring the other Party's records up to date with these assignments."""
    refs = {each.notice_ref for each in assignments}
    refs |= {each.supersedes.notice_ref for each in assignments if each.supersedes}
    pending = [each for each in assignments if each.outcome != Outcome.WITHDRAWN]
    sectors = _sectors_of(refs, pending)
    notices = [
        _notice(request, ref, sectors[ref], assignments, bool(pending)) for ref in sorted(refs)
    ]
    office = Office.current()
    return write_notices(
        notices,
        administration=office.party,
        sent_on=request.today,
        email=office.email,
        terrain=_terrain() if office.use_terrain else None,
    )


def _terrain() -> Terrain | None:
    try:
        return current_context().terrain
    except Refused:
        return None  # a lost model must not stop a withdrawal; the altitude is then not known


def _notice(
    request: Request,
    ref: str,
    sectors: list[Assignment],
    assignments: Sequence[Assignment],
    requesting: bool,
) -> Notice:
    concerned = [each for each in assignments if each.notice_ref == ref]
    action: Action
    if not sectors:
        action = "SUPPRESS" if any(each.suppressed for each in concerned) else "WITHDRAW"
    elif requesting and ref.startswith(f"{request.reference}-"):
        action = "ADD"
    else:
        action = "MODIFY"
    return Notice(
        action=action,
        ref_id=ref,
        target_ref_id="" if action == "ADD" else ref,
        cells=[each.frozen for each in sectors or concerned],
        remarks=[f"Request {request.reference}", *(_figures(concerned) if requesting else [])],
    )


def _figures(assignments: list[Assignment]) -> list[str]:
    return [
        f"Predicted for {each.name}, {test.title}: {test.field_dbuvm:.1f} dBuV/m, "
        f"level {test.limit_dbuvm:.1f}{', marginal' if is_marginal(result) else ''}"
        for each in assignments
        if (result := each.checked)
        for test in result.tests
    ]


def _sectors_of(refs: set[str], instead: Sequence[Assignment] = ()) -> dict[str, list[Assignment]]:
    """The sectors that stand in each notice, with `instead` in place of the same cells."""
    standing = standing_assignments(cell__assignments__notice_ref__in=refs)
    sectors = defaultdict(list)
    current = standing | {each.cell_id or 0: each for each in instead}
    for each in sorted(current.values(), key=str):
        sectors[each.notice_ref].append(each)
    return sectors
