"""The panels about applications, for the pages of an import and of an operator."""

from typing import Any

from django import template
from django.core.paginator import Paginator

from applications.progress import Progress, application_of, applications_in, cells_of
from operators.models import Operator
from stations.models import Import
from stations.models.imports import ImportState
from stations.services.staleness import notice_changes

register = template.Library()
_LATEST_IMPORTS = 5
_CELLS_A_PAGE = 100


@register.inclusion_tag("applications/of_import.html", takes_context=True)
def applications_of_import(context: template.Context, imported: Import) -> dict[str, Any]:
    return {
        "user": context["user"],
        "imported": imported,
        "applications": applications_in(imported),
        "letters": imported.decision_letters.defer("facts").select_related("mail"),
    }


@register.inclusion_tag("applications/of_operator.html", takes_context=True)
def applications_of_operator(context: template.Context, operator: Operator) -> dict[str, Any]:
    notice_changes()
    cells, request = cells_of(operator), context["request"]
    listed = Import.cells.through.objects.filter(cell__in=cells).values("import_id")
    imports = Import.objects.filter(pk__in=listed, state=ImportState.SAVED).defer("preview")
    latest = imports.select_related("file").order_by("-pk")[:_LATEST_IMPORTS]
    pages = Paginator(cells.order_by("site", "cell", "pk"), _CELLS_A_PAGE)
    return {
        "request": request,
        "operator": operator,
        "is_ours": operator.party == context["office"].party,
        "progress": Progress.of(cells),
        "applications": [
            found for each in latest if (found := application_of(each, operator.name))
        ],
        "page": pages.get_page(request.GET.get("page")),
    }
