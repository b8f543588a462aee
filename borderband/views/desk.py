"""The front page and the search box."""

from typing import Any, cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from borderband.agenda import agenda
from coordination.filters import search_requests
from coordination.models import Request
from correspondence.models import Alert
from correspondence.services.mailbox import mailbox_status
from correspondence.smtp import can_send
from interference.services.lists import search_cases
from office.access import Role, requires
from office.models import User
from stations.models import Cell
from stations.services.search import search_cells
from stations.services.staleness import notice_changes

_MOST_ALERTS = 10
_MOST_FOUND = 25


@requires(Role.VIEWER)
def front_page(request: HttpRequest) -> HttpResponse:
    footing = notice_changes()
    alerts, mailbox = Alert.objects.filter(cleared_at=None), mailbox_status()
    if mailbox.error:  # it has a note of its own, with the last good read
        alerts = alerts.exclude(key__startswith="mailbox:")
    first = list(alerts[:_MOST_ALERTS])
    mine = "mine" in request.GET
    context = {
        "sections": agenda(cast(User, request.user) if mine else None),
        "mine": mine,
        "cannot_check": footing.fault,
        "alerts": first,
        "more_alerts": alerts.count() - _MOST_ALERTS if len(first) == _MOST_ALERTS else 0,
        "mailbox": mailbox,
        "can_send": can_send(),
        "has_cells": Cell.objects.exists(),
    }
    return render(request, "desk/front.html", context)


@requires(Role.VIEWER)
def search(request: HttpRequest) -> HttpResponse:
    text = request.GET.get("q", "").replace("\x00", "").strip()[:200]
    found: dict[str, list[Any]] = {}
    if text:
        notice_changes()
        found = {
            "requests": list(search_requests(Request.objects.order_by("-pk"), text)[:_MOST_FOUND]),
            "complaints": list(search_cases(text)[:_MOST_FOUND]),
            "cells": list(search_cells(text)[:_MOST_FOUND]),
        }
    everything = [each for kind in found.values() for each in kind]
    if len(everything) == 1:
        return redirect(everything[0])
    if found:
        holding = Request.objects.filter(assignments__cell__in=found["cells"]).distinct()
        both = dict.fromkeys([*found["requests"], *holding.order_by("-pk")[:_MOST_FOUND]])
        found["requests"] = list(both)[:_MOST_FOUND]
    context = {"searched": text, "nothing": not everything, "most": _MOST_FOUND, **found}
    return render(request, "desk/search.html", context)
