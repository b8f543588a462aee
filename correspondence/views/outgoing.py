from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from correspondence.forms import SentByHandForm, SigningForm
from correspondence.models import Alert, OutgoingMail
from correspondence.services.alerts import dismiss_alert
from correspondence.services.sending import record_sent
from correspondence.services.signing import attach_signed, letter_to_sign, send_as_it_is
from correspondence.smtp import can_send
from correspondence.threads import matter_of
from office.access import Role, actor_of, requires
from office.rendering import posted, refusals_on


@requires(Role.VIEWER, to_post=Role.OFFICER)
def outgoing(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(OutgoingMail, pk=pk)
    form = SentByHandForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            record_sent(mail=mail, actor=actor_of(request), **form.cleaned_data)
            messages.success(request, _("Recorded as sent by other means."))
            return redirect(matter_of(mail.thread) or mail)
    return _page(request, mail, form, SigningForm())


def _page(
    request: HttpRequest, mail: OutgoingMail, form: SentByHandForm, signing_form: SigningForm
) -> HttpResponse:
    context = {
        "mail": mail,
        "matter": matter_of(mail.thread),
        "form": form,
        "signing_form": signing_form,
        "can_send": can_send(),
    }
    return render(request, "correspondence/outgoing.html", context)


@requires(Role.OFFICER)
def letter_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(letter_to_sign(get_object_or_404(OutgoingMail, pk=pk)))


@requires(Role.OFFICER)
@require_POST
def sign(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(OutgoingMail, pk=pk)
    form = SigningForm(request.POST, request.FILES)
    if form.is_valid():
        with refusals_on(form):
            attach_signed(mail=mail, actor=actor_of(request), **form.cleaned_data)
            messages.success(request, _("The signed file holds the letter, and goes in its place."))
            return redirect(mail if mail.waits_for else matter_of(mail.thread) or mail)
    return _page(request, mail, SentByHandForm(), form)


@requires(Role.OFFICER)
@require_POST
def let_go(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(OutgoingMail, pk=pk)
    send_as_it_is(mail=mail, actor=actor_of(request))
    return redirect(matter_of(mail.thread) or mail)


@requires(Role.OFFICER)
@require_POST
def dismiss(request: HttpRequest, pk: int) -> HttpResponse:
    dismiss_alert(alert=get_object_or_404(Alert, pk=pk), actor=actor_of(request))
    return redirect("desk")
