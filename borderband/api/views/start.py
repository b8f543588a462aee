"""The API's start page, its schema and docs, and its answer to an unknown address."""

from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.shortcuts import render
from django.urls import resolve
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator

from borderband.api.errors import CODES, body_of
from borderband.api.operations import Call, operation
from borderband.api.shapes.common import Start
from office.access import Role, requires
from office.models import Office


@cache
def openapi() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(public=True))  # type: ignore[no-untyped-call]


@operation(Role.VIEWER, gives=Start)
def show(call: Call) -> dict[str, str]:
    """Whose installation this is, and whose token."""
    office = Office.current()
    parties = {"party": office.party, "peer_party": office.peer_party}
    return parties | {"user": call.actor.name, "role": call.actor.role}


@operation(Role.VIEWER, gives="application/vnd.oai.openapi+json")
def schema(call: Call) -> JsonResponse:
    """This API's OpenAPI schema."""
    return JsonResponse(openapi())


@requires(Role.VIEWER)
def docs(request: HttpRequest) -> HttpResponse:
    if "download" in request.GET:
        attachment = {"Content-Disposition": 'attachment; filename="borderband-openapi.json"'}
        return JsonResponse(openapi(), headers=attachment)
    return render(request, "api/docs.html", {"schema": openapi()})


@csrf_exempt
@login_not_required
def nowhere(request: HttpRequest) -> HttpResponse:
    """A missing slash gets a 308, since after the usual 301 a client would turn POST into GET."""
    if resolve(f"{request.path_info}/").func is not nowhere:
        slashed = request.get_full_path(force_append_slash=True)
        return HttpResponsePermanentRedirect(slashed, preserve_request=True)
    return JsonResponse(body_of(CODES[404], _("The API has no such address.")), status=404)
