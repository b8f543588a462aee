"""The register on a map. The database thins the points, so that any number of cells will do."""

import math
from collections.abc import Iterable

from django.db.models import Avg, Count, F, Max, Min, QuerySet
from django.db.models.functions import Floor
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from office.access import Role, requires
from stations.forms.filters import CellFilter
from stations.maps import Map, Point, cell_point, shows_map
from stations.models import Cell
from stations.models.cells import IN_USE
from stations.services.staleness import notice_changes
from stations.status import CellStatus
from stations.views.register import filtered

MOST_NAMED = 1500
_SQUARES_ACROSS, _SQUARES_DOWN = 90, 50


@requires(Role.VIEWER)
@shows_map
def cells_map(request: HttpRequest) -> HttpResponse:
    chosen, found, context = filtered(request)
    context["map"] = Map(
        label=_("Cells by status"),
        points_url="" if chosen.fault else f"{reverse('stations:points')}?{context['query']}",
        extent=_extent(_on_the_map(found, chosen)),
        kinds=[status.map_kind for status, _count in context["counts"]],
    )
    return render(request, "stations/register_map.html", context)


@requires(Role.VIEWER)
@gzip_page
def points(request: HttpRequest) -> HttpResponse:
    """The cells within `view`, which is west,south,east,north."""
    try:
        west, south, east, north = map(float, request.GET.get("view", "-180,-90,180,90").split(","))
        if not (math.isfinite(east - west + north - south) and west < east and south < north):
            raise ValueError
    except ValueError:
        return HttpResponseBadRequest("view must be west,south,east,north in degrees.")
    notice_changes()
    chosen = CellFilter(request.GET)
    cells = _on_the_map(chosen.cells(), chosen)
    cells = cells.filter(longitude__range=(west, east), latitude__range=(south, north))
    shown = "site", "cell", "latitude", "longitude", "azimuth_deg", "status"
    few = list(cells.only(*shown)[: MOST_NAMED + 1])
    crowded = len(few) > MOST_NAMED
    found = _squares(cells, east - west, north - south) if crowded else map(cell_point, few)
    return JsonResponse([point.to_list() for point in found], safe=False)


def _on_the_map(cells: QuerySet[Cell], chosen: CellFilter) -> QuerySet[Cell]:
    """Retired cells are left out, unless they are asked for."""
    asked = chosen.data.get("status"), chosen.data.get("standing")
    return cells if CellStatus.RETIRED in asked else cells.filter(IN_USE)


def _extent(cells: QuerySet[Cell]) -> list[tuple[float, float]]:
    """Without the sites abroad, one of which could shrink all the others to a dot."""
    ends = cells.exclude(country="").aggregate(
        south=Min("latitude"), west=Min("longitude"), north=Max("latitude"), east=Max("longitude")
    )
    corners = [(ends["south"], ends["west"]), (ends["north"], ends["east"])]
    return [] if ends["south"] is None else corners


def _squares(cells: QuerySet[Cell], width_deg: float, height_deg: float) -> Iterable[Point]:
    """One point for each status in each square of a grid."""
    across_deg = max(width_deg / _SQUARES_ACROSS, 1e-7)
    down_deg = max(height_deg / _SQUARES_DOWN, 1e-7)
    squares = cells.values(
        "status", x=Floor(F("longitude") / across_deg), y=Floor(F("latitude") / down_deg)
    ).annotate(north=Avg("latitude"), east=Avg("longitude"), count=Count("*"))
    return (
        Point(
            square["north"],
            square["east"],
            kind=CellStatus(square["status"]).map_kind,
            count=square["count"],
        )
        for square in squares
    )
