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
from office.services.versions import party_names
from office.sorting import Column, Sorting
from stations.forms.filters import CellFilter
from stations.models import Cell
from stations.models.cells import STATUS_COLUMNS
from stations.services.exports import EXPORTS, export
from stations.services.queue import overall_progress
from stations.services.rows import distinct_values
from stations.services.staleness import notice_changes
from stations.status import CellStatus
from stations.views.listing import Listing

_PAGE_ROWS = 50
_COLUMNS = {
    "cell": Column(_("Cell"), ("cell",)),
    "status": Column(_("Status"), ("status", "site", "cell")),
    "site": Column(_("Site"), ("site", "cell")),
    "operator": Column(_("Operator"), ("operator", "cell")),
    "country": Column(_("Country"), ("country",)),
    "technology": Column(_("Tech."), ("technology",)),
    "block": Column(_("Block (MHz)"), ("frequency_mhz", "bandwidth_mhz"), figures=True),
    "pci": Column(_("PCI"), ("pci",), figures=True),
    "eirp": Column(_("E.i.r.p. (dBm)"), ("eirp_dbm",), figures=True),
    "margin": Column(_("Margin (dB)"), ("margin_db",), figures=True),
}
# The list no longer shows the verdict, but links may still sort by it.
_BY_VERDICT = {"verdict": Column(_("Verdict"), ("verdict",))}


@requires(Role.VIEWER)
def cells(request: HttpRequest) -> HttpResponse:
    chosen, context = _summary(request)
    sorting = Sorting(request, _COLUMNS, "site")
    order = Sorting(request, _COLUMNS | _BY_VERDICT, "site")
    ids: Any = Listing(chosen, order, listed=context["listed"])
    page = Paginator(ids, _PAGE_ROWS).get_page(request.GET.get("page"))
    context |= {"page": page, "rows": _rows(tuple(page)), "sorting": sorting}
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
    footing = notice_changes()
    chosen = CellFilter(request.GET)
    operators = {name for (name,) in distinct_values(Cell.objects.all(), "operator")}
    chosen.offer("operator", operators)
    chosen.offer("country", set(party_names()))
    # The counts follow every filter but the status, which they are there to choose.
    status = chosen.data.get("status")
    others = chosen.without("status") if status else chosen
    counts = Counter[str]() if chosen.fault else _count_by_status(others.cells())
    context = {
        "filter": chosen,
        "cannot_check": footing.fault,
        "query": chosen.in_use.urlencode(),
        "has_cells": bool(operators),
        "listed": counts[status] if status else counts.total(),
        "counted": counts.total(),
        "counts": [(each, counts[each]) for each in CellStatus if counts[each]],
        "run": overall_progress(),
        "some_need_a_request": counts[CellStatus.NEEDS_REQUEST]
        and status in (None, "", CellStatus.NEEDS_REQUEST),
    }
    return chosen, context


def _count_by_status(cells: QuerySet[Cell]) -> Counter[str]:
    return Counter(dict(cells.values_list("status").annotate(cells=Count("*"))))


def _rows(ids: Sequence[int]) -> list[Cell]:
    sortable = (name for column in _COLUMNS.values() for name in column.order)
    by_id = Cell.objects.only(*sortable, *STATUS_COLUMNS).in_bulk(ids)
    return [by_id[pk] for pk in ids if pk in by_id]
