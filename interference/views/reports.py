from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from correspondence.services.outbox import waiting_for
from interference.appendix10 import sections
from interference.assessment import evidence_of
from interference.forms.steps import SendForm
from interference.letters import report_letter
from interference.models import Complaint
from interference.pdfs import render_report
from interference.services.reports import cancel_report, send_report
from interference.services.steps import usual_follow_up
from interference.views.common import case_of, case_page
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.rendering import RevisionForm, posted, refusals_on
from office.views.files import download_of


@requires(Role.VIEWER)
def report(request: HttpRequest, reference: str) -> HttpResponse:
    case = case_of(reference)
    reports = case.reports.select_related("mail", "file").defer("facts")
    items = sections(case, evidence_of(case))
    return case_page(request, case, "report", sections=items, reports=reports)


@requires(Role.VIEWER)
def preview(request: HttpRequest, reference: str) -> HttpResponseBase:
    content = render_report(report_letter(_ours(reference)).facts, draft=True)
    return download_of(f"{reference}-draft.pdf", content)


@requires(Role.OFFICER)
def send(request: HttpRequest, reference: str) -> HttpResponse:
    case = _ours(reference)
    initial = {"follow_up_on": usual_follow_up()}
    form = SendForm(posted(request), initial=initial, needs_reason=not case.evidence_valid)
    if form.is_valid():
        with refusals_on(form), waiting_for(request.POST.get("waits_for", "")):
            send_report(complaint=case, actor=actor_of(request), **form.cleaned_data)
            return redirect(case)
        case.refresh_from_db()
    return case_page(request, case, "send", form=form, letter=report_letter(case))


@requires(Role.OFFICER)
@require_POST
def take_back(request: HttpRequest, reference: str) -> HttpResponse:
    case, form = _ours(reference), RevisionForm(request.POST)
    if form.is_valid():
        try:
            cancel_report(complaint=case, actor=actor_of(request), **form.cleaned_data)
        except Refused as refusal:
            messages.error(request, str(refusal))
    return redirect(case)


def _ours(reference: str) -> Complaint:
    case = case_of(reference)
    if case.is_incoming:
        raise Http404
    return case
