"""Lists the cells that an operator arrangement covers, so that a wrong name or area is seen."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from office.access import Role, requires
from operators.models import OperatorArrangement
from operators.validity import validity_of
from stations.maps import Line, Map, cell_point, shows_map
from stations.models import Cell, Verdict
from stations.services.agreed import covered_by
from stations.services.queue import overall_progress
from stations.services.staleness import notice_changes


@requires(Role.VIEWER)
@shows_map
def covered_cells(request: HttpRequest, pk: int) -> HttpResponse:
    notice_changes()
    own = get_object_or_404(OperatorArrangement, pk=pk)
    validity = validity_of(own)
    covered = covered_by(validity)
    page = Paginator(list(covered), 100).get_page(request.GET.get("page"))
    cells = Cell.objects.filter(pk__in=list(page)).select_related("latest_check")
    rows = [(cell, _verdict_without(cell)) for cell in cells.order_by("site", "cell", "pk")]
    found = set(covered.values())
    ring = [(latitude, longitude) for longitude, latitude in [*own.area, *own.area[:1]]]
    outline = [Line(ring, _("Area"))] if ring else []
    points = [cell_point(cell) for cell, _without in rows]
    context = {
        "own": own,
        "validity": validity,
        "run": overall_progress(),
        "page": page,
        "rows": rows,
        "unmatched": [name for _owner, name in own.cells if name not in found],
        "map": Map(label=_("Map"), points=points, lines=outline, extent=ring),
    }
    return render(request, "stations/revisions/agreed_cells.html", context)


def _verdict_without(cell: Cell) -> Verdict | None:
    result = cell.result
    return Verdict(result.verdict_without_agreement or result.verdict) if result else None
