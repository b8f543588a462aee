from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, Count, F, When
from django.http import FileResponse, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from office.access import Role, actor_of, requires
from office.rendering import posted, refusals_on
from office.services.history import history_of
from office.views.files import download_of
from stations.files.options import ReadOptions
from stations.files.template import template_xlsx
from stations.files.writer import table_csv
from stations.forms.filters import CellFilter
from stations.forms.imports import AnswersForm, RevisionForm, UploadForm
from stations.maps import Map, Point, shows_map
from stations.models import Cell, Import, RememberedAnswers, Verdict
from stations.models.cells import IN_USE
from stations.models.imports import OPEN, WORKING, ImportState
from stations.services import imports
from stations.services.import_answers import forget_answers
from stations.services.import_preview import questions_of
from stations.services.queue import overall_progress
from stations.services.staleness import notice_changes
from stations.standing import NEEDING_A_REQUEST
from stations.status import SET_ASIDE, CellStatus

_SIGNS = {"changed": "coordinate", "new": "site", "unchanged": "ignored"}  # on the map


@requires(Role.VIEWER, to_post=Role.ENGINEER)
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            options = ReadOptions(operator=form.cleaned_data["operator"])
            return redirect(
                imports.start_import(
                    name=file.name, content=file.content, actor=actor_of(request), options=options
                )
            )
    past = Import.objects.select_related("file").defer("preview").order_by("-pk")
    context = {
        "form": form,
        "page": Paginator(past, 25).get_page(request.GET.get("page")),
        "remembered": RememberedAnswers.objects.all(),
        "operators": _operators(),
    }
    return render(request, "stations/import.html", context)


@requires(Role.VIEWER, to_post=Role.ENGINEER)
@shows_map
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    imported = get_object_or_404(Import.objects.select_related("file"), pk=pk)
    form = AnswersForm(posted(request), imported)
    if request.method == "POST" and (imported.state not in OPEN or form.is_valid()):
        with refusals_on(form):
            _go_on(request, imported, form)
            return redirect(imported)
    context = {"imported": imported, "form": form, "history": history_of(imported.key)}
    if imported.state in OPEN:
        context |= _preview(imported)
    elif imported.state == ImportState.SAVED:
        context |= _verdicts(request, imported)
    return render(request, "stations/imported.html", context)


def _go_on(request: HttpRequest, imported: Import, form: AnswersForm) -> None:
    if imported.state not in OPEN:  # such as after a double click
        messages.info(request, _("This import had already moved on. It now stands as below."))
        return
    step = {name: form.cleaned_data[name] for name in ("revision", "remember")}
    step |= {"imported": imported, "actor": actor_of(request)}
    if "save" in request.POST and form.options() == imported.options:
        imports.confirm_import(**step, **form.offers_taken())
        return
    imports.read_again(options=form.options(), **step)
    if "save" in request.POST:
        text = _("You changed how the file is read, so nothing was saved. Look again, then save.")
        messages.warning(request, text)


def _preview(imported: Import) -> dict[str, Any]:
    sites = imported.preview.get("sites", ())
    names = {"changed": _("With a changed cell"), "new": _("New"), "unchanged": _("Unchanged")}
    return {
        "column_questions": [each for each in questions_of(imported) if not each.choices],
        "lacks_patterns": any("antenna pattern" in each.cause for each in imported.problems),
        "operators": _operators(),
        "map": Map(
            label=_("Sites in this file"),
            points=[Point(north, east, name, _SIGNS[kind]) for north, east, name, kind in sites],
            names={_SIGNS[kind]: name for kind, name in names.items()},
        ),
    }


def _verdicts(request: HttpRequest, imported: Import) -> dict[str, Any]:
    """The counts follow the choice of operator. The list and its draft follow the status too."""
    notice_changes()
    of_operator = _filter(request, imported, "operator")
    chosen = _filter(request, imported, "operator", "status")
    counts = dict(of_operator.cells().order_by().values_list("status").annotate(Count("pk")))
    cells = chosen.cells()
    in_order = Case(
        When(status=CellStatus.FAILED, then=0), When(status__in=SET_ASIDE, then=2), default=1
    )
    ordered = cells.order_by(in_order, F("margin_db").asc(nulls_last=True), "pk")
    own_run = imported.run and not imported.run.finished
    return {
        "counts": {status: counts[status] for status in CellStatus if status in counts},
        "being_checked": imported.cells.filter(IN_USE, verdict=Verdict.PENDING).exists(),
        "needing": cells.filter(standing__in=NEEDING_A_REQUEST).count(),
        "operators": sorted(imported.cells.values_list("operator", flat=True).distinct()),
        "statuses": list(CellStatus),
        "query": chosen.in_use.urlencode(),
        "filtered": len(chosen.in_use) > 1,
        "page": Paginator(ordered, 100).get_page(request.GET.get("page")),
        "run": imported.run if own_run else overall_progress(),
    }


def _filter(request: HttpRequest, imported: Import, *names: str) -> CellFilter:
    given = QueryDict(mutable=True)
    given.update({"import": str(imported.pk), **{n: request.GET.get(n, "") for n in names}})
    return CellFilter(given)


def _operators() -> list[str]:
    named = Cell.objects.exclude(operator="").order_by("operator")
    return list(named.values_list("operator", flat=True).distinct()[:200])


@requires(Role.VIEWER)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    imported = get_object_or_404(Import.objects.defer("preview"), pk=pk)
    if imported.state not in WORKING:
        return HttpResponseClientRefresh()
    return render(request, "stations/import_progress.html", {"imported": imported})


@requires(Role.VIEWER)
def findings(request: HttpRequest, pk: int) -> FileResponse:
    """Every error and warning, as a file to send back to the operator."""
    imported = get_object_or_404(Import, pk=pk)
    kinds = {"error": imported.problems, "warning": imported.warnings}
    rows = [(kind, p.row, p.place, p.cause) for kind, found in kinds.items() for p in found]
    return download_of(f"import-{pk}.csv", table_csv(("kind", "row", "column", "cause"), rows))


@requires(Role.ENGINEER)
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    imported, form = get_object_or_404(Import, pk=pk), RevisionForm(request.POST)
    if not form.is_valid():
        return redirect(imported)
    imports.discard_import(imported=imported, actor=actor_of(request), **form.cleaned_data)
    messages.success(request, _("Discarded. The register is as it was."))
    return redirect("stations:import")


@requires(Role.ENGINEER)
@require_POST
def forget(request: HttpRequest, pk: int) -> HttpResponse:
    forget_answers(kept=get_object_or_404(RememberedAnswers, pk=pk), actor=actor_of(request))
    messages.success(request, _("Forgotten. The operator's next file is read afresh."))
    return redirect("stations:import")


@requires(Role.VIEWER)
def template(request: HttpRequest) -> FileResponse:
    return download_of("station-file-template.xlsx", template_xlsx())
