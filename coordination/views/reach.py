"""The map of a request or of one assignment, and what their request would do to our cells."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from coordination.models import Assignment, Request
from coordination.our_side_summary import OurSideSummary, present_assignments
from coordination.reaches import JointReach, jobs_of, work_on
from coordination.services.their_cells import update_our_side
from coordination.views.stepping import request_of
from office.access import Role, actor_of, requires
from office.errors import Refused
from stations.figures.scenery import frame_of
from stations.maps import Map, Point, extent_of, shows_map
from stations.views.reach_files import reach_download

_SECONDS_A_POLL = 2


@requires(Role.VIEWER)
@shows_map
def request_reach(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return _panel(http, request, present_assignments(request), {})


@requires(Role.VIEWER)
@shows_map
def assignment_reach(http: HttpRequest, reference: str, pk: int) -> HttpResponse:
    request = request_of(reference)
    assignment = get_object_or_404(request.assignments, pk=pk, data__isnull=False)
    return _panel(http, request, [assignment], {"assignment": assignment})


@requires(Role.VIEWER)
def reach_file(http: HttpRequest, reference: str, pk: int | None = None) -> HttpResponseBase:
    request = request_of(reference)
    if pk is None:
        return reach_download(reference, jobs_of(request))
    assignment = get_object_or_404(request.assignments, pk=pk, data__isnull=False)
    return reach_download(f"{reference}-{pk}", jobs_of(request, [assignment]))


@requires(Role.VIEWER)
def progress(http: HttpRequest, reference: str) -> HttpResponse:
    """Polled while their cells are checked and held against ours."""
    request = request_of(reference)
    stated = request.assignments.filter(data__isnull=False)
    waiting = stated.filter(Q(caveat="") | Q(result__isnull=False), awaits_check=True).count()
    if not waiting:
        return HttpResponseClientRefresh()
    total = stated.count()
    context = {"req": request, "done": total - waiting, "total": total}
    return render(http, "coordination/our_side_progress.html", context)


@requires(Role.ENGINEER)
@require_POST
def update(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    update_our_side(request=request, actor=actor_of(http))
    messages.success(http, _("Their cells are being held against our register as it is now."))
    return redirect(request)


def _panel(
    http: HttpRequest, request: Request, assignments: list[Assignment], context: dict[str, Any]
) -> HttpResponse:
    """Each call works out some more reaches, and shows either how far it has come or the map."""
    context = context | {"req": request, "total": len(assignments)}
    try:
        jobs = jobs_of(request, assignments)
    except Refused as refusal:
        context["fault"] = str(refusal)
    else:
        context["done"] = work_on(jobs, _SECONDS_A_POLL)
        if jobs and context["done"] == len(jobs):
            joint = JointReach.of(jobs)
            ours = OurSideSummary(assignments)
            context |= {"joint": joint, "map": _map(request, assignments, joint, ours)}
    partial = http.headers.get("HX-Request")
    return render(http, f"coordination/reach_{'panel' if partial else 'page'}.html", context)


def _map(
    request: Request, assignments: Sequence[Assignment], joint: JointReach, ours: OurSideSummary
) -> Map:
    sites = [
        Point(
            cell.latitude,
            cell.longitude,
            f"{cell.cell}, {cell.site}",
            url=each.get_absolute_url(),
            azimuth_deg=cell.azimuth_deg,
        )
        for each in assignments
        for cell in [each.frozen]
    ]
    our_cells = [
        Point(row["latitude"], row["longitude"], row["cell"], "ours", row["url"])
        for row in ours.every_row
    ]
    shapes = [contour.shape for contour in joint.contours[:1]]
    return Map(
        label=_("The sites and their reach"),
        points=[*sites, *our_cells],
        contours=joint.contours,
        extent=extent_of(frame_of(assignments[0].frozen, request.arrangement, shapes)),
        names={"site": _("Their site")} if request.is_incoming else {},
    )
