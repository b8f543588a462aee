"""Why cells are in no new request. Nobody may take a cell that was passed over for a free one."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from stations.models import Cell
from stations.services.staleness import notice_changes
from stations.services.whose import doubt_about
from stations.standing import Standing
from stations.status import CellStatus

# Nothing is left to do for these, or it is under way.
_IN_HAND = (CellStatus.WAITING, CellStatus.COORDINATED)


@dataclass(frozen=True)
class Reason:
    text: str  # follows the cells' names and a colon
    needs_attention: bool = True


def reasons_for(cells: QuerySet[Cell]) -> dict[Reason, list[Cell]]:
    """Every one of these cells that is in no draft, under the reason why."""
    notice_changes()
    found = defaultdict(list)
    for cell in cells.exclude(standing=Standing.IN_DRAFT).order_by("operator", "site", "cell"):
        found[_reason(cell)].append(cell)
    return found


def _reason(cell: Cell) -> Reason:
    match cell.status:
        case CellStatus.RETIRED:
            return Reason(_("retired. Bring it back first if it is in use again."))
        case CellStatus.IN_DOUBT:
            return Reason(_("the site is in doubt. %s") % doubt_about(cell))
        case CellStatus.THEIRS:
            return Reason(_("in the other Party's territory, so not ours to request."))
        case CellStatus.FAILED:
            return Reason(f"{_('the check failed.')} {cell.failure}".strip())
        case CellStatus.OUT_OF_SCOPE if not cell.country:
            return Reason(_("out of scope, since the site is in neither Party's territory."))
        case CellStatus.OUT_OF_SCOPE:
            return Reason(_("out of scope, since no arrangement in force covers the whole block."))
        case CellStatus.MARGINAL:
            return Reason(_("marginal and not accepted. An engineer must accept or request it."))
        case CellStatus.FREE if cell.is_marginal:
            return Reason(_("marginal, and accepted by an engineer."), needs_attention=False)
        case CellStatus.FREE:
            return Reason(_("free without coordination."), needs_attention=False)
        case CellStatus.CHECKING:
            return Reason(_("still being checked."))
        case CellStatus.UNCONFIRMED:
            text = _("agreed in %s on a condition in words, which an engineer must confirm.")
            return Reason(text % cell.request_reference)
    return _by_standing(cell)


def _by_standing(cell: Cell) -> Reason:
    label = str(Standing(cell.standing).label).lower()
    if not cell.request_reference:
        return Reason(f"{label}.")
    text = _("%(standing)s (in %(reference)s).")
    text %= {"standing": label, "reference": cell.request_reference}
    if cell.status == CellStatus.BREAKS_CONDITION:
        text += f" {cell.status_note}"
    return Reason(text, cell.status not in _IN_HAND)
