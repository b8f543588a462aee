"""The operations that draft a request for some cells, change the draft and send it."""

from typing import Any

from django.utils.translation import gettext as _

from borderband.api.operations import Call, operation
from borderband.api.shapes import requests as shapes
from borderband.api.shapes.cells import CellIds
from borderband.api.shapes.common import StepQuery
from borderband.api.views.requests import request_of
from borderband.api.views.steps import take
from coordination.models import Document, Request
from coordination.services import drafts
from coordination.services.previews import preview_pdf
from coordination.services.review import review_draft
from coordination.services.sending import send_request
from coordination.wording import Wording
from office.access import Role
from office.errors import Refused
from stations.models import Cell


@operation(Role.ENGINEER, takes=CellIds, gives=shapes.DraftedShape)
def add(call: Call) -> drafts.Drafted:
    """Draft a request for these cells.

    Asking again for the same cells gives the same draft.
    """
    return drafts.draft_requests(actor=call.actor, **call.data)


@operation(Role.ENGINEER, takes=shapes.Needed, gives=shapes.DraftedShape)
def add_needed(call: Call) -> drafts.Drafted:
    """Draft a request for our cells that need one.

    It is refused while any of the cells is being checked.
    """
    cells = call.data.get("import_id", Cell.objects.all())
    return drafts.draft_where_needed(cells=cells, actor=call.actor)


@operation(Role.ENGINEER, takes=shapes.Remarks, gives=shapes.RequestShape)
def change(call: Call, reference: str) -> Request:
    """Change a draft's remarks to the other Party."""
    return take(drafts.set_remarks, call, reference)


@operation(Role.OFFICER, takes=shapes.DraftWording, gives=shapes.RequestShape)
def wording(call: Call, reference: str) -> Request:
    """Set the greeting, your own text and the Cc of a draft's letter.

    What you leave out is as in the usual letter.
    """
    call.data = {"revision": call.data.pop("revision", None), "wording": Wording(**call.data)}
    return take(drafts.set_wording, call, reference)


@operation(Role.ENGINEER, takes=shapes.AddedCells, gives=shapes.DraftedShape)
def add_cells(call: Call, reference: str) -> drafts.Drafted:
    """Add cells to a draft."""
    return drafts.add_to_draft(request=request_of(reference), actor=call.actor, **call.data)


@operation(Role.ENGINEER, takes=shapes.Removal, gives=shapes.RequestShape)
def remove_assignments(call: Call, reference: str) -> Request:
    """Take assignments out of a draft."""
    return take(drafts.remove_from_draft, call, reference)


@operation(Role.ENGINEER, query=StepQuery)
def discard(call: Call, reference: str) -> None:
    """Discard a draft."""
    drafts.discard_draft(request=request_of(reference), actor=call.actor, **call.query)


@operation(Role.VIEWER, gives=shapes.ReviewShape)
def review(call: Call, reference: str) -> dict[str, Any]:
    """A draft's letter as it would go now, and what stands in its way."""
    request = request_of(reference)
    if not request.is_draft:
        raise Refused(_("%s is no longer a draft.") % reference)
    found = review_draft(request)
    return vars(found) | vars(found.letter) | {"stale_cells": [cell.pk for cell in found.stale]}


@operation(Role.VIEWER, gives=shapes.DocumentShape, status=202)
def preview(call: Call, reference: str) -> Document:
    """Have a draft's PDF made.

    Ask for the document until it has a `file`.
    """
    return Document.objects.get(pk=preview_pdf(request=request_of(reference)).pk)


@operation(Role.OFFICER, takes=shapes.Sending, gives=shapes.RequestShape)
def send(call: Call, reference: str) -> Request:
    """Freeze a draft and send it to the other Party.

    The status is `queued` until the mail server accepts the mail. That day is day 0.
    """
    return take(send_request, call, reference)
