"""Alerts staff to the results of checks that ran in the background."""

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from office.access import SWEEP
from office.models import Office
from office.services.history import record
from stations.models import Cell, CheckedContext, Verdict, Whose
from stations.models.cells import IN_USE, UNACCEPTED
from stations.status import CellStatus

_NAMED_IN_ALERT = 50
_NAMED_IN_MAIL = 10_000  # about half a megabyte; the link lists any number
_NOW = {
    "coordinate": "needs coordination",
    "free": "marginal, so accept it or request it",
    "out_of_scope": "out of scope",
    "failed": "the check failed",
}
_FAILED = "check-failed:"


def tell_of_failure(run_id: int, cell: str, cause: str) -> None:
    """Only a run's first is told."""
    alert_staff(
        key=f"{_FAILED}{run_id}",
        title="Cells could not be checked",
        text=f"They have no verdict, and may need coordination. The first is {cell}: {cause}",
        url=reverse("stations:list") + "?verdict=failed",
    )


def clear_failures() -> None:
    if not Cell.objects.filter(IN_USE, verdict=Verdict.FAILED).exists():
        clear_alerts(_FAILED)


@transaction.atomic
def tell_of_cells_no_longer_free() -> None:
    """List the cells that were free or coordinated, are unchanged, and may no longer transmit.

    It waits until no cell is being checked, so that one change brings one list.
    """
    CheckedContext.lock()
    turned = Cell.objects.filter(no_longer_free=True)
    if not turned.exists() or Cell.objects.filter(verdict=Verdict.PENDING).exists():
        return
    ours = Q(country=Office.current().party) | Q(whose=Whose.IN_DOUBT)
    objected = Q(status__in=(CellStatus.BREAKS_CONDITION, CellStatus.REFUSED))
    listed = turned.filter(ours, UNACCEPTED | objected | ~Q(verdict=Verdict.FREE))
    listed = listed.exclude(status=CellStatus.COORDINATED)  # it may transmit all the same
    columns = "cell", "site", "verdict", "status", "status_note", "request_reference"
    if cells := list(listed.order_by("site", "cell").only(*columns)):
        listed.update(listed_in=_send_list(cells))
    turned.update(no_longer_free=False)


def _send_list(cells: list[Cell]) -> int:
    """The mail names the cells, and the front page the first few. Returns the list's number."""
    one = len(cells) == 1
    title = "1 cell is no longer free" if one else f"{len(cells)} cells are no longer free"
    if any(cell.request_reference for cell in cells):
        title += " or coordinated"
    elif all(cell.verdict == Verdict.COORDINATE for cell in cells):
        start = (
            "1 cell that was free now needs"
            if one
            else f"{len(cells)} cells that were free now need"
        )
        title = f"{start} coordination"
    number = record(subject=Office.key, action="no_longer_free", text=f"{title}.", actor=SWEEP).pk
    key, url = (
        f"no-longer-free:list:{number}",
        f"{reverse('stations:list')}?no_longer_free={number}",
    )
    lines = [f"- {cell.cell} at {cell.site}: {_now(cell)}" for cell in cells]
    alert_staff(key=key, title=title, text=_text(lines, _NAMED_IN_ALERT), url=url, by_mail=False)
    tell_staff(key=key, title=title, text=_text(lines, _NAMED_IN_MAIL), url=url)
    return number


def _now(cell: Cell) -> str:
    now = _NOW[cell.verdict]
    if cell.status == CellStatus.BREAKS_CONDITION:
        now = "breaks a condition"
    return f"{now} ({cell.request_reference}). {cell.status_note}" if cell.status_note else now


def _text(lines: list[str], most: int) -> str:
    more = [f"- and {len(lines) - most} more"] if len(lines) > most else []
    start = "The cells are unchanged, but the date, or the rules or data of the check, are not:"
    return "\n".join([start, *lines[:most], *more])
