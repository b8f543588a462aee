"""Checks the block and the two dates that a right of use or an operator arrangement states."""

from datetime import date

from django.utils.translation import gettext as _

from office.errors import Refused
from office.inputs import check_day
from office.models import Office
from office.wording import written

_HIGHEST_MHZ = 100_000


def check_block(low_mhz: float, high_mhz: float) -> None:
    for field, edge_mhz in (("low_mhz", low_mhz), ("high_mhz", high_mhz)):
        if not 0 < edge_mhz <= _HIGHEST_MHZ:
            raise Refused(_("Give a frequency in MHz, such as 2300."), field=field)
    if low_mhz >= high_mhz:
        raise Refused(_("The upper edge must be above the lower."), field="high_mhz")


def check_dates(starts_on: date, ends_on: date | None) -> None:
    check_day(starts_on, "starts_on")
    check_day(ends_on, "ends_on")
    if ends_on and ends_on < starts_on:
        raise Refused(
            _("The last day is before the first, %s.") % written(starts_on), field="ends_on"
        )


def check_party(party: str) -> None:
    office = Office.current()
    if party not in (office.party, office.peer_party):
        text = _("Choose %(ours)s or %(theirs)s.")
        raise Refused(text % {"ours": office.party, "theirs": office.peer_party}, field="party")
