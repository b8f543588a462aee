"""Taking a step from a form. One that writes to the other Party shows its letters first."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from coordination.models import Request
from correspondence.proof import NotAsShown, only_as_shown
from office.access import actor_of
from office.rendering import refusals_on

# A service. If it returns a sentence, that is shown in place of the usual one.
Step = Callable[..., object]


def request_of(reference: str) -> Request:
    return get_object_or_404(Request, reference=reference)


def take_step(
    http: HttpRequest, request: Request, form: forms.Form, step: Step, done: str
) -> HttpResponse | None:
    """The page that follows, or None while the form is unposted or at fault."""
    if not form.is_valid() or "revising" in http.POST:
        return None
    with refusals_on(form):
        try:
            with transaction.atomic(), only_as_shown(_fingerprint_in(http)):
                request.revise(form.cleaned_data["revision"])
                values = form.cleaned_data | {"revision": None}
                result = step(request=request, actor=actor_of(http), **values)
        except NotAsShown as unseen:
            request.refresh_from_db()
            return _confirmation(http, request, unseen)
        messages.success(http, result if isinstance(result, str) else done)
        return redirect(request)
    request.refresh_from_db()
    return None


def _fingerprint_in(http: HttpRequest) -> str | None:
    """That of the letters which the officer has confirmed. It is empty until some were shown."""
    return http.POST.get("fingerprint") if "confirmed" in http.POST else ""


def _confirmation(http: HttpRequest, request: Request, unseen: NotAsShown) -> HttpResponse:
    posted = [
        (name, value)
        for name, values in http.POST.lists()
        if name not in ("confirmed", "fingerprint")
        for value in values
    ]
    context = {
        "req": request,
        "letters": unseen.letters,
        "fingerprint": unseen.fingerprint,
        "changed": "confirmed" in http.POST,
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
