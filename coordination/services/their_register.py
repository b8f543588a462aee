"""Which of the other Party's cells are in the register, where they bear on ours (1.9, 2.2)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import Q

from arrangements.cells import CellData
from coordination import sectors
from coordination.models import Assignment, Direction, Request
from coordination.models.theirs import RegisteredCell
from coordination.services.their_versions import are_versions
from coordination.status import COORDINATED
from coordination.their_edits import Edit, Moment, edits_in, entered_by_engineer, with_edits
from correspondence.services.alerts import alert_staff, clear_alerts
from office.access import SWEEP
from office.errors import Refused
from office.jobs import for_each
from office.models import Event, Office
from stations.models import Cell, CheckedContext
from stations.models.cells import cell_key
from stations.services.comparison import current_deriver
from stations.services.derived import Deriver
from stations.services.other_party import may_be_theirs, remove_their_cells, save_their_cells
from stations.services.retirement import bring_back_cells
from stations.services.rows import batches

_CELL_EVENTS = ("cell_added", "cell_changed", "cell_removed")


@dataclass
class _TheirCell:
    """One cell of theirs, with every assignment that has asked for it."""

    versions: list[Assignment]
    links: list[RegisteredCell] = field(default_factory=list)
    standing: Assignment | None = None
    row: Cell | None = None

    @property
    def is_up_to_date(self) -> bool:
        current = {link.assignment_id for link in self.links if link.is_current}
        wanted = {self.standing.pk} if self.standing else set()
        return current == wanted and not any(link.is_outdated for link in self.links)

    def may_have_changed(self, conditional_ids: set[int]) -> bool:
        conditional = self.standing is not None and self.standing.pk in conditional_ids
        return conditional or not self.is_up_to_date

    @property
    def is_newly_coordinated(self) -> bool:
        """The assignment that stands has not been in the register before."""
        registered = {link.assignment_id for link in self.links if link.cell_id}
        return self.standing is not None and self.standing.pk not in registered

    def is_at(self, cell: CellData) -> bool:
        return any(
            sectors.same_site_and_band(each.frozen, cell, each.request.arrangement)
            for each in self.versions
        )


def derive_their_cells(request: Request) -> None:
    """Bring the register into line with the outcomes, for each cell of this request.

    Of all assignments for one cell, the coordinated one that was received last stands, and the
    register has its values (`Assignment.for_register`) with an engineer's edits (`their_edits`).
    If that assignment has been suppressed, or none is coordinated, the cell leaves the register.
    A cell that an engineer added does not leave: it returns to the engineer's values.
    A retired cell comes back once a newer request for it is coordinated.
    """
    if not request.is_incoming:
        return
    registered = RegisteredCell.objects.filter(assignment__request=request)
    if not (registered.exists() or request.assignments.filter(outcome__in=COORDINATED).exists()):
        return
    try:
        with transaction.atomic():
            CheckedContext.lock()  # two requests may be about one cell
            cells, deriver = _cells_of(request), current_deriver()
            for cell in cells:
                cell.standing = _standing(cell.versions, deriver)
            # Conditions can change while the same assignment stands.
            replies = request.entries.exclude(condition_values={})
            conditional = set(replies.values_list("assignment", flat=True))
            _write([cell for cell in cells if cell.may_have_changed(conditional)], request)
    except Refused as refusal:
        if not registered.update(is_outdated=True):  # so that the sweep tries again
            first = request.assignments.filter(data__isnull=False)[0]
            RegisteredCell.objects.create(assignment=first, is_outdated=True)
        alert_staff(
            key=f"{request.key}:register",
            title=f"The cells of {request} are not in the register",
            text=f"{refusal} Our own checks do not take them into account until they are added.",
            url=request.get_absolute_url(),
            thread=request.key,
        )
    else:
        clear_alerts(f"{request.key}:register")


def derive_outdated_cells() -> None:
    """For the sweep: what an upgrade or a refused write has left to derive."""
    outdated = RegisteredCell.objects.filter(is_outdated=True).values("assignment__request")
    for_each(list(Request.objects.filter(pk__in=outdated)), derive_their_cells)


def _standing(versions: list[Assignment], deriver: Deriver) -> Assignment | None:
    decided = [each for each in versions if each.outcome in COORDINATED or each.suppressed]
    # If one request describes a cell twice, the unsynchronised description counts.
    latest = max(
        decided,
        key=lambda each: (each.request.received_on, each.request_id, not each.frozen.synchronised),
        default=None,
    )
    stands = latest and latest.outcome in COORDINATED and _is_theirs(latest, deriver)
    return latest if stands else None


def _is_theirs(assignment: Assignment, deriver: Deriver) -> bool:
    """Their word counts for a site just on our side of the border, unless the cell is our own."""
    cell, arrangement = assignment.frozen, assignment.request.arrangement
    if deriver.is_theirs(cell):
        return True
    ours = Cell.objects.filter(country=Office.current().party, cell=cell.cell)
    return deriver.is_theirs(cell, on_their_word=True) and not any(
        sectors.same_cell(each.data, cell, arrangement) for each in ours
    )


def _cells_of(request: Request) -> list[_TheirCell]:
    """The request's cells, each with its versions in other requests."""
    related = _related_to(request)
    by_name: dict[str, list[Assignment]] = defaultdict(list)
    partners = defaultdict(list)
    for each in related.values():
        linked = [related[each.supersedes_id]] if each.supersedes_id in related else []
        for other in by_name[each.name] + linked:
            if are_versions(other, each):
                partners[each.pk].append(other)
                partners[other.pk].append(each)
        by_name[each.name].append(each)
    cell_of: dict[int, _TheirCell] = {}
    cells = []
    for first in related.values():
        if first.request_id == request.pk and first.pk not in cell_of:
            cells.append(cell := _TheirCell([first]))
            cell_of[first.pk] = cell
            for version in cell.versions:  # which grows as partners are found
                for other in partners[version.pk]:
                    if other.pk not in cell_of:
                        cell_of[other.pk] = cell
                        cell.versions.append(other)
    for ids in batches(list(cell_of)):
        for link in RegisteredCell.objects.filter(assignment__in=ids):
            cell_of[link.assignment_id].links.append(link)
    return cells


