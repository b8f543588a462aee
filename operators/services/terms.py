"""The terms of an operator arrangement: what the Parties consent to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import shapely
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements import spans
from arrangements.arrangement import Arrangement
from office import inputs
from office.errors import Refused
from office.services import versions
from office.services.version_files import arrangement_of
from operators.models import Operator, OperatorArrangement
from operators.models.arrangements import LEVEL_FIELDS
from operators.models.operators import block_text
from operators.services.guards import check_block, check_dates

_LEVELS_DBUVM = (-100, 200)
_MOST_CORNERS = 2000
_MOST_CELLS = 10_000


@dataclass(frozen=True, kw_only=True)
class Terms:
    operators: Sequence[Operator]
    low_mhz: float
    high_mhz: float
    starts_on: date
    ends_on: date | None = None
    border_dbuvm: float | None = None
    inside_dbuvm: float | None = None
    border_ssb_dbuvm: float | None = None
    inside_ssb_dbuvm: float | None = None
    area: Sequence[Sequence[float]] = ()  # corners, as longitude and latitude
    cells: Sequence[tuple[Operator | None, str]] = ()  # with no operator: any that takes part

    @classmethod
    def of(cls, arrangement: OperatorArrangement) -> Self:
        operators = {each.pk: each for each in arrangement.operators.all()}
        plain = ("low_mhz", "high_mhz", "starts_on", "ends_on", "area", *LEVEL_FIELDS)
        return cls(
            operators=list(operators.values()),
            cells=[(operators.get(owner), cell) for owner, cell in arrangement.cells],
            **{name: getattr(arrangement, name) for name in plain},
        )

    def columns(self) -> dict[str, Any]:
        """As they are stored, and as history shows them."""
        cells = dict.fromkeys((owner and owner.pk, cell.strip()) for owner, cell in self.cells)
        return vars(self) | {
            "operators": sorted({each.pk for each in self.operators}),
            "area": [list(corner) for corner in self.area],
            "cells": [list(each) for each in cells],
        }


def check_terms(terms: Terms) -> Arrangement:
    """Refuses terms that cannot hold. Returns the arrangement that they deviate from."""
    current = Operator.objects.filter(pk__in=[each.pk for each in terms.operators])
    parties = list(current.values_list("party", flat=True))
    if len(set(parties)) < 2 or len(parties) < len(set(terms.operators)):
        raise Refused(_("Name at least one operator of each country."), field="operators")
    check_block(terms.low_mhz, terms.high_mhz)
    check_dates(terms.starts_on, terms.ends_on)
    arrangement = _deviated_from(terms)
    _check_levels(terms)
    _check_area(terms.area, arrangement)
    _check_cells(terms)
    return arrangement


def _deviated_from(terms: Terms) -> Arrangement:
    today = timezone.localdate()
    day = min(max(terms.starts_on, today), terms.ends_on or date.max)
    bands = []
    for term in versions.terms().values():
        # One that has not yet taken effect can still be withdrawn.
        if term.versions[0].in_force_from <= today and day < (term.cancelled_from or date.max):
            arrangement = arrangement_of(term.nearest_version(day))
            if (arrangement.in_force_until or date.max) < day:
                continue
            if spans.holds(arrangement.ranges_mhz, (terms.low_mhz, terms.high_mhz)):
                return arrangement
            bands += [block_text(*edges) for edges in arrangement.ranges_mhz]
    text = _("The block is not wholly inside the band of an arrangement (%s).")
    raise Refused(text % (", ".join(bands) or _("none is in force")), field="low_mhz")


def _check_levels(terms: Terms) -> None:
    stated = {name: level for name in LEVEL_FIELDS if (level := getattr(terms, name)) is not None}
    if not stated:
        raise Refused(_("State at least one agreed level."), field="border_dbuvm")
    low, high = _LEVELS_DBUVM
    for name, level in stated.items():
        if not low <= level <= high:
            text = _("Give a level from %(low)d to %(high)d dBµV/m.")
            raise Refused(text % {"low": low, "high": high}, field=name)


def _check_area(corners: Sequence[Sequence[float]], arrangement: Arrangement) -> None:
    if not corners:
        return
    for number, corner in enumerate(corners, 1):
        if len(corner) != 2 or not (abs(corner[0]) <= 180 and abs(corner[1]) <= 90):
            raise Refused(_("Corner %d is not a position in degrees.") % number, field="area")
    if not 3 <= len({tuple(corner) for corner in corners}) <= _MOST_CORNERS:
        raise Refused(_("An area has from 3 to %d corners.") % _MOST_CORNERS, field="area")
    area = shapely.Polygon(corners)
    if not area.is_valid:
        text = _("The outline crosses itself. List the corners in their order around the area.")
        raise Refused(text, field="area")
    if not any(area.intersects(each) for each in arrangement.geography.territories.values()):
        text = _("The area is in neither country. Are latitude and longitude swapped?")
        raise Refused(text, field="area")


def _check_cells(terms: Terms) -> None:
    if len(terms.cells) > _MOST_CELLS:
        raise Refused(_("Name at most %d cells, or give an area.") % _MOST_CELLS, field="cells")
    for owner, cell in terms.cells:
        inputs.line(cell, "cells", required=True)
        if owner and owner not in terms.operators:
            text = _("%(operator)s, named with the cell %(cell)s, does not take part.")
            raise Refused(text % {"operator": owner, "cell": cell}, field="cells")
