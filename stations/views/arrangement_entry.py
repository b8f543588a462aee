"""Entering an arrangement from its signed text, or revising one, without seeing its file."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from office.access import Role, actor_of, requires
from office.errors import Refused
from office.forms.arrangement_entry.form import ArrangementForm, answers_in
from office.forms.arrangement_entry.shapes import SHAPES, values_of_shape, values_of_version
from office.models import ArrangementVersion
from office.rendering import id_in
from office.services.version_loading import check_entered, load_entered
from office.services.versions import terms
from office.views.cell_tests import cell_tests
from office.views.files import download_of
from stations.services.revision_preview import start_preview


@requires(Role.ENGINEER)
def enter(request: HttpRequest) -> HttpResponseBase:
    """Starts from `shape`, or from the version `from`. With neither, it offers the choice."""
    latest = {key: term.versions[-1] for key, term in terms().items()}
    source = None
    if pk := id_in(request, "from"):
        source = get_object_or_404(ArrangementVersion, pk=pk)
        values = values_of_version(source)
    elif "shape" not in request.GET:
        choice = {"shapes": SHAPES, "versions": latest.values()}
        return render(request, "office/arrangement_entry/start.html", choice)
    elif shape := SHAPES.get(request.GET["shape"]):
        values = values_of_shape(shape)
    else:
        raise Http404

    follows = latest.get(source.key) if source else None
    answers = answers_in(request.POST) if request.method == "POST" else None
    step = request.POST.get("step")
    form = ArrangementForm(values, answers, judged=bool(step), fixed_key=bool(follows))
    context: dict[str, Any] = {"form": form, "source": source, "follows": follows}
    if step:
        actor, toml = actor_of(request), form.toml()
        try:
            if step == "load" and not form.errors:
                draft = load_entered(toml=toml, source=source, actor=actor)
                start_preview(version=draft, actor=actor)
                return redirect(draft)
            arrangement = check_entered(toml=toml, source=source, actor=actor)
        except Refused as refusal:
            form.show(refusal)
        if not form.errors:
            if step == "download":
                return download_of(f"{arrangement.key}-{arrangement.version}.toml", toml)
            context["cell_tests"] = cell_tests(arrangement)
    return render(request, "office/arrangement_entry/form.html", context)
