from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from correspondence.forms import DismissForm, OverruleForm, ReferenceForm, ReviewForm, UploadForm
from correspondence.models import Filing, IncomingMail
from correspondence.services.overruling import judgement_of, overrule
from correspondence.services.reports import letters_in_question, record_undelivered
from correspondence.services.review import mark_reviewed
from correspondence.services.tray import dismiss_mail, file_by_reference, open_as_new
from correspondence.services.upload import MAX_BYTES, upload_mail
from correspondence.threads import kind_of, matter_of
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.rendering import posted, refusals_on
from office.services.history import history_of


@requires(Role.VIEWER, to_post=Role.OFFICER)
def incoming(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(IncomingMail, pk=pk)
    actor, action = actor_of(request), request.POST.get("action")
    file_form = ReferenceForm(request.POST if action == "file" else None)
    dismiss_form = DismissForm(request.POST if action == "dismiss" else None)
    overrule_form = OverruleForm(request.POST if action in ("hold", "pass") else None)
    thread = request.GET.get("on", "")
    if overrule_form.is_valid():
        with refusals_on(overrule_form):
            holds, reason = action == "hold", overrule_form.cleaned_data["reason"]
            overrule(mail=mail, thread=thread, holds=holds, reason=reason, actor=actor)
            done = _("The mail now holds the deeming.") if holds else _("The mail is set aside.")
            messages.success(request, done)
            return redirect(matter_of(thread) or mail)
    if file_form.is_valid():
        with refusals_on(file_form):
            return redirect(file_by_reference(mail=mail, actor=actor, **file_form.cleaned_data))
    if dismiss_form.is_valid():
        with refusals_on(dismiss_form):
            dismiss_mail(mail=mail, actor=actor, **dismiss_form.cleaned_data)
            messages.success(request, _("Dismissed. It stays in the inbox."))
            return redirect("correspondence:list")
    if action == "open":
        try:
            if opened := open_as_new(mail=mail, actor=actor):
                return redirect(matter_of(opened[0].thread) or mail)
            messages.warning(request, _("No request was entered. The mail stays in the tray."))
            return redirect(mail)
        except Refused as refusal:
            messages.error(request, str(refusal))
    judgement = judgement_of(mail, thread)
    context = {
        "mail": mail,
        "judgement": judgement,
        "judged_on": matter_of(thread) if judgement else None,
        "overrule_form": overrule_form,
        "filings": [(filing, matter_of(filing.thread)) for filing in mail.filings.all()],
        "file_form": file_form,
        "dismiss_form": dismiss_form,
        "history": history_of(mail.key),
    }
    return render(request, "correspondence/incoming.html", context)


@requires(Role.VIEWER, to_post=Role.OFFICER)
def review(request: HttpRequest, pk: int) -> HttpResponse:
    filing = get_object_or_404(Filing, pk=pk)
    mail, actor = filing.mail, actor_of(request)
    if request.method != "POST" and (filing.reviewed_at or not actor.role.includes(Role.OFFICER)):
        return redirect(mail)
    kind, is_bounce = kind_of(filing.thread), mail.kind == IncomingMail.Kind.BOUNCE
    if kind and kind.review_url and not is_bounce:
        return redirect(kind.review_url(filing))
    matter, letters = matter_of(filing.thread), letters_in_question(filing)
    form = ReviewForm(posted(request), letters if is_bounce else letters.none())
    if form.is_valid():
        with refusals_on(form):
            if form.cleaned_data.get("letter"):
                record_undelivered(filing=filing, actor=actor, **form.cleaned_data)
            else:
                mark_reviewed(filing=filing, actor=actor, note=form.cleaned_data["note"])
            messages.success(request, _("Recorded as reviewed."))
            return redirect(matter or mail)
    context = {"mail": mail, "matter": matter, "form": form}
    return render(request, "correspondence/review.html", context)


@requires(Role.OFFICER)
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            content = form.cleaned_data["file"].read(MAX_BYTES + 1)
            arrived_on = form.cleaned_data["arrived_on"]
            return redirect(
                upload_mail(content=content, arrived_on=arrived_on, actor=actor_of(request))
            )
    context = {
        "title": _("Upload a mail"),
        "lead": _("For mail that reached another address. It is sorted like any other."),
        "form": form,
        "button": _("Upload"),
        "back": reverse("correspondence:list"),
    }
    return render(request, "form_page.html", context)
