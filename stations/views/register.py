"""The register as a list, and as files."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from office.access import Role, requires
from office.reuse import while_unchanged
from office.sorting import Column, Sorting
from stations.forms.filters import CellFilter
from stations.models import Cell, Verdict
from stations.models.cells import MARGINAL, STATUS_COLUMNS, VERDICT_COLUMNS
from stations.services.exports import EXPORTS, export
from stations.services.queue import overall_progress
from stations.services.staleness import notice_changes
from stations.services.whose import cells_in_doubt
from stations.views.listing import Listing

_PAGE_ROWS = 50
_COLUMNS = {
    "cell": Column(_("Cell"), ("cell",)),
    "site": Column(_("Site"), ("site", "cell")),
    "operator": Column(_("Operator"), ("operator", "cell")),
    "country": Column(_("Country"), ("country",)),
    "technology": Column(_("Tech."), ("technology",)),
    "block": Column(_("Block (MHz)"), ("frequency_mhz", "bandwidth_mhz"), figures=True),
    "pci": Column(_("PCI"), ("pci",), figures=True),
    "eirp": Column(_("E.i.r.p. (dBm)"), ("eirp_dbm",), figures=True),
    "margin": Column(_("Margin (dB)"), ("margin_db",), figures=True),
    "verdict": Column(_("Verdict"), ("verdict",)),
}


@requires(Role.VIEWER)
def cells(request: HttpRequest) -> HttpResponse:
    chosen, context = _summary(request)
    sorting = Sorting(request, _COLUMNS, "site")
    ids: Any = Listing(chosen, sorting, registered=context["total"])
    page = Paginator(ids, _PAGE_ROWS).get_page(request.GET.get("page"))
    shown = tuple(page)
    rows = while_unchanged(("rows of cells", shown), lambda: _rows(shown))
    context |= {"page": page, "rows": rows, "sorting": sorting}
    return render(request, "stations/list.html", context)


@requires(Role.VIEWER)
def download(request: HttpRequest, file_name: str) -> StreamingHttpResponse:
    if file_name not in EXPORTS:
        raise Http404
    content = export(CellFilter(request.GET).cells(), file_name)
    response = StreamingHttpResponse(content, content_type=EXPORTS[file_name].content_type)
    dated = file_name.replace(".", f"-{timezone.localdate()}.")
    response["Content-Disposition"] = content_disposition_header(True, dated) or ""
    return response


def filtered(request: HttpRequest) -> tuple[CellFilter, QuerySet[Cell], dict[str, Any]]:
    """The filters in the URL, the cells that they select, and what the list and map both show."""
    chosen, context = _summary(request)
    return chosen, Cell.objects.none() if chosen.fault else chosen.cells(), context


def _summary(request: HttpRequest) -> tuple[CellFilter, dict[str, Any]]:
    notice_changes()
    chosen = CellFilter(request.GET)
    groups, open_questions, progress = while_unchanged(
        "register", lambda: (_groups(), _open_questions(), overall_progress())
    )
    chosen.offer("country", {group[1] for group in groups})
    chosen.offer("operator", {group[2] for group in groups})
    counts: Counter[str] = Counter()
    for verdict, *_others, count in groups:
        counts[verdict] += count
    context = {
        "filter": chosen,
        "query": chosen.in_use.urlencode(),
        "total": counts.total(),
        "counts": _tiles(counts, **open_questions),
        "run": progress,
        "exceeding_in": {group[1] for group in groups if group[0] == Verdict.COORDINATE},
    }
    return chosen, context


def _groups() -> tuple[tuple[str, str, str, int], ...]:
    columns = Cell.objects.values_list("verdict", "country", "operator")
    return tuple(columns.annotate(cells=Count("*")))


def _open_questions() -> dict[str, int]:
    marginal = Cell.objects.filter(MARGINAL).aggregate(
        marginal=Count("*"), accepted=Count("acceptance")
    )
    return marginal | {"in_doubt": cells_in_doubt().count()}


def _tiles(
    counts: Counter[str], *, marginal: int, accepted: int, in_doubt: int
) -> list[tuple[str, object, int]]:
    """The query, label and count of each. A marginal cell is not counted among the free."""
    free = "verdict=free&marginal=false" if marginal else "verdict=free"
    tiles = [
        (free, Verdict.FREE.label, counts[Verdict.FREE] - marginal),
        ("marginal=accepted", _("Accepted as free"), accepted),
        ("marginal=unaccepted", _("Marginal"), marginal - accepted),
        *((f"verdict={each}", each.label, counts[each]) for each in Verdict if each != "free"),
        ("whose=in_doubt", _("Whose site?"), in_doubt),
    ]
    return [tile for tile in tiles if tile[2]]


def _rows(ids: Sequence[int]) -> list[Cell]:
    sortable = (name for column in _COLUMNS.values() for name in column.order)
    by_id = Cell.objects.only(*sortable, *VERDICT_COLUMNS, *STATUS_COLUMNS).in_bulk(ids)
    return [by_id[pk] for pk in ids if pk in by_id]
