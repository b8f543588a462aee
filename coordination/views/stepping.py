"""Takes a step on a request from a form.

If the step writes to the other Party, its letters are shown for confirmation first.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from coordination.case_forms import WordingForm
from coordination.models import Request
from coordination.services.letters import subject_of
from coordination.wording import Wording, worded
from correspondence.proof import NotAsShown, only_as_shown
from correspondence.services.outbox import waiting_for
from office.access import actor_of
from office.errors import Refused
from office.rendering import refusals_on

# A service. If it returns a sentence, that is shown in place of the usual one.
Step = Callable[..., object]
_WORDING = "wording"  # the prefix of the fields in which an officer edits the letter
_NO_FINGERPRINT = "none"  # no letters have it, so the step is only tried


def request_of(reference: str) -> Request:
    return get_object_or_404(Request, reference=reference)


def ids_in(http: HttpRequest, name: str) -> list[int]:
    """A long choice may come as one value, joined with commas."""
    values = [each for value in http.POST.getlist(name) for each in value.split(",")]
    if not all(each.isdecimal() and len(each) < 10 for each in values):
        raise Refused(_("That is not a choice that this page offers."))
    return [int(each) for each in values]


def take_step(
    http: HttpRequest, request: Request, form: forms.Form, step: Step, done: str
) -> HttpResponse | None:
    """The page that follows, or None while the form is unposted or at fault."""
    if not form.is_valid() or "revising" in http.POST:
        return None
    edits = WordingForm(http.POST if f"{_WORDING}-cc" in http.POST else None, prefix=_WORDING)
    wording = _wording_in(edits)
    fingerprint = _NO_FINGERPRINT if edits.errors else _fingerprint_in(http)
    with refusals_on(form), waiting_for(http.POST.get("waits_for", "")):
        try:
            with transaction.atomic(), worded(wording), only_as_shown(fingerprint):
                request.revise(form.cleaned_data["revision"])
                values = form.cleaned_data | {"revision": None}
                result = step(request=request, actor=actor_of(http), **values)
        except NotAsShown as unseen:
            request.refresh_from_db()
            return _confirmation(http, request, form, edits, unseen)
        messages.success(http, result if isinstance(result, str) else done)
        return redirect(request)
    request.refresh_from_db()
    return None


def _wording_in(edits: WordingForm) -> Wording | None:
    if edits.is_valid():
        with refusals_on(edits):
            return Wording(**edits.cleaned_data).checked()
    return None


def _fingerprint_in(http: HttpRequest) -> str | None:
    """That of the letters which the officer has confirmed. It is empty until some were shown."""
    return http.POST.get("fingerprint") if "confirmed" in http.POST else ""


def _confirmation(
    http: HttpRequest, request: Request, form: forms.Form, edits: WordingForm, unseen: NotAsShown
) -> HttpResponse:
    # A request that is sent again starts from the wording that its draft had.
    again = any(letter.subject == subject_of(request) for letter in unseen.letters)
    edits.initial = asdict(Wording(**request.wording if again else {}))
    posted = [
        (name, value)
        for name, values in cast(QueryDict, form.data).lists()
        if name not in ("confirmed", "fingerprint", "waits_for") and not name.startswith(_WORDING)
        for value in values
    ]
    context = {
        "req": request,
        "letters": unseen.letters,
        "fingerprint": unseen.fingerprint,
        "changed": "confirmed" in http.POST and not edits.errors,
        "edits": edits,
        "posted": posted,
    }
    return render(http, "coordination/confirm.html", context)


def step_page(
    http: HttpRequest, request: Request, form: forms.Form, step: Step, done: str, **page: Any
) -> HttpResponse:
    template = page.pop("template", "form_page.html")
    context = {"req": request, "form": form, "back": request.get_absolute_url(), **page}
    return take_step(http, request, form, step, done) or render(http, template, context)


@dataclass(frozen=True)
class Letter:
    """Deprecated: use `correspondence.proof.Letter`."""

    recipients: list[str]
    subject: str
    body: str
    attached: list[str]
