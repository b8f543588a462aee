"""The short forms: dates, withdrawal, sending again, acknowledging."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from coordination import forms
from coordination.models import Request
from coordination.services import answers, arrivals, dates, delivery, incoming, sending, withdrawal
from coordination.status import Outcome
from coordination.views.stepping import request_of, step_page
from office.access import Role, requires
from office.inputs import Upload
from office.rendering import posted


def _seen(request: Request, **initial: Any) -> dict[str, Any]:
    return {"revision": request.revision, **initial}


@requires(Role.OFFICER)
def day_0(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    form = forms.Day0Form(posted(http), initial=_seen(request, received_on=request.received_on))
    lead = _(
        "Both dates move with it; the same date confirms it. A reminder that has gone is not "
        "repeated. If the new end is still ahead, a deeming is overturned."
    )
    title = _("Correct day 0 of %s") % request
    if request.received_on is None:
        title = _("Record day 0 of %s") % request
        lead = _("Only if the request has reached the other Party. Its clock runs from that day.")
    return step_page(
        http, request, form, dates.correct_day_0, _("Day 0 is recorded."), title=title, lead=lead
    )


@requires(Role.OFFICER)
def extend(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    form = forms.ExtensionForm(posted(http), initial=_seen(request, ends_on=request.ends_on))
    lead = _(
        "Only when both Parties have agreed. The new end replaces any earlier extension, and a "
        "reminder that has not gone moves with it."
    )
    title = _("Record an extension of %s") % request
    return step_page(
        http, request, form, dates.extend, _("The extension is recorded."), title=title, lead=lead
    )


@requires(Role.OFFICER)
def withdraw(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    live = list(request.assignments.exclude(outcome=Outcome.WITHDRAWN))
    form = forms.WithdrawalForm(posted(http), assignments=live, initial=_seen(request))
    ours = _("The other Party gets a letter with the reason and an ITU notice; you see it first.")
    return step_page(
        http,
        request,
        form,
        withdrawal.withdraw,
        _("The withdrawal is recorded."),
        template="coordination/withdraw.html",
        title=_("Withdraw from %s") % request,
        lead=_("Record what the other Party has withdrawn.") if request.is_incoming else ours,
        button=_("Withdraw"),
    )


@requires(Role.OFFICER)
def undelivered(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.ReasonForm(posted(http), initial=_seen(request)),
        delivery.record_undelivered,
        _("Recorded as undelivered. The clock has stopped."),
        title=_("%s never arrived") % request,
        lead=_(
            "Its clock stops and any deeming is overturned. Sending it again gives a new day 0."
        ),
        button=_("Record as undelivered"),
    )


@requires(Role.OFFICER)
def resend(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.StepForm(posted(http), initial=_seen(request)),
        sending.resend_request,
        _("The request is queued. Its clock starts when the mail has gone."),
        title=_("Send %s again") % request,
        lead=_("It goes to the address that is set now, and gets a new day 0."),
        button=_("Show the letter"),
    )


@requires(Role.OFFICER)
def resend_reminder(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.RepeatReminderForm(posted(http), initial=_seen(request)),
        delivery.resend_reminder,
        _("The reminder is queued."),
        title=_("Send the reminder for %s again") % request,
        button=_("Show the letter"),
    )


@requires(Role.OFFICER)
def acknowledge(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.StepForm(posted(http), initial=_seen(request)),
        answers.acknowledge,
        _("The acknowledgement is queued. It is no answer, and the clock runs on."),
        title=_("Acknowledge %s") % request,
        button=_("Show the letter"),
    )


@requires(Role.OFFICER)
def their_reminder(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.TheirReminderForm(posted(http), initial=_seen(request)),
        arrivals.record_their_reminder,
        _("Their reminder is recorded."),
        title=_("Record their reminder on %s") % request,
        lead=_("It moves no date."),
    )


@requires(Role.OFFICER)
def supply_file(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)

    def step(*, file: Upload, **values: Any) -> None:
        incoming.supply_file(name=file.name, content=file.content, **values)

    return step_page(
        http,
        request,
        forms.FileForm(posted(http), http.FILES or None, initial=_seen(request)),
        step,
        _("The file is read, and its cells are being checked."),
        title=_("Add the cells of %s") % request,
        lead=_("Upload a readable notice or station file. Day 0 stays as it is."),
    )
