"""The answer to a fault that nothing else caught."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from borderband.api.errors import body_of
from office.disk import is_disk_full

_INSUFFICIENT_STORAGE = 507


def server_error(request: HttpRequest) -> HttpResponse:
    """It uses no database, since that may be the cause."""
    if not is_disk_full(sys.exception()):
        return defaults.server_error(request)
    reason = _(
        "The server's disk is full, so this could not be saved. Ask an administrator to make room, "
        "and then try again."
    )
    if request.path.startswith("/api/"):
        return JsonResponse(body_of("disk_full", reason), status=_INSUFFICIENT_STORAGE)
    page = render_to_string("507.html", {"reason": reason})
    return HttpResponse(page, status=_INSUFFICIENT_STORAGE)
