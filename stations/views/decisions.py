"""What an engineer decides: on marginal cells, on conditions in words, and whose a site is."""

from collections.abc import Callable, Sequence

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from office.access import Role, actor_of, requires
from office.errors import Refused
from office.rendering import posted, refusals_on
from stations.forms.decisions import AcceptForm, ConfirmForm, ReasonForm, WhoseForm
from stations.models import Cell, Whose
from stations.models.cells import IN_USE, UNACCEPTED
from stations.services.confirmation import confirm_condition, withdraw_confirmation
from stations.services.marginal import accept_marginal, withdraw_acceptance
from stations.services.rows import batches
from stations.services.staleness import notice_changes
from stations.services.statuses import asked_of
from stations.services.whose import say_whose
from stations.status import CellStatus
from stations.views.actions import chosen_ids, list_url

_MOST_SHOWN = 500  # and so accepted at once, since the page accepts only what it shows


@requires(Role.ENGINEER)
@require_POST
def accept(request: HttpRequest) -> HttpResponse:
    """Shows the chosen cells' doubts and asks for a reason, then accepts exactly what it showed."""
    notice_changes()
    if "seen" not in request.POST:
        ids = chosen_ids(request)
        return _ask(request, ids) if ids else redirect(list_url(request))
    form = AcceptForm(request.POST)
    if form.has_error("seen"):
        raise Refused(_("That is not a list of cells."))
    seen, reason = form.cleaned_data["seen"], form.cleaned_data.get("reason", "")
    try:
        count = accept_marginal(seen=seen, reason=reason, actor=actor_of(request))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return _ask(request, sorted(seen), request.POST.get("reason", ""))
    text = ngettext("%d cell is accepted as free.", "%d cells are accepted as free.", count)
    messages.success(request, text % count)
    return redirect("stations:cell", *seen) if len(seen) == 1 else redirect(list_url(request))


def _ask(request: HttpRequest, ids: Sequence[int], reason: str = "") -> HttpResponse:
    open_to_it = Cell.objects.filter(UNACCEPTED, IN_USE).exclude(whose=Whose.IN_DOUBT)
    marginal = [
        pk
        for batch in batches(ids)
        for pk in open_to_it.filter(pk__in=batch).values_list("pk", flat=True)
    ]
    shown = open_to_it.filter(pk__in=marginal[:_MOST_SHOWN]).select_related("latest_check")
    cells = list(shown.order_by("site", "cell"))
    if not cells:
        messages.warning(request, _("None of these cells is marginal and waits to be accepted."))
        return redirect(list_url(request))
    context = {
        "cells": cells,
        "form": AcceptForm.showing(cells, reason),
        "ids": ",".join(str(cell.pk) for cell in cells),
        "others": len(ids) - len(marginal),
        "more": len(marginal) - len(cells),
        "back": list_url(request),
    }
    return render(request, "stations/accept.html", context)


@requires(Role.ENGINEER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    cell = get_object_or_404(Cell, pk=pk)
    page = {
        "title": _("Withdraw the acceptance of %s") % cell,
        "lead": _("The cell is then marginal again, and waits for an engineer."),
        "button": _("Withdraw"),
        "done": _("The acceptance is withdrawn."),
    }
    return _decide(request, cell, ReasonForm(posted(request)), withdraw_acceptance, page)


@requires(Role.ENGINEER)
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    notice_changes()
    cell = get_object_or_404(Cell, pk=pk)
    if cell.status != CellStatus.UNCONFIRMED or (asked := asked_of(cell)) is None:
        messages.warning(request, _("This cell has no condition that waits to be confirmed."))
        return redirect(cell)
    form = ConfirmForm(posted(request), initial={"revision": cell.revision, "words": asked.words})
    lead = _("The other Party agreed in %(request)s on this condition: “%(words)s”")
    page = {
        "title": _("Does %s meet the condition?") % cell,
        "lead": lead % {"request": asked.reference, "words": asked.words},
        "button": _("Confirm that it is met"),
        "done": _("The condition is confirmed as met."),
    }
    return _decide(request, cell, form, confirm_condition, page)


@requires(Role.ENGINEER)
def unconfirm(request: HttpRequest, pk: int) -> HttpResponse:
    cell = get_object_or_404(Cell, pk=pk)
    page = {
        "title": _("Withdraw the confirmation for %s") % cell,
        "lead": _("The cell is then not coordinated until an engineer confirms the condition."),
        "button": _("Withdraw"),
        "done": _("The confirmation is withdrawn."),
    }
    return _decide(request, cell, ReasonForm(posted(request)), withdraw_confirmation, page)


def _decide(
    request: HttpRequest,
    cell: Cell,
    form: ReasonForm,
    step: Callable[..., None],
    page: dict[str, str],
) -> HttpResponse:
    if form.is_valid():
        with refusals_on(form):
            step(cell=cell, actor=actor_of(request), **form.cleaned_data)
            messages.success(request, page["done"])
            return redirect(cell)
    context = {"form": form, "back": cell.get_absolute_url(), **page}
    return render(request, "form_page.html", context)


@requires(Role.ENGINEER)
@require_POST
def whose(request: HttpRequest, pk: int) -> HttpResponse:
    cell, form = get_object_or_404(Cell, pk=pk), WhoseForm(request.POST)
    if not form.is_valid():
        raise Refused(_("That is not a choice that this page offers."))
    ours, revision = form.cleaned_data["whose"] == "ours", form.cleaned_data["revision"]
    count = say_whose(cell=cell, ours=ours, revision=revision, actor=actor_of(request))
    text = ngettext("This is recorded for %d cell.", "This is recorded for %d cells.", count)
    messages.success(request, text % count)
    return redirect(cell)
