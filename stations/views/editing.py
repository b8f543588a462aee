from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from arrangements.cells import COLUMNS
from office.access import Role, actor_of, requires
from office.rendering import posted, refusals_on
from stations.forms.cells import CellForm, EditCellForm, as_typed
from stations.models import Cell
from stations.services.cells import add_cell, edit_cell
from stations.services.context import arrangement_to_show


@requires(Role.ENGINEER)
def add(request: HttpRequest, like: int | None = None) -> HttpResponse:
    """With `like`, it starts from that cell: a site's sectors differ in little."""
    base = get_object_or_404(Cell, pk=like).data if like is not None else None
    initial = as_typed(base.to_dict()) | {"cell": "", "pci": ""} if base else {}
    form = CellForm(
        posted(request), base, arrangement_to_show(base) if base else None, initial=initial
    )
    if form.is_valid():
        with refusals_on(form):
            cell = add_cell(data=form.cell_data, actor=actor_of(request))
            messages.success(request, _("The cell is added."))
            return redirect(cell)
    context = {"form": form, "title": _("Add a cell"), "back": reverse("stations:list")}
    return render(request, "stations/cell_form.html", context)


@requires(Role.ENGINEER)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Values in the URL, such as those that were tried, are filled in."""
    cell = get_object_or_404(Cell, pk=pk)
    tried = {name: request.GET[name] for name in COLUMNS if name in request.GET}
    initial = {**as_typed(cell.data.to_dict()), **tried, "revision": cell.revision}
    form = EditCellForm(posted(request), cell.data, arrangement_to_show(cell.data), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            revision = form.cleaned_data["revision"]
            edit_cell(cell=cell, data=form.cell_data, revision=revision, actor=actor_of(request))
            messages.success(request, _("The cell is saved."))
            return redirect(cell)
    context = {
        "form": form,
        "title": _("Edit %s") % cell,
        "back": cell.get_absolute_url(),
        "cell": cell,
        "tried": [str(form[name].label) for name in tried],
    }
    return render(request, "stations/cell_form.html", context)