def _related_to(request: Request) -> dict[int, Assignment]:
    """The request's assignments and all that are joined to them by a name or a modification."""
    theirs = (
        Assignment.objects.filter(request__direction=Direction.INCOMING, data__isnull=False)
        .select_related("request")
        .defer("result", "neighbours")
    )
    found: dict[int, Assignment] = {}
    new = {each.pk: each for each in theirs.filter(request=request)}
    while new:
        found |= new
        ids, new = list(new), {}
        for batch in batches(ids):
            last = Assignment.objects.filter(pk__in=batch)
            joined = (
                Q(name__in=last.values("name"))
                | Q(pk__in=last.values("supersedes"))
                | Q(supersedes__in=last)
            )
            new |= {each.pk: each for each in theirs.filter(joined) if each.pk not in found}
    return dict(sorted(found.items()))


def _write(cells: list[_TheirCell], request: Request) -> None:
    to_save: dict[Request, list[tuple[_TheirCell, CellData]]] = defaultdict(list)
    to_remove, taken = [], set[int]()
    for cell in cells:
        cell.row = _row_of(cell, taken)
        if cell.row:
            taken.add(cell.row.pk)
        values = _values_of(cell)
        if values and not (cell.row and cell.row.data == values):
            to_save[cell.standing.request if cell.standing else request].append((cell, values))
            continue
        if cell.row and not values:
            to_remove.append(cell.row.pk)
        _link(cell, cell.row.pk if cell.row else None)
    renewed = [cell.row for cell in cells if cell.row and cell.is_newly_coordinated]
    if back := [row.pk for row in renewed if row.retired_on]:
        reason = f"It is coordinated under request {request}."
        bring_back_cells(cell_ids=back, reason=reason, actor=SWEEP)
    if to_remove:
        reason = f"It is not coordinated under request {request}."
        remove_their_cells(cell_ids=to_remove, actor=SWEEP, reason=reason)
    for source, pairs in to_save.items():
        rows = [(cell.row.pk if cell.row else None, values) for cell, values in pairs]
        ids = save_their_cells(cells=rows, actor=SWEEP, source=f"request {source}")
        for (cell, _values), cell_id in zip(pairs, ids, strict=True):
            _link(cell, cell_id)


def _row_of(cell: _TheirCell, taken: set[int]) -> Cell | None:
    """The row of the register that has this cell: from a request, or else from an engineer."""
    current = [link.cell_id for link in cell.links if link.is_current and link.cell_id]
    if current and (row := may_be_theirs().filter(pk__in=current).last()):
        return row
    if not cell.standing:
        return None
    of_requests = RegisteredCell.objects.filter(is_current=True, cell_id__isnull=False)
    namesakes = may_be_theirs().filter(cell__in={each.name for each in cell.versions})
    arrangement = cell.standing.request.arrangement
    for row in namesakes.exclude(pk__in=of_requests.values("cell_id")):
        if row.pk not in taken and any(
            sectors.same_cell(each.frozen, row.data, arrangement) for each in cell.versions
        ):
            return row
    return None


def _values_of(cell: _TheirCell) -> CellData | None:
    ids = {link.cell_id for link in cell.links} | {cell.row.pk if cell.row else None}
    edits = _edits_of(cell, (each for each in ids if each))
    if cell.standing:
        return with_edits(cell.standing, _received(cell.standing.request), edits)
    return entered_by_engineer(edits) if cell.row else None


def _edits_of(cell: _TheirCell, cell_ids: Iterable[int]) -> list[Edit]:
    edits: list[Edit] = []
    for cell_id in cell_ids:
        history = Event.objects.filter(subject=cell_key(cell_id), action__in=_CELL_EVENTS)
        edits += edits_in(history, cell.is_at)
    return sorted(edits, key=lambda edit: edit.at[1])


def _received(request: Request) -> Moment:
    first = Event.objects.filter(subject=request.key).values_list("pk", flat=True).first()
    return request.received_on or date.min, first or 0


def _link(cell: _TheirCell, cell_id: int | None) -> None:
    if cell.is_up_to_date and {link.cell_id for link in cell.links if link.is_current} == {cell_id}:
        return
    if cell.links:
        links = RegisteredCell.objects.filter(pk__in=[link.pk for link in cell.links])
        links.update(is_current=False, is_outdated=False)
    if cell.standing:
        RegisteredCell.objects.create(assignment=cell.standing, cell_id=cell_id, is_current=True)
