"""What to check after a restore, and confirming it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from office.access import Role, actor_of, requires
from office.services.restored import confirm_records, restored_from
from office.views.steps import step_page


class ConfirmForm(forms.Form):
    recorded = forms.BooleanField(label=_("All that happened since the backup is recorded"))


@requires(Role.VIEWER, to_post=Role.OFFICER)
def restored(request: HttpRequest) -> HttpResponse:
    if not (backed_up_at := restored_from()):
        messages.info(request, _("No restore is waiting to be confirmed."))
        return redirect("desk")
    return step_page(
        request,
        ConfirmForm,
        lambda form: confirm_records(actor=actor_of(request)),
        back=reverse("desk"),
        done=str(_("Confirmed. Deeming goes on with the next sweep.")),
        template="desk/restored.html",
        backed_up_at=backed_up_at,
    )
