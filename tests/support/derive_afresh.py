"""Run in a restored installation: derives every request anew, and prints what that changed."""

import json
import os

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "borderband.settings"
django.setup()

from django.db import transaction  # noqa: E402

from coordination.models import Answer, Request  # noqa: E402
from coordination.services.retraction import retractable  # noqa: E402
from coordination.services.steps import settle  # noqa: E402
from coordination.services.telling import untold  # noqa: E402
from tests.support.desk import state_of  # noqa: E402


def stored(request):
    answers = Answer.objects.filter(assignment__request=request).order_by("assignment", "pk")
    replies = answers.values_list("assignment", "outcome", "answered_on", "counts")
    return state_of(request), request.warn_on, request.hold, sorted(replies, key=str)


found = {"changed": [], "untold": [], "retractable": []}
with transaction.atomic():
    for request in Request.objects.all():
        before = stored(request)
        settle(request)
        if (after := stored(request)) != before:
            found["changed"].append(f"{request}: {before} became {after}")
        found["untold"] += [str(each) for each in untold(request)]
        found["retractable"] += [each.kind for each in retractable(request)]
print(json.dumps(found))
