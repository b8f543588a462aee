"""The register on a map. The database thins the points, so that any number of cells will do."""

import math
from collections.abc import Iterable

from django.db.models import Avg, Case, Count, F, Max, Min, QuerySet, Value, When
from django.db.models.functions import Floor
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from office.access import Role, requires
from stations.forms.filters import CellFilter
from stations.maps import MARGINAL_KIND, Map, Point, cell_point, shows_map
from stations.models import Cell, Verdict
from stations.models.cells import UNACCEPTED, VERDICT_COLUMNS
from stations.services.staleness import notice_changes
from stations.views.register import filtered

MOST_NAMED = 1500
_SQUARES_ACROSS, _SQUARES_DOWN = 90, 50


@requires(Role.VIEWER)
@shows_map
def cells_map(request: HttpRequest) -> HttpResponse:
    chosen, found, context = filtered(request)
    context["map"] = Map(
        label=_("Cells by verdict"),
        points_url="" if chosen.fault else f"{reverse('stations:points')}?{context['query']}",
        extent=_extent(found),
        kinds=[*Verdict.values, MARGINAL_KIND],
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
    cells = CellFilter(request.GET).cells()
    cells = cells.filter(longitude__range=(west, east), latitude__range=(south, north))
    shown = "site", "cell", "latitude", "longitude", "azimuth_deg", *VERDICT_COLUMNS
    few = list(cells.only(*shown)[: MOST_NAMED + 1])
    crowded = len(few) > MOST_NAMED
    found = _squares(cells, east - west, north - south) if crowded else map(cell_point, few)
    return JsonResponse([point.to_list() for point in found], safe=False)


def _extent(cells: QuerySet[Cell]) -> list[tuple[float, float]]:
    """Without the sites abroad, one of which could shrink all the others to a dot."""
    ends = cells.exclude(country="").aggregate(
        south=Min("latitude"), west=Min("longitude"), north=Max("latitude"), east=Max("longitude")
    )
    corners = [(ends["south"], ends["west"]), (ends["north"], ends["east"])]
    return [] if ends["south"] is None else corners


def _squares(cells: QuerySet[Cell], width_deg: float, height_deg: float) -> Iterable[Point]:
    """One point for each verdict in each square of a grid."""
    across_deg = max(width_deg / _SQUARES_ACROSS, 1e-7)
    down_deg = max(height_deg / _SQUARES_DOWN, 1e-7)
    kind = Case(When(UNACCEPTED, then=Value(MARGINAL_KIND)), default=F("verdict"))
    squares = cells.values(
        kind=kind, x=Floor(F("longitude") / across_deg), y=Floor(F("latitude") / down_deg)
    ).annotate(north=Avg("latitude"), east=Avg("longitude"), count=Count("*"))
    return (
        Point(square["north"], square["east"], kind=square["kind"], count=square["count"])
        for square in squares
    )
