"""Looking at requests, and entering one that came by letter."""

from collections.abc import Iterable
from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import CharField, OuterRef, Subquery, Value
from django.db.models.functions import Coalesce, NullIf
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_htmx.http import HttpResponseClientRefresh

from coordination.case_forms import OwnerForm
from coordination.figures import figures_of
from coordination.filters import RequestFilter
from coordination.forms import EnterForm
from coordination.models import Document, Request
from coordination.services.archive import archive_of
from coordination.services.deeming import holds, holds_apart_from_mail
from coordination.services.entering import enter_from_mail, stated_in
from coordination.services.entries import course_of
from coordination.services.incoming import enter_request, unread_of
from coordination.services.retraction import retractable
from coordination.services.steps import is_misaddressed
from coordination.services.telling import outdated_confirmations, reminder_remark, untold
from coordination.sites import with_sites
from coordination.status import Outcome
from coordination.timeline import timeline_of
from coordination.views.case_file import notes_and_history
from coordination.views.drafts import ROWS_A_PAGE, draft_page
from coordination.views.stepping import request_of
from correspondence.models import Alert, IncomingMail, OutgoingMail
from correspondence.services.mailbox import mailbox_status
from correspondence.services.sending import stuck_mail
from correspondence.services.threads import Entry, mail_of
from correspondence.smtp import can_send
from office.access import Role, actor_of, requires
from office.models import User
from office.rendering import id_in, posted, refusals_on
from office.sorting import Column, Sorting
from office.views.files import download_of
from office.wording import names
from stations.files.writer import table_csv
from stations.maps import shows_map
from stations.templatetags.cells import stated

_COLUMNS = {
    "reference": Column(gettext_lazy("Reference"), ()),
    "direction": Column(gettext_lazy("Whose"), ("direction",), wide_only=True),
    "peer_reference": Column(gettext_lazy("Their reference"), ("peer_reference",), wide_only=True),
    "site": Column(gettext_lazy("Site"), ("first_site",), wide_only=True),
    "cell_count": Column(gettext_lazy("Cells"), ("cell_count",), figures=True, wide_only=True),
    "status": Column(gettext_lazy("Status"), ("status",)),
    "received_on": Column(gettext_lazy("Day 0"), ("received_on",), wide_only=True),
    "reminder_on": Column(gettext_lazy("Reminder due"), ("reminder_on",), wide_only=True),
    "ends_on": Column(gettext_lazy("Last day"), ("ends_on",)),
    "owner": Column(gettext_lazy("Owner"), ("owner_name",), wide_only=True),
}
_OWNER_NAME = Subquery(
    User.objects.filter(pk=OuterRef("owner")).values(
        shown=Coalesce(NullIf("name", Value("")), "email", output_field=CharField())
    )
)
_EXPORTED = (
    "reference", "direction", "peer_reference", "status", "cell_count", "received_on",
    "reminder_on", "ends_on", "answered_on",
)  # fmt: skip


@requires(Role.VIEWER)
def request_list(http: HttpRequest) -> HttpResponseBase:
    found = RequestFilter(http.GET, Request.objects.order_by("-pk"))
    if "export" in http.GET:
        # An office that gives no numbers keeps the columns that its scripts know.
        numbered = Request.objects.exclude(number="").exists()
        columns = (*_EXPORTED, "number") if numbered else _EXPORTED
        return download_of("requests.csv", table_csv(columns, found.qs.values_list(*columns)))
    sorting = Sorting(http, _COLUMNS, "-reference")
    rows = with_sites(found.qs.only(*_EXPORTED, "hold", "number"))
    rows = rows.annotate(owner_name=_OWNER_NAME)
    page = Paginator(sorting.apply(rows), 50).get_page(http.GET.get("page"))
    exist = bool(page.paginator.count) or Request.objects.exists()
    context = {
        "filter": found,
        "sorting": sorting,
        "page": page,
        "any": exist,
        "owner_form": OwnerForm(auto_id="new_%s"),
    }
    return render(http, "coordination/list.html", context)


