"""Loading a version of an arrangement, seeing what it would do, and confirming it."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, Count, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from office.access import Role, actor_of, requires
from office.models.versions import ArrangementVersion, Flip, Preview
from office.rendering import ReasonForm, RevisionForm, posted, refusals_on
from office.services import version_loading, version_steps
from office.services.version_changes import border_shift_of, changes_of
from office.services.version_files import arrangement_of
from office.services.versions import page_of, terms
from office.views.cell_tests import cell_tests
from office.views.steps import step_page
from office.views.versions import status_of
from stations.forms.revisions import BorderForm, VersionForm
from stations.services.revision_preview import Foreseen, start_preview


@requires(Role.ADMINISTRATOR)
def load(request: HttpRequest) -> HttpResponse:
    def step(form: VersionForm) -> ArrangementVersion:
        draft = version_loading.load_version(actor=actor_of(request), **form.cleaned_data)
        return _previewed(request, draft)

    page = _loading_page(_("Load a revision or another band"))
    latest = [term.versions[-1] for term in terms().values()]
    page["starting_points"] = [(each, each.files.order_by("pk")) for each in latest]
    return step_page(request, VersionForm, step, template="stations/revisions/load.html", **page)


@requires(Role.ADMINISTRATOR)
def load_border(request: HttpRequest) -> HttpResponse:
    def step(form: BorderForm) -> ArrangementVersion:
        draft = version_loading.load_border(actor=actor_of(request), **form.cleaned_data)
        return _previewed(request, draft)

    page = _loading_page(_("Load an official border line"))
    page["initial"] = {"key": request.GET.get("key"), "in_force_from": timezone.localdate()}
    page["lead"] = _(
        "Files are GeoJSON, in WGS84 longitude and latitude. What you leave out stays as it is. "
        "Nothing takes effect until you have seen what changes and confirmed it."
    )
    return step_page(request, BorderForm, step, **page)


@requires(Role.ADMINISTRATOR)
@require_POST
def load_shipped(request: HttpRequest) -> HttpResponse:
    return redirect(_previewed(request, version_loading.load_shipped(actor=actor_of(request))))


@requires(Role.VIEWER, to_post=Role.ADMINISTRATOR)
def version(request: HttpRequest, pk: int) -> HttpResponse:
    """Its form confirms the version."""
    shown = get_object_or_404(ArrangementVersion, pk=pk)
    form = RevisionForm(posted(request), initial={"revision": shown.revision})
    if form.is_valid():
        with refusals_on(form):
            actor = actor_of(request)
            version_steps.confirm_version(version=shown, actor=actor, **form.cleaned_data)
            messages.success(request, _("Version %s is confirmed.") % shown.version)
            return redirect(page_of(shown))
        shown.refresh_from_db()
    preview = Preview.objects.filter(version=shown).first()
    context = {
        "version": shown,
        "form": form,
        "status": status_of(shown, terms().get(shown.key)),
        "rules_url": page_of(shown),
        "today": timezone.localdate(),
        "changes": changes_of(shown),
        "cell_tests": cell_tests(arrangement_of(shown)),
        "shift": border_shift_of(shown),
        "files": shown.files.order_by("pk"),
        "preview": preview,
        **(_flips(request, preview.flips.all()) if preview and preview.finished else {}),
    }
    return render(request, "stations/revisions/version.html", context)


@requires(Role.VIEWER)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    preview = Preview.objects.filter(version=get_object_or_404(ArrangementVersion, pk=pk)).first()
    if preview is None or preview.finished or preview.fault:
        return HttpResponseClientRefresh()
    return render(request, "stations/revisions/progress.html", {"preview": preview})


@requires(Role.ADMINISTRATOR)
@require_POST
def compare_again(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(_previewed(request, get_object_or_404(ArrangementVersion, pk=pk)))


@requires(Role.ADMINISTRATOR)
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(ArrangementVersion, pk=pk)

    def step(form: RevisionForm) -> str:
        version_steps.discard_version(version=draft, actor=actor_of(request), **form.cleaned_data)
        return reverse("office:arrangement")

    page = _about(draft, _("Discard version %s") % draft.version, _("Version discarded."))
    lead = _("It will not take effect. Its files stay on record.")
    return step_page(request, RevisionForm, step, lead=lead, button=_("Discard"), **page)


@requires(Role.ADMINISTRATOR)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    coming = get_object_or_404(ArrangementVersion, pk=pk)

    def step(form: ReasonForm) -> None:
        actor = actor_of(request)
        version_steps.withdraw_version(version=coming, actor=actor, **form.cleaned_data)

    page = _about(coming, _("Withdraw version %s") % coming.version, _("Version withdrawn."))
    lead = _("It will not take effect. The rules in force today stay.")
    return step_page(request, ReasonForm, step, lead=lead, button=_("Withdraw"), **page)


def _previewed(request: HttpRequest, draft: ArrangementVersion) -> ArrangementVersion:
    start_preview(version=draft, actor=actor_of(request))
    return draft


def _loading_page(title: str) -> dict[str, Any]:
    return {
        "title": title,
        "back": reverse("office:arrangement"),
        "button": _("Check the files and compare"),
        "done": _("The files are valid."),
    }


def _about(row: ArrangementVersion, title: str, done: str) -> dict[str, Any]:
    back = row.get_absolute_url()
    return {"initial": {"revision": row.revision}, "back": back, "title": title, "done": done}


def _flips(request: HttpRequest, flips: QuerySet[Flip]) -> dict[str, Any]:
    """The cells that stop being free come first."""
    urgency = Case(When(before__in=(Foreseen.FREE, Foreseen.MARGINAL), then=0), default=1)
    counted = flips.values_list("before", "after").annotate(Count("pk"))
    kinds = [
        (Foreseen(before), Foreseen(after), count)
        for before, after, count in counted.order_by(urgency, "before", "after")
    ]
    chosen = {side: request.GET.get(side) for side in ("before", "after")}
    flips = flips.filter(**{side: each for side, each in chosen.items() if each in Foreseen.values})
    ordered = flips.order_by(urgency, "country", "site", "cell", "pk")
    page = Paginator(ordered, 100).get_page(request.GET.get("page"))
    rows = [(flip, Foreseen(flip.before), Foreseen(flip.after)) for flip in page]
    return {"kinds": kinds, "flipped": sum(kind[2] for kind in kinds), "page": page, "rows": rows}
