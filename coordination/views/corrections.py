"""Retracting an entry, and the two things that then wait for an officer."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from coordination import forms
from coordination.services import deeming, retraction, telling
from coordination.views.stepping import request_of, step_page
from office.access import Role, requires
from office.rendering import posted
from office.wording import names


@requires(Role.OFFICER)
def retract(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    entries = list(retraction.retractable(request).order_by("-pk"))
    return step_page(
        http,
        request,
        forms.RetractionForm(posted(http), entries=entries, initial={"revision": request.revision}),
        retraction.retract,
        _("It is retracted. Nothing has been sent."),
        template="coordination/retract.html",
        title=_("Retract an entry on %s") % request,
        lead=_(
            "The request is then as if the entry had never been made, and history keeps both "
            "steps. Nothing is sent, and a deeming that becomes due waits for an officer."
        ),
        button=_("Retract"),
    )


@requires(Role.OFFICER)
def deem(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        forms.StepForm(posted(http), initial={"revision": request.revision}),
        deeming.let_deeming_go_ahead,
        _("The deeming no longer waits for an officer."),
        title=_("Let the deeming of %s go ahead") % request,
        lead=_(
            "What is unanswered is deemed coordinated as of the last day, unless something else "
            "holds it. If a reply did come in time, record that instead."
        ),
        button=_("Go ahead"),
    )


@requires(Role.OFFICER)
def correction(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    owed = telling.untold(request)
    return step_page(
        http,
        request,
        forms.CorrectionForm(posted(http), initial={"revision": request.revision}),
        telling.send_correction,
        _("The correction is recorded."),
        title=_("Write a correction on %s") % request,
        lead=_("Our last letter no longer holds for %s.") % names(owed) if owed else "",
        button=_("Continue"),
    )
