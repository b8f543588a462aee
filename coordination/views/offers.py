"""The counter-offer: a page of its own, and a part of the form for our answer."""

import json
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.text import capfirst
from django.views.decorators.vary import vary_on_headers

from arrangements.context import CheckError
from arrangements.offers import TOWN_RADIUS_KM, Offer
from coordination.models import Assignment
from coordination.services.offers import CounterOffer
from coordination.status import Outcome
from coordination.views.stepping import request_of
from office.access import Role, requires
from office.errors import Refused
from stations.forms.cells import as_typed


@requires(Role.VIEWER)
@vary_on_headers("HX-Request")
def offer(http: HttpRequest, reference: str, pk: int) -> HttpResponse:
    request = request_of(reference)
    assignment = get_object_or_404(request.assignments, pk=pk)
    goal, only_power = http.GET.get("goal", ""), "only_power" in http.GET
    context: dict[str, Any] = {
        "req": request,
        "assignment": assignment,
        "goal": goal,
        "town_radius_km": TOWN_RADIUS_KM,
        "can_answer": assignment.outcome not in (Outcome.WITHDRAWN, Outcome.DEEMED),
    }
    try:
        tool = context["tool"] = CounterOffer(assignment)
        if not only_power:
            context["towns"] = [(f"town:{each.name}", each) for each in tool.towns]
            context["cells"] = [(f"cell:{each.pk}", each) for each in tool.cells_to_pick]
        found = tool.power_offer() if only_power else tool.offers(goal)
        context["rows"] = [
            (each, _link(assignment, each.offer), json.dumps(each.offer.conditions.to_dict()))
            for each in found
        ]
        context["needs_none"] = not (found or goal) and tool.is_free
    except CheckError as error:
        context["fault"] = capfirst(error.cause)
    except Refused as refusal:
        context["fault"] = str(refusal)
    name = "offers" if "HX-Request" in http.headers else "offers_page"
    return render(http, f"coordination/{name}.html", context)


def _link(assignment: Assignment, offer: Offer) -> str:
    """To the form for our answer, or for our own cell, with the offer filled in."""
    request = assignment.request
    if request.is_incoming:
        query = urlencode({f"offer_{assignment.pk}": offer.conditions.to_text()})
        return f"{reverse('coordination:answer', args=[request.reference])}?{query}"
    if assignment.cell_id is None:
        return ""
    before = assignment.frozen.to_dict()
    changes = {key: value for key, value in offer.cell.to_dict().items() if value != before[key]}
    for column in ("pattern", "ssb_pattern"):  # one that the library lacks is no change
        changes.pop(column, None)
    return f"{reverse('stations:edit', args=[assignment.cell_id])}?{urlencode(as_typed(changes))}"
