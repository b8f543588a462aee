"""Actions on the selected cells, or on all that the filters in the URL select."""

import re

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from office.access import Role, actor_of, requires
from office.errors import Refused
from stations.forms.filters import CellFilter
from stations.models import Cell
from stations.services.cells import remove_cells
from stations.services.checks import check_again
from stations.services.staleness import notice_changes

_NAMED = 20


@requires(Role.ENGINEER)
@require_POST
def check(request: HttpRequest) -> HttpResponse:
    if ids := chosen_ids(request):
        count = check_again(cell_ids=ids, actor=actor_of(request)).total
        text = ngettext("%d cell is checked again.", "%d cells are checked again.", count)
        messages.success(request, text % count)
    return redirect(list_url(request))


@requires(Role.ENGINEER)
@require_POST
def remove(request: HttpRequest) -> HttpResponse:
    """Asks first, and then removes exactly the cells that it asked about."""
    ids = chosen_ids(request)
    if ids and "confirmed" not in request.POST:
        return render(request, "stations/remove.html", asking_about(request, ids))
    if ids:
        count = remove_cells(cell_ids=ids, actor=actor_of(request))
        messages.success(request, ngettext("%d cell removed.", "%d cells removed.", count) % count)
    return redirect(list_url(request))


def asking_about(request: HttpRequest, ids: list[int]) -> dict[str, object]:
    """What `chosen.html` and the page around it show."""
    notice_changes()
    return {
        "count": len(ids),
        "named": Cell.objects.filter(pk__in=ids[:_NAMED]).order_by("site", "cell"),
        "more": max(len(ids) - _NAMED, 0),
        "ids": ",".join(map(str, ids)),
        "back": list_url(request),
    }


def chosen_ids(request: HttpRequest) -> list[int]:
    if "all" in request.POST:
        notice_changes()  # a filter may select by status
        ids = list(CellFilter(request.GET).cells().order_by("pk").values_list("pk", flat=True))
    else:
        words = [word for value in request.POST.getlist("cell") for word in value.split(",")]
        if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
            raise Refused(_("That is not a list of cells."))
        ids = sorted(set(map(int, words)))
    if not ids:
        messages.warning(request, _("Select the cells first."))
    return ids


def list_url(request: HttpRequest) -> str:
    return f"{reverse('stations:list')}?{request.GET.urlencode()}".removesuffix("?")
