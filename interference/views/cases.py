from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import IncomingMail
from interference.assessment import assess
from interference.forms.cases import (
    EditForm,
    FilterForm,
    FollowUpForm,
    ParticularsForm,
    ReceiveForm,
)
from interference.models import PARTICULARS
from interference.services import cases
from interference.services.lists import filter_cases
from interference.services.mail import open_from_mail, stated_in
from interference.services.progress import acknowledgement_waits
from interference.services.reports import waiting_report
from interference.views.common import case_of, case_page, points_map
from interference.views.steps import offered_steps
from office.access import Role, actor_of, requires
from office.rendering import id_in, posted, refusals_on
from office.services.history import history_of
from stations.maps import shows_map

_PER_PAGE = 50


@requires(Role.VIEWER)
def case_list(request: HttpRequest) -> HttpResponse:
    form = FilterForm(request.GET)
    form.is_valid()
    found = filter_cases(**form.cleaned_data)
    ordered = found.order_by(F("follow_up_on").asc(nulls_last=True), "-pk")
    context = {
        "form": form,
        "page": Paginator(ordered, _PER_PAGE).get_page(request.GET.get("page")),
        "filtered": any(form.cleaned_data.values()),
        "today": timezone.localdate(),
    }
    return render(request, "interference/list.html", context)


@requires(Role.VIEWER)
@shows_map
def case(request: HttpRequest, reference: str) -> HttpResponse:
    complaint = case_of(reference)
    assessment = assess(complaint)
    return case_page(
        request,
        complaint,
        "case",
        assessment=assessment,
        evidence=assessment.evidence,
        map=points_map(assessment.evidence),
        steps=offered_steps(complaint),
        waiting=waiting_report(complaint),
        acknowledging=acknowledgement_waits(complaint),
        history=history_of(complaint.key).defer("before", "after"),
    )


@requires(Role.ENGINEER)
def new(request: HttpRequest) -> HttpResponse:
    form = ParticularsForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            opened = cases.open_complaint(particulars=form.particulars(), actor=actor_of(request))
            return redirect(opened.url("measurements"))
    return _form_page(request, form, _("New complaint"), _("Save the draft"))


@requires(Role.OFFICER)
def receive(request: HttpRequest) -> HttpResponse:
    pk = id_in(request, "mail")
    mail = None if pk is None else get_object_or_404(IncomingMail, pk=pk)
    initial = stated_in(mail) if mail else {"received_on": timezone.localdate()}
    form = ReceiveForm(posted(request), initial=initial)
    if form.is_valid():
        values = {name: form.cleaned_data[name] for name in ("received_on", "peer_reference")}
        values |= {"particulars": form.particulars(), "actor": actor_of(request)}
        with refusals_on(form):
            if mail:
                return redirect(open_from_mail(mail=mail, **values).url("measurements"))
            return redirect(cases.receive_complaint(**values).url("measurements"))
    return _form_page(
        request, form, _("The other Party's complaint"), _("Open the case"), mail=mail
    )


@requires(Role.ENGINEER)
def edit(request: HttpRequest, reference: str) -> HttpResponse:
    complaint = case_of(reference)
    names = (*PARTICULARS, "peer_reference", "revision")
    initial = {name: getattr(complaint, name) for name in names}
    form = EditForm(posted(request), initial=initial, arrangement=complaint.arrangement)
    if form.is_valid():
        with refusals_on(form):
            cases.edit_complaint(
                complaint=complaint,
                particulars=form.particulars(),
                peer_reference=form.cleaned_data["peer_reference"],
                actor=actor_of(request),
                revision=form.cleaned_data["revision"],
            )
            return redirect(complaint)
    title = _("Particulars of %s") % complaint
    return _form_page(request, form, title, _("Save"), back=complaint.get_absolute_url())


@requires(Role.ENGINEER)
def follow_up(request: HttpRequest, reference: str) -> HttpResponse:
    complaint = case_of(reference)
    initial = {"follow_up_on": complaint.follow_up_on, "revision": complaint.revision}
    form = FollowUpForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            cases.set_follow_up(complaint=complaint, actor=actor_of(request), **form.cleaned_data)
            return redirect(complaint)
    title, back = _("Follow-up of %s") % complaint, complaint.get_absolute_url()
    return render(request, "form_page.html", {"form": form, "title": title, "back": back})


def _form_page(
    request: HttpRequest, form: ParticularsForm, title: str, button: str, **more: object
) -> HttpResponse:
    context = {"form": form, "title": title, "button": button, "back": reverse("interference:list")}
    return render(request, "interference/particulars.html", context | more)
