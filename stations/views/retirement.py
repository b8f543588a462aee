"""Retiring cells and bringing them back, one or many at a time."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from office.access import Role, actor_of, requires
from office.rendering import refusals_on
from stations.forms.decisions import ReasonForm
from stations.services.retirement import bring_back_cells, retire_cells
from stations.services.statuses import held_among
from stations.views.actions import asking_about, chosen_ids, list_url


@requires(Role.ENGINEER)
@require_POST
def retire(request: HttpRequest) -> HttpResponse:
    def done(count: int) -> str:
        return ngettext("%d cell is retired.", "%d cells are retired.", count)

    return _with_a_reason(request, retire_cells, done, retiring=True)


@requires(Role.ENGINEER)
@require_POST
def bring_back(request: HttpRequest) -> HttpResponse:
    def done(count: int) -> str:
        return ngettext("%d cell is brought back.", "%d cells are brought back.", count)

    return _with_a_reason(request, bring_back_cells, done, retiring=False)


def _with_a_reason(
    request: HttpRequest, step: Callable[..., int], done: Callable[[int], str], *, retiring: bool
) -> HttpResponse:
    """Asks for the reason first, and then takes exactly the cells that it asked about."""
    if not (ids := chosen_ids(request)):
        return redirect(list_url(request))
    form = ReasonForm(request.POST if "confirmed" in request.POST else None)
    if form.is_valid():
        with refusals_on(form):
            count = step(cell_ids=ids, actor=actor_of(request), **form.cleaned_data)
            messages.success(request, done(count) % count)
            only_one = count == len(ids) == 1 and not request.GET
            return redirect("stations:cell", *ids) if only_one else redirect(list_url(request))
    context: dict[str, Any] = {"form": form, "retiring": retiring, **asking_about(request, ids)}
    context["held"] = len(held_among(ids)) if retiring else 0
    return render(request, "stations/retire.html", context)
