"""Reading requests."""

from django.db.models import Exists, OuterRef
from django.http import FileResponse
from django.shortcuts import get_object_or_404

from borderband.api.operations import Call, operation
from borderband.api.shapes import requests as shapes
from borderband.api.shapes.common import EventShape, OutgoingMailShape
from borderband.api.views import mail
from coordination.filters import RequestFilter
from coordination.models import Assignment, Request, RequestEntry
from coordination.services.archive import archive_of
from coordination.services.replies import standing_proposals
from coordination.services.retraction import retractable
from coordination.services.review import review_draft
from correspondence.models import Filing, OutgoingMail
from office.access import Role
from office.models import Event
from office.services.history import history_of
from office.views.files import download_of


def request_of(reference: str) -> Request:
    return get_object_or_404(Request, reference=reference)


@operation(Role.VIEWER, query=lambda given: RequestFilter(given).form, lists=shapes.RequestShape)
def index(call: Call) -> list[Request]:
    """List requests, ours and the other Party's."""
    return call.page(RequestFilter(call.http.query_params).qs.select_related("owner"))


@operation(Role.VIEWER, gives=shapes.RequestShape)
def show(call: Call, reference: str) -> Request:
    """A request, with its status and dates."""
    return request_of(reference)


@operation(Role.VIEWER, lists=shapes.AssignmentShape)
def assignments(call: Call, reference: str) -> list[Assignment]:
    """List a request's assignments, with their values, results and outcomes.

    A draft's follow the register, with no result while a check is pending. Sending freezes them.
    """
    request = request_of(reference)
    if not request.is_draft:
        return call.page(request.assignments.all())
    review = review_draft(request)
    stale = {cell.pk for cell in review.stale}
    for each in review.assignments:
        each.result = None if each.cell_id in stale else each.result
    return call.page(review.assignments)


@operation(Role.VIEWER, lists=shapes.RequestEntryShape)
def entries(call: Call, reference: str) -> list[RequestEntry]:
    """List the entries from which a request's outcomes and dates follow, oldest first."""
    request = request_of(reference)
    can_be_retracted = Exists(retractable(request).filter(pk=OuterRef("pk")))
    return list(call.page(request.entries.annotate(can_be_retracted=can_be_retracted)))


@operation(Role.VIEWER, lists=EventShape)
def history(call: Call, reference: str) -> list[Event]:
    """A request's history."""
    return call.page(history_of(request_of(reference).key))


@operation(Role.VIEWER, lists=shapes.RequestMail)
def incoming_mail(call: Call, reference: str) -> list[Filing]:
    """List the mail that came on a request.

    One with no `reviewed_at` waits for an officer, and may hold the deeming.
    """
    filings = call.page(mail.incoming(request_of(reference).key))
    proposals = list(standing_proposals().filter(filing__in=filings).order_by("pk"))
    for filing in filings:
        filing.proposals = [each for each in proposals if each.filing_id == filing.pk]
    return filings


@operation(Role.VIEWER, lists=OutgoingMailShape)
def outgoing_mail(call: Call, reference: str) -> list[OutgoingMail]:
    """List our letters on a request, sent or waiting."""
    return call.page(mail.outgoing(request_of(reference).key))


@operation(Role.VIEWER, gives="application/zip")
def archive(call: Call, reference: str) -> FileResponse:
    """Download a request's whole file: mails, documents, history and checksums."""
    return download_of(f"{reference}.zip", archive_of(request_of(reference)))
