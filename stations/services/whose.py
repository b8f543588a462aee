"""An engineer says whose a site across the border is. `sites.py` finds those that are in doubt."""

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.models import Office
from stations.models import Cell, CheckedContext, Whose
from stations.services.comparison import current_deriver
from stations.services.identity import site_key
from stations.services.sites import cells_at, may_be_theirs, set_whose
from stations.services.staleness import notice_changes
from stations.status import CellStatus
from stations.verdicts import country_name


def cells_in_doubt() -> QuerySet[Cell]:
    return Cell.objects.filter(status=CellStatus.IN_DOUBT)


def doubt_about(cell: Cell | CellData) -> str:
    """Why a cell in doubt waits, in sentences that name it."""
    return _(
        "The site %(site)s of cell %(cell)s lies in %(country)s, but its operator's other sites "
        "are ours. It is in no request and bears on no other cell until an engineer says whose "
        "it is."
    ) % {"site": cell.site, "cell": cell.cell, "country": country_name(Office.current().peer_party)}


def lies_across(cell: Cell) -> bool:
    """Whether its position is in the other Party's territory, so that it may be asked about."""
    deriver = current_deriver()
    return deriver.country(cell.data) == deriver.peer_party


def can_be_asked_whose(cell: Cell) -> bool:
    """Its position is across the border, or it may be theirs and rounded onto our side."""
    return bool(cell.whose or lies_across(cell) or may_be_theirs([cell.data], current_deriver()))


@transaction.atomic
def say_whose(*, cell: Cell, ours: bool, revision: int, actor: Actor) -> int:
    """Decides for all of the operator's cells at that position, and returns how many they are.

    `revision` is the one that the engineer saw. An answer can be changed by giving the other.
    """
    actor.require(Role.ENGINEER)
    CheckedContext.lock()
    stored = Cell.objects.filter(pk=cell.pk, revision=revision).first()
    if stored is None:
        raise Conflict(_("The cell was changed meanwhile. Open it again to see how it stands now."))
    if not can_be_asked_whose(stored):
        raise Refused(_("This site does not lie in the other Party's territory."))
    whose = Whose.OURS if ours else Whose.THEIRS
    cells = cells_at(site_key(stored.data))
    if not ours and cells.filter(assignments__isnull=False).exists():
        raise Refused(_("A cell of this site is in a request of ours, so the site stays ours."))
    try:
        with transaction.atomic():
            cells.update(known_by_site=not ours)
    except IntegrityError as error:
        message = _("This operator has another cell of ours with the same name. Rename one first.")
        raise Refused(message) from error
    deriver = current_deriver()
    country = country_name(deriver.party if ours else deriver.peer_party)
    set_whose(cells.exclude(whose=whose), whose, deriver, f"The site is {country}'s.", actor)
    notice_changes()
    return cells.count()
