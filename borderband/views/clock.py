"""Confirming the date after the machine's clock has gone back."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from borderband.clock import confirm_date
from coordination.services.deeming import deemed_too_early
from office.access import Role, actor_of, requires
from office.rendering import DateInput
from office.services.clock import clock_went_back_from
from office.views.steps import step_page


class _DateForm(forms.Form):
    # Typed and not ticked, so that a wrong clock cannot be confirmed out of habit.
    today = forms.DateField(label=_("Today's date, by your own calendar"), widget=DateInput)


@requires(Role.VIEWER, to_post=Role.OFFICER)
def clock(request: HttpRequest) -> HttpResponse:
    if not (went_back_from := clock_went_back_from()):
        messages.info(request, _("The server's clock is not in doubt."))
        return redirect("desk")
    return step_page(
        request,
        _DateForm,
        lambda form: confirm_date(today=form.cleaned_data["today"], actor=actor_of(request)),
        back=reverse("desk"),
        done=str(_("The date is confirmed. The work goes on with the next sweep.")),
        template="desk/clock.html",
        now=timezone.now(),
        went_back_from=went_back_from,
        early_deemings=deemed_too_early(),
    )