@requires(Role.VIEWER)
@shows_map
def request_page(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    if request.is_draft:
        return draft_page(http, request)
    assignments = request.assignments.select_related("supersedes__request")
    documents = list(request.documents.select_related("file", "mail"))
    entries = mail_of(request.key)
    context = {
        "req": request,
        "timeline": timeline_of(request),
        "day_number": request.received_on and (request.today - request.received_on).days,
        "page": Paginator(assignments, ROWS_A_PAGE).get_page(http.GET.get("page")),
        "documents": [each for each in documents if each.kind != Document.Kind.PREVIEW],
        "entries": entries,
        **notes_and_history(request),
        "alerts": Alert.objects.filter(thread=request.key, cleared_at=None),
        "unreviewed": [e.filing for e in entries if e.filing and not e.filing.reviewed_at],
        "stuck": stuck_mail().filter(thread=request.key) if _queued(entries) else [],
        "working": _working(request, documents, entries),
        "reminder_remark": reminder_remark(request),
        "has_deemed": lambda: request.assignments.filter(outcome=Outcome.DEEMED).exists(),
        "has_unread": request.is_incoming and unread_of(request).exists(),
        "unwatched": not mailbox_status().configured,
        "can_send": can_send(),
        "can_retract": retractable(request).exists,
        "untold": names(untold(request)),
        "outdated": outdated_confirmations(request, documents),
    }
    if request.is_running:
        context |= {
            "holds": holds(request) if request.hold else list(holds_apart_from_mail(request)),
            "waits_for_officer": lambda: course_of(request).waits_for_officer,
            "misaddressed": lambda: is_misaddressed(request),
        }
    return render(http, "coordination/request.html", context)


def _letters(entries: list[Entry]) -> list[OutgoingMail]:
    return [entry.mail for entry in entries if isinstance(entry.mail, OutgoingMail)]


def _queued(entries: list[Entry]) -> list[OutgoingMail]:
    return [mail for mail in _letters(entries) if mail.state == OutgoingMail.State.QUEUED]


def _working(request: Request, documents: Iterable[Document], entries: list[Entry]) -> bool:
    """Something is under way that takes seconds, so the page is worth refreshing."""
    return (
        any(not (each.file_id or each.error) for each in documents)
        or (can_send() and any(not (mail.attempts or mail.waits_for) for mail in _queued(entries)))
        or any(not mail.reported for mail in _letters(entries))
        or (
            request.is_incoming
            and request.assignments.filter(awaits_check=True, caveat="").exists()
        )
    )


@requires(Role.VIEWER)
def poll(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    working = _working(request, request.documents.all(), mail_of(request.key))
    return HttpResponse(status=204) if working else HttpResponseClientRefresh()


@requires(Role.VIEWER)
@shows_map
def assignment_page(http: HttpRequest, reference: str, pk: int) -> HttpResponse:
    request = request_of(reference)
    assignment = get_object_or_404(request.assignments, pk=pk)
    result = assignment.checked
    context = {
        "req": request,
        "assignment": assignment,
        "result": result,
        "facts": stated(assignment.frozen) if assignment.data else [],
        "figures": figures_of(assignment.frozen, result, request.arrangement) if result else {},
    }
    return render(http, "coordination/assignment.html", context)


@requires(Role.VIEWER)
def archive(http: HttpRequest, reference: str) -> HttpResponseBase:
    return download_of(f"{reference}.zip", archive_of(request_of(reference)))


@requires(Role.OFFICER)
def enter(http: HttpRequest) -> HttpResponse:
    pk = id_in(http, "mail")
    mail = None if pk is None else get_object_or_404(IncomingMail, pk=pk)
    form = EnterForm(posted(http), http.FILES or None, initial=stated_in(mail) if mail else {})
    step = partial(enter_from_mail, mail=mail) if mail else enter_request
    if form.is_valid():
        data = form.cleaned_data
        with refusals_on(form):
            requests = step(
                received_on=data["received_on"],
                peer_reference=data["peer_reference"],
                uploads=[
                    (each.name, each.content) for each in (data["file"], data["letter"]) if each
                ],
                named=data["named"].splitlines(),
                checked=data["checked"],
                arrangement_key=data["arrangement_key"],
                actor=actor_of(http),
            )
            for each in requests:
                messages.success(http, _("Entered as %s. Its clock is running.") % each)
            return redirect(requests[0])
    by_letter = _("For one that came by letter. A request that is mailed to us enters itself.")
    page = {
        "title": _("Enter a request from the other Party"),
        "lead": _("The mail “%s” will be filed under it.") % mail if mail else by_letter,
        "back": mail.get_absolute_url() if mail else reverse("coordination:list"),
        "button": _("Enter the request"),
    }
    return render(http, "form_page.html", {"form": form, **page})
