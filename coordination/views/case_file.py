"""A request's number, owner, notes and files."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from coordination.case_forms import CaseForm, NoteForm, OwnerForm
from coordination.filters import RequestFilter
from coordination.models import Request
from coordination.services import case_file
from coordination.views.stepping import ids_in, request_of
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.rendering import posted, refusals_on
from office.services.history import history_of


def notes_and_history(request: Request) -> dict[str, Any]:
    """For `case_file.html` and `parts/history.html`, in one query."""
    events = list(history_of(request.key))
    return {
        "notes": [each for each in events if each.action == case_file.NOTE],
        "history": [each for each in events if each.action != case_file.NOTE],
    }


@requires(Role.ENGINEER)
def details(http: HttpRequest, reference: str) -> HttpResponse:
    request, actor = request_of(reference), actor_of(http)
    form = CaseForm(posted(http), initial={"number": request.number, "owner": request.owner_id})
    form.fields["number"].disabled = not (request.is_draft or actor.role.includes(Role.OFFICER))
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            case_file.set_number(request=request, number=form.cleaned_data["number"], actor=actor)
            case_file.hand_over(requests=[request], owner=form.cleaned_data["owner"], actor=actor)
            return redirect(request)
    page = {"title": _("Number and owner of %s") % request, "back": request.get_absolute_url()}
    return render(http, "form_page.html", {"form": form, **page})


@requires(Role.ENGINEER)
def note(http: HttpRequest, reference: str) -> HttpResponse:
    request, form = request_of(reference), NoteForm(posted(http), http.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            case_file.add_note(request=request, actor=actor_of(http), **form.cleaned_data)
            return redirect(f"{request.get_absolute_url()}#case-file")
    page = {
        "title": _("Add a note or files to %s") % request,
        "lead": _("They are for the office alone. They stay on file, and cannot be changed."),
        "back": request.get_absolute_url(),
        "button": _("Add"),
    }
    return render(http, "form_page.html", {"form": form, **page})


@requires(Role.ENGINEER)
@require_POST
def hand_over(http: HttpRequest) -> HttpResponse:
    """The ticked requests, or all that match the list's filters, which come in the address."""
    form, found = OwnerForm(http.POST), RequestFilter(http.GET)
    if not (form.is_valid() and found.is_valid()):
        raise Refused(_("That is not a choice that this page offers."))
    ticked = Request.objects.filter(pk__in=ids_in(http, "request"))
    requests = (found.qs if "all" in http.POST else ticked).only("pk")
    count = case_file.hand_over(requests=requests, actor=actor_of(http), **form.cleaned_data)
    done = ngettext("%d request is handed over.", "%d requests are handed over.", count)
    messages.success(http, done % count)
    return redirect(f"{reverse('coordination:list')}?{http.GET.urlencode()}")
