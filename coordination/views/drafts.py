"""The pages that draft a request and send it. The officer confirms it on the draft's page."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from coordination import forms
from coordination.case_forms import DraftWordingForm
from coordination.models import Document, Request
from coordination.services import drafts, sending
from coordination.services.previews import preview_pdf
from coordination.services.request_letter import enclosure_names, enclosures
from coordination.services.review import review_draft
from coordination.views.case_file import notes_and_history
from coordination.views.stepping import ids_in, request_of, step_page
from coordination.wording import Wording
from correspondence.services.outbox import waiting_for
from correspondence.smtp import can_send
from office.access import Role, actor_of, requires
from office.models import Office
from office.rendering import posted
from office.views.files import download_of
from office.wording import names
from stations.forms.filters import CellFilter
from stations.models import Cell
from stations.services.checks import check_again
from stations.services.queue import overall_progress
from stations.services.search import search_cells
from stations.services.staleness import notice_changes
from stations.status import CellStatus

ROWS_A_PAGE = 100


@requires(Role.ENGINEER)
@require_POST
def draft(http: HttpRequest) -> HttpResponse:
    actor = actor_of(http)
    if "needing" in http.POST or "import" in http.POST:
        listed = CellFilter(http.GET).cells()  # the filters of the page that was shown
        if "import" in http.POST:
            listed = listed.filter(imports__in=ids_in(http, "import")[:1])
        drafted = drafts.draft_where_needed(cells=listed, actor=actor)
    else:
        cells = Cell.objects.filter(pk__in=ids_in(http, "cell"))
        drafted = drafts.draft_requests(cells=cells, actor=actor)
    for reason in drafted.left_out:
        messages.warning(http, _("Left out: %s") % reason)
    if not drafted.requests:
        messages.info(http, _("None of these cells needs a request that it does not have."))
        return redirect("stations:list")
    if len(drafted.requests) > 1:
        messages.info(http, _("The cells are in several drafts: %s.") % names(drafted.requests))
    return redirect(drafted.requests[0])


def draft_page(http: HttpRequest, request: Request) -> HttpResponse:
    review = review_draft(request)
    context = {
        "req": request,
        "review": review,
        "missing": {item: (len(cells), names(cells)) for item, cells in review.missing.items()},
        "page": Paginator(review.assignments, ROWS_A_PAGE).get_page(http.GET.get("page")),
        "letter": review.letter,
        "enclosures": enclosure_names(request),
        "can_send": can_send(),
        "run": overall_progress() if review.stale else None,
        "files": request.documents.exclude(kind=Document.Kind.PREVIEW).select_related("file"),
        **notes_and_history(request),
    }
    return render(http, "coordination/draft.html", context)


@requires(Role.OFFICER)
@require_POST
def send(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    fingerprint = http.POST.get("fingerprint", "")
    with waiting_for(http.POST.get("waits_for", "")):
        sending.send_request(request=request, actor=actor_of(http), fingerprint=fingerprint)
    return redirect(request)


@requires(Role.ENGINEER)
@require_POST
def change(http: HttpRequest, reference: str) -> HttpResponse:
    request, actor = request_of(reference), actor_of(http)
    revision = next(iter(ids_in(http, "revision")), 0)
    if "discard" in http.POST:
        drafts.discard_draft(request=request, actor=actor, revision=revision)
        messages.success(http, _("The draft %s is discarded.") % reference)
        return redirect("coordination:list")
    if "check" in http.POST:
        check_again(cell_ids=[cell.pk for cell in review_draft(request).stale], actor=actor)
    else:
        ids = ids_in(http, "assignment")
        drafts.remove_from_draft(request=request, assignments=ids, actor=actor, revision=revision)
    return redirect(request)


@requires(Role.ENGINEER)
def remarks(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    initial = {"revision": request.revision, "remarks": request.remarks}
    form = forms.RemarksForm(posted(http), initial=initial)
    title = _("Remarks in %s") % request
    return step_page(http, request, form, drafts.set_remarks, _("Saved."), title=title)


@requires(Role.OFFICER)
def wording(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    initial = {"revision": request.revision, **asdict(Wording(**request.wording))}

    def step(greeting: str, before: str, after: str, cc: str, **values: Any) -> None:
        drafts.set_wording(wording=Wording(greeting, before, after, cc), **values)

    form = DraftWordingForm(posted(http), initial=initial)
    return step_page(http, request, form, step, _("Saved."), title=_("The letter of %s") % request)


@requires(Role.ENGINEER)
def add_cells(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    if http.method == "POST":
        added = drafts.add_to_draft(
            request=request,
            cells=Cell.objects.filter(pk__in=ids_in(http, "cell")),
            actor=actor_of(http),
            revision=next(iter(ids_in(http, "revision")), 0),
        )
        for reason in added.left_out:
            messages.warning(http, _("Left out: %s") % reason)
    if http.method == "POST" or not request.is_draft:
        return redirect(request)
    notice_changes()
    searched = http.GET.get("q", "").strip()
    cells = search_cells(searched).filter(country=Office.current().party, retired_on=None)
    cells = cells.exclude(assignments__request=request)
    if not searched:
        cells = cells.filter(status=CellStatus.NEEDS_REQUEST)
    page = Paginator(cells, ROWS_A_PAGE).get_page(http.GET.get("page"))
    context = {"req": request, "searched": searched, "page": page}
    return render(http, "coordination/add_cells.html", context)


@requires(Role.VIEWER)
def preview(http: HttpRequest, reference: str, kind: str) -> HttpResponseBase:
    """A draft's files as they would go now."""
    request = request_of(reference)
    if not request.is_draft:
        return redirect(request)
    if kind == "pdf":
        document = preview_pdf(request=request)
        document.refresh_from_db()
        return render(http, "coordination/preview.html", {"req": request, "document": document})
    review = review_draft(request)
    for each in enclosures(request, review.assignments):
        if each.kind == kind:
            return download_of(each.name, each.content)
    raise Http404
