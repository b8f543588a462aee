"""What every page shows around its content."""

from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from borderband.health import sweep_faults
from office.models import Office
from office.services.clock import clock_went_back_from
from office.services.restored import is_copy, restored_from


def page(request: HttpRequest) -> dict[str, Any]:
    office = Office.objects.first()
    return {
        "demo": settings.DEMO,
        "office": office,
        "banners": partial(sweep_faults, office),
        "restored_from": restored_from,
        "is_copy": is_copy,
        "clock_went_back_from": clock_went_back_from,
    }
