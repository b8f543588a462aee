"""Why cells are in no new request. Nobody may take a cell that was passed over for a free one."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from coordination.models import Assignment
from coordination.status import Outcome
from office.models import Office
from stations.models import Cell, Verdict, Whose
from stations.services.whose import doubt_about
from stations.standing import Standing, with_standing

# Nothing is left to do for these, or it is under way.
_IN_HAND = (Standing.REQUESTED, Standing.COORDINATED, Standing.CONDITIONAL, Standing.DEEMED)


@dataclass(frozen=True)
class Reason:
    text: str  # follows the cells' names and a colon
    needs_attention: bool = True


def reasons_for(cells: QuerySet[Cell]) -> dict[Reason, list[Cell]]:
    """Every one of these cells that is in no draft, under the reason why."""
    party = Office.current().party
    sent = Assignment.objects.filter(cell__in=cells).exclude(outcome=Outcome.WITHDRAWN)
    latest = dict(sent.order_by("pk").values_list("cell", "request__reference"))
    found = defaultdict(list)
    for cell in with_standing(cells).order_by("operator", "site", "cell"):
        if cell.standing != Standing.IN_DRAFT:
            found[_reason(cell, cell.standing, party, latest.get(cell.pk, ""))].append(cell)
    return found


def _reason(cell: Cell, standing: str, party: str, reference: str) -> Reason:
    if cell.whose == Whose.IN_DOUBT:
        return Reason(_("the site is in doubt. %s") % doubt_about(cell))
    if cell.country and cell.country != party:
        return Reason(_("in the other Party's territory, so not ours to request."))
    if standing:
        text = _("%(standing)s (its latest request is %(reference)s).")
        label = str(Standing(standing).label).lower()
        values = {"standing": label, "reference": reference}
        return Reason(text % values if reference else f"{label}.", standing not in _IN_HAND)
    return _by_verdict(cell)


def _by_verdict(cell: Cell) -> Reason:
    if cell.verdict == Verdict.FAILED:
        return Reason(f"{_('the check failed.')} {cell.failure}".strip())
    if cell.verdict == Verdict.OUT_OF_SCOPE and not cell.country:
        return Reason(_("out of scope, since the site is in neither Party's territory."))
    if cell.verdict == Verdict.OUT_OF_SCOPE:
        return Reason(_("out of scope, since no arrangement in force covers the whole block."))
    if cell.unaccepted:
        return Reason(_("marginal and not accepted. An engineer must accept or request it."))
    if cell.marginally_free:
        return Reason(_("marginal, and accepted by an engineer."), needs_attention=False)
    if cell.verdict == Verdict.FREE:
        return Reason(_("free without coordination."), needs_attention=False)
    return Reason(_("still being checked."))
