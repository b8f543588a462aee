"""The pages that suggest changes that would free a cell, and try values. They save nothing."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.vary import vary_on_headers

from arrangements.check import check_cell
from arrangements.context import CheckError
from arrangements.explain import line_fields
from arrangements.fixes import power_to_spare_db
from office.access import Role, requires
from office.errors import Refused
from office.pdf import data_url
from stations.figures import field_plot
from stations.forms.cells import TryForm, as_typed
from stations.models import Cell
from stations.services.context import arrangement_to_show, current_context
from stations.services.fixes import fixes_among_neighbours
from stations.views.cell import SVG, current

_KINDS = {
    "power": _("Power"),
    "downtilt": _("Downtilt"),
    "azimuth": _("Azimuth"),
    "pci": _("PCI"),
    "synchronisation": _("Synchronisation"),
    "block": _("Block"),
    "pair": _("Two changes"),
}


@requires(Role.VIEWER)
@vary_on_headers("HX-Request")
def fixes(request: HttpRequest, pk: int) -> HttpResponse:
    """Apart from the cell's page, since each fix takes checks of its own."""
    now = current(pk)
    context: dict[str, Any] = {"cell": now.cell, "spare_db": None}
    if now.context and now.result:
        try:
            found = fixes_among_neighbours(now.cell.data, now.context)
            context["fixes"] = [
                (_KINDS[fix.kind], fix, urlencode(as_typed(fix.changes))) for fix in found
            ]
            context["spare_db"] = spare_db = power_to_spare_db(now.cell.data, now.context)
            context["most_dbm"] = now.cell.eirp_dbm + (spare_db or 0)
        except CheckError as error:
            context["fault"] = capfirst(error.cause)
    return render(request, _template(request, "fixes"), context)


@requires(Role.VIEWER)
@vary_on_headers("HX-Request")
def try_values(request: HttpRequest, pk: int) -> HttpResponse:
    cell = get_object_or_404(Cell, pk=pk)
    form = TryForm(request.GET, cell.data, arrangement_to_show(cell.data))
    context: dict[str, Any] = {"cell": cell, "form": form}
    if form.is_valid():
        try:
            context |= _tried(form)
        except CheckError as error:
            form.add_error(None, capfirst(error.cause))
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, _template(request, "tried"), context)


def _tried(form: TryForm) -> dict[str, Any]:
    context = current_context()
    result = check_cell(form.cell_data, context)
    fields = line_fields(form.cell_data, context)
    return {
        "tried": result,
        "tried_plot": data_url(field_plot(fields), SVG) if fields else "",
        "changes": urlencode(as_typed(form.changes)),
    }


def _template(request: HttpRequest, name: str) -> str:
    return f"stations/{name}{'' if 'HX-Request' in request.headers else '_page'}.html"
