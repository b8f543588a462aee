"""A reach's figures, with no more digits than they are good for."""

from collections.abc import Sequence

from django import template

from arrangements.geography import Town
from arrangements.reach import Reach
from office.wording import names

register = template.Library()


@register.filter
def area(area_km2: float) -> str:
    """Three digits, and two decimals at most."""
    if 0 < area_km2 < 0.01:
        return "under 0.01"
    return f"{float(f'{round(area_km2, 2):.3g}'):,g}"


@register.filter
def depth(depth_km: float) -> str:
    return f"{max(depth_km, 0.1) if depth_km else 0:.1f}"


@register.filter
def town_names(towns: Sequence[Town], most: int = 20) -> str:
    return names((town.name for town in towns), most)


@register.filter
def levels(reach: Reach) -> str:
    """Two if the cell may or may not be an AAS."""
    return " / ".join(f"{level_dbuvm:.1f}" for level_dbuvm in reach.levels_dbuvm)
