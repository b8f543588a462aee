from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from correspondence.forms import DismissForm, InboxFilterForm
from correspondence.models import IncomingMail, OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.senders import is_from_them
from correspondence.services.mailbox import mailbox_status
from correspondence.services.review import tray, unreviewed
from correspondence.services.tray import dismiss_mail
from correspondence.smtp import can_send
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.models import Office
from office.rendering import posted, refusals_on

PAGE_SIZE = 50


@requires(Role.VIEWER, to_post=Role.OFFICER)
def waiting(request: HttpRequest) -> HttpResponse:
    form, selected = DismissForm(posted(request)), request.POST.getlist("mail")
    if form.is_valid():
        with refusals_on(form):
            _dismiss(request, selected, form.cleaned_data["note"])
            messages.success(request, _("Dismissed. They stay in the inbox."))
            return redirect("correspondence:list")
    unplaced = IncomingMail.objects.filter(Q(in_tray=True) | Q(sorted_at=None)).defer("text")
    # The other Party's first: theirs may be a reply, and the rest is mostly advertising.
    mails = unplaced.order_by(
        "-listed_sender", Case(When(tie="", then=1), default=0), "arrived_at", "pk"
    )
    context = {"form": form, "selected": selected, "strangers": set(_of_strangers())}
    office = Office.current()
    context["from_them"] = {mail.pk for mail in tray() if is_from_them(mail, office)}
    return _tab(request, "tray", mails, filings=unreviewed()[:PAGE_SIZE], **context)


def _of_strangers() -> list[IncomingMail]:
    """Any other mail may be a reply or a bounce, and is dismissed only from its own page."""
    mails = tray().filter(tie="", tray_label="", judged=True).exclude(kind__in=IncomingMail.REPORTS)
    office = Office.current()
    return [mail for mail in mails if not is_from_them(mail, office)]


@transaction.atomic
def _dismiss(request: HttpRequest, selected: list[str], note: str) -> None:
    mails = [mail for mail in _of_strangers() if str(mail.pk) in selected]
    if not mails:
        raise Refused(_("Select the mails first."))
    for mail in mails:
        dismiss_mail(mail=mail, note=note, actor=actor_of(request))


@requires(Role.VIEWER)
def inbox(request: HttpRequest) -> HttpResponse:
    mails = IncomingMail.objects.defer("text").prefetch_related("filings")
    form = InboxFilterForm(request.GET)
    if not form.is_valid():
        mails = mails.none()
    if text := form.cleaned_data.get("text"):
        mails = mails.filter(Q(subject__icontains=text) | Q(sender__icontains=text))
    if kind := form.cleaned_data.get("kind"):
        mails = mails.filter(kind=kind)
    return _tab(request, "inbox", mails.order_by("-arrived_at", "-pk"), form=form)


@requires(Role.VIEWER)
def outbox(request: HttpRequest) -> HttpResponse:
    letters = OutgoingMail.objects.exclude(thread=STAFF_THREAD).defer("body").order_by("-pk")
    return _tab(request, "outbox", letters, can_send=can_send())


def _tab(request: HttpRequest, tab: str, rows: QuerySet[Any], **context: Any) -> HttpResponse:
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    context |= {"tab": tab, "page": page, "mailbox": mailbox_status()}
    return render(request, f"correspondence/{tab}.html", context)
