"""A cell's page: its verdict, and all that lies behind it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.explain import LineField, line_fields, path_profile
from arrangements.reach import Contour, Reach
from arrangements.results import CheckResult
from office.access import Role, actor_of, requires
from office.pdf import data_url
from office.services.history import history_of
from stations.figures import field_plot, path_plot
from stations.figures.scenery import frame_of, over_the_level, runs_by_margin
from stations.files.validation import validate_cell
from stations.forms.cells import TryForm
from stations.maps import Line, Map, Point, cell_point, extent_of, shows_map
from stations.models import Cell, Check, Verdict, Whose
from stations.services.checks import check_one
from stations.services.context import arrangement_to_show
from stations.services.reaches import ReachJob
from stations.services.staleness import notice_changes
from stations.services.whose import can_be_asked_whose, doubt_about, lies_across
from stations.views.reach_files import reach_of_cell

SVG = "image/svg+xml"
_CHECKS_A_PAGE = 10


@dataclass(frozen=True)
class Current:
    """A cell whose verdict, if it has one, holds in this context."""

    cell: Cell
    context: Context | None
    result: CheckResult | None


def current(pk: int) -> Current:
    footing = notice_changes()
    cell = get_object_or_404(Cell.objects.select_related("latest_check"), pk=pk)
    return Current(cell, footing.context, cell.result)


@requires(Role.VIEWER)
@shows_map
def cell_page(request: HttpRequest, pk: int) -> HttpResponse:
    now = current(pk)
    cell = now.cell
    context: dict[str, Any] = {
        "cell": cell,
        "result": now.result,
        "lies_across": lies_across(cell),
        "ask_whose": can_be_asked_whose(cell),
        "site_doubt": doubt_about(cell) if cell.whose == Whose.IN_DOUBT else "",
        "unusual": validate_cell(cell.data).warnings,
        "form": TryForm(QueryDict(), cell.data, arrangement_to_show(cell.data)),
        "page": Paginator(cell.checks.order_by("-pk"), _CHECKS_A_PAGE).get_page(
            request.GET.get("page")
        ),
        "history": history_of(cell.key).reverse(),
        "map": _site_map(cell),
    }
    if now.context and now.result and now.result.tests:
        try:
            job = ReachJob(cell.data, now.context)
            # Over terrain a reach takes seconds, so the page then fetches it afterwards.
            at_once = now.context.terrain is None or job.is_done
            context |= _pictures(cell, now.result, now.context, job.reach() if at_once else None)
        except CheckError as error:
            context["picture_fault"] = error.cause
    return render(request, "stations/cell.html", context)


@requires(Role.VIEWER)
@shows_map
def cell_reach(request: HttpRequest, pk: int) -> HttpResponse:
    """The page's map and the figures of the reach."""
    now = current(pk)
    if not request.headers.get("HX-Request"):
        with suppress(CheckError):
            if now.context:
                ReachJob(now.cell.data, now.context).reach()  # so that the page finds it done
        return redirect(now.cell)
    if not (now.context and now.result and now.result.tests):
        return HttpResponseClientRefresh()
    try:
        reach = ReachJob(now.cell.data, now.context).reach()
        pictures = _pictures(now.cell, now.result, now.context, reach)
    except CheckError as error:
        pictures = {"reach_fault": error.cause, "map": _site_map(now.cell)}
    return render(request, "stations/cell_map.html", {"cell": now.cell, **pictures})


@requires(Role.VIEWER)
def reach_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    return reach_of_cell(get_object_or_404(Cell, pk=pk))


@requires(Role.VIEWER)
def waiting(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled by the page of a cell that is being checked."""
    if Cell.objects.filter(pk=pk, verdict=Verdict.PENDING).exists():
        return HttpResponse(status=204)
    return HttpResponseClientRefresh()


@requires(Role.ENGINEER)
@require_POST
def check_cell(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(check_one(cell=get_object_or_404(Cell, pk=pk), actor=actor_of(request)))


@requires(Role.VIEWER)
def stored_check(request: HttpRequest, pk: int) -> HttpResponse:
    notice_changes()
    check = get_object_or_404(Check, pk=pk)
    cell = Cell.objects.filter(pk=check.cell_id).first()
    context = {
        "check": check,
        "cell": cell,
        "in_force": cell and cell.latest_check_id == pk and cell.result is not None,
        "data": CellData.from_dict(check.inputs),
        "result": CheckResult.from_dict(check.result),
    }
    return render(request, "stations/check.html", context)


def _site_map(cell: Cell) -> Map:
    return Map(label=_("The site"), points=[cell_point(cell)])


def _pictures(
    cell: Cell, result: CheckResult, context: Context, reach: Reach | None
) -> dict[str, Any]:
    fields = line_fields(cell.data, context)
    profiles = [
        (test.title, data_url(path_plot(profile), SVG))
        for test in result.tests
        if (profile := path_profile(cell.data, test, context))
    ]
    return {
        "map": _margin_map(cell, result, fields, context, reach.contours if reach else ()),
        "reach": reach,
        "field_plot": data_url(field_plot(fields, least_height_pt=360), SVG),
        "profiles": profiles,
    }


def _margin_map(
    cell: Cell,
    result: CheckResult,
    fields: list[LineField],
    context: Context,
    contours: Sequence[Contour],
) -> Map:
    arrangement = context.arrangement_for(cell.data)
    runs = runs_by_margin(fields, arrangement, result.country or "")
    site = Point(cell.latitude, cell.longitude, cell.site, azimuth_deg=cell.azimuth_deg)
    worst = [
        Point(
            test.latitude,
            test.longitude,
            f"{test.title}: {test.rounded(2)[0]} dBµV/m",
            "worst",
        )
        for test in result.tests
    ]
    return Map(
        label=_("The tested lines, coloured by margin"),
        points=[site, *worst],
        contours=contours,
        extent=extent_of(frame_of(cell.data, arrangement, over_the_level(contours, runs))),
        lines=[
            Line(path[:, ::-1].round(6).tolist(), band.label, band.colour, 4 / 3 * band.width_pt)
            for band, path in runs
        ],
    )
