"""The pages that record the other Party's reply, or write ours, for each assignment."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.forms import HiddenInput
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from arrangements.clock import day_of
from arrangements.conditions import ConditionError, Conditions
from coordination import forms
from coordination.models import Assignment, Document, Request
from coordination.services.answers import send_answer
from coordination.services.arrivals import file_as_no_answer
from coordination.services.case_file import keep_file
from coordination.services.replies import Recorded, enter_reply, standing_proposals
from coordination.services.steps import deemed_of
from coordination.services.withdrawal import withdraw
from coordination.status import COORDINATED, Decision, Outcome
from coordination.views.stepping import request_of, step_page, take_step
from correspondence.models import Filing
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.inputs import Upload
from office.rendering import posted
from office.wording import names


def _reply_form(http: HttpRequest, request: Request, filing: Filing | None) -> forms.ReplyForm:
    day = day_of(filing.mail.arrived_at, request.time_zone) if filing else request.today
    form = forms.ReplyForm(
        posted(http),
        http.FILES or None,
        assignments=list(request.assignments.exclude(outcome=Outcome.WITHDRAWN)),
        proposed=_proposed(request, filing),
        initial={"revision": request.revision, "replied_on": max(day, request.received_on or day)},
    )
    if filing:  # the mail is on file already
        del form.fields["letter_file"]
    if not deemed_of(request):
        form.fields["reason"].widget = HiddenInput()
    return form


def _proposed(request: Request, filing: Filing | None) -> dict[int, Decision]:
    proposals = standing_proposals().filter(filing=filing, assignment__request=request)
    return {each.assignment_id: each.decision for each in proposals}


def _record(*, corrects: bool | None, letter: Upload | None, **values: Any) -> str | None:
    """A refusal undoes the step, so the officer is asked before anything is saved."""
    recorded = enter_reply(corrects=bool(corrects), **values)
    if recorded.contradicted and corrects is None:
        raise Refused(_question(recorded), field="corrects")
    if letter:
        keep_file(values["request"], letter, values["actor"], kind=Document.Kind.REPLY)
    if not recorded.no_effect:
        return None
    message = _("The reply is filed. It changes nothing for %s.")
    if recorded.late == recorded.no_effect:
        message = _("The reply is filed. It came after the last day, so it changes nothing for %s.")
    return message % names(recorded.no_effect)


def _question(recorded: Recorded) -> str:
    ending = [
        each
        for each in recorded.contradicted
        if each in recorded.late and each.outcome in COORDINATED
    ]
    questions = []
    if others := [each for each in recorded.contradicted if each not in ending]:
        earlier = _("A reply with a later date is recorded for %s. Does this one correct it?")
        questions.append(earlier % names(others))
    if ending:
        late = _(
            "This came after the last day, and there is an agreement on %s. Is that agreement "
            "really ended?"
        )
        questions.append(late % names(ending))
    return " ".join(questions)


@requires(Role.OFFICER)
def reply(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    if request.is_incoming:
        lead = _("For an answer that we gave by letter or by other means. Nothing is sent.")
    elif request.silence_is_consent:
        lead = _("Any of these outcomes rules out deeming.")
    else:
        lead = _("Under this arrangement a reply counts however late it comes.")
    return step_page(
        http,
        request,
        _reply_form(http, request, None),
        _record,
        _("The reply is recorded."),
        template="coordination/decide.html",
        title=_("Record a reply on %s") % request,
        lead=lead,
        button=_("Record the reply"),
    )


@requires(Role.OFFICER)
def answer(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    live = request.assignments.exclude(outcome__in=(Outcome.WITHDRAWN, Outcome.DEEMED))
    lead = _("What you leave unanswered stays open, and is deemed coordinated at the end.")
    if not request.silence_is_consent:
        lead = _("What you leave unanswered stays open.")
    form = forms.AnswerForm(
        posted(http),
        assignments=list(live),
        proposed=_offers_in(http, live),
        initial={"revision": request.revision},
    )
    return step_page(
        http,
        request,
        form,
        send_answer,
        _("The answer is queued. It counts from the day on which its mail goes."),
        template="coordination/decide.html",
        title=_("Answer %s") % request,
        lead=lead,
        button=_("Show the letter"),
        with_offers=request.is_incoming,
    )


def _offers_in(http: HttpRequest, assignments: Iterable[Assignment]) -> dict[int, Decision]:
    """The counter-offer's link fills in the form, as `offer_ID=eirp_dbm=57`."""
    offers = {}
    for each in assignments if http.method == "GET" else ():
        try:
            if conditions := Conditions.from_text(http.GET.get(f"offer_{each.pk}", "")):
                offers[each.pk] = Decision(Outcome.CONDITIONAL, conditions=conditions)
        except ConditionError as error:
            messages.error(http, f"{each}: {error}")
    return offers


@requires(Role.VIEWER, to_post=Role.OFFICER)
def review(http: HttpRequest, reference: str, pk: int) -> HttpResponse:
    """A mail beside the form for what it says."""
    request = request_of(reference)
    filing = get_object_or_404(Filing.objects.select_related("mail"), pk=pk, thread=request.key)
    if "no_answer" in http.POST:
        file_as_no_answer(request=request, filing=filing, actor=actor_of(http))
        messages.success(http, _("The mail is filed. It changes nothing."))
        return redirect(request)
    proposed = _proposed(request, filing)
    form: forms.StepForm
    if request.is_incoming:
        reason = " ".join(dict.fromkeys(each.note for each in proposed.values()))
        form = forms.WithdrawalForm(
            posted(http),
            assignments=list(request.assignments.exclude(outcome=Outcome.WITHDRAWN)),
            initial={"revision": request.revision, "assignments": list(proposed), "reason": reason},
        )
    else:
        form = _reply_form(http, request, filing)

    def step(**values: Any) -> object:
        service = withdraw if request.is_incoming else _record
        return service(filing=None if filing.reviewed_at else filing, **values)

    arrived_on = day_of(filing.mail.arrived_at, request.time_zone)
    context = {
        "req": request,
        "filing": filing,
        "form": form,
        "proposed": proposed,
        "late": request.clock and not request.clock.in_time(arrived_on),
    }
    following = take_step(http, request, form, step, _("Recorded, and the mail is filed."))
    return following or render(http, "coordination/review.html", context)
