"""What every page shows around its content."""

from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from borderband.health import sweep_faults
from office.models import Heartbeat, Office
from office.services.clock import SWEEP_HEARTBEAT, clock_went_back_from
from office.services.restored import COPY_MARK, MARK


def page(request: HttpRequest) -> dict[str, Any]:
    office = Office.if_set_up()
    beats = Heartbeat.objects.in_bulk()  # All the banners come from this one query.
    return {
        "demo": settings.DEMO,
        "office": office,
        "banners": partial(sweep_faults, office, beats),
        "restored_from": beats.get(MARK, Heartbeat()).succeeded_at,
        "is_copy": COPY_MARK in beats,
        "clock_went_back_from": clock_went_back_from(beats.get(SWEEP_HEARTBEAT, Heartbeat())),
    }
