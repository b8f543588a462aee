"""The short forms that only the other Party's requests have: void, merge, keep."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from coordination.forms import ReasonForm
from coordination.services.their_changes import decline_endings
from coordination.services.their_corrections import merge_request, void_request
from coordination.views.stepping import request_of, step_page
from office.access import Role, requires
from office.rendering import posted


class MergeForm(ReasonForm):
    into = forms.CharField(
        label=gettext_lazy("Our reference of the earlier request"), max_length=20
    )
    checked = forms.BooleanField(
        label=gettext_lazy("Where values differ, those of the earlier request count"),
        required=False,
    )
    field_order = ["into", "reason"]


@requires(Role.OFFICER)
def void(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    lead = _(
        "Only for a request that the other Party never made in this form, such as one entered "
        "with the wrong file. Its clock stops, its cells leave the register, and its unsent "
        "letters are cancelled. The other Party is not told."
    )
    if request.recorded_on:
        lead = _(
            "For a past request that was entered wrongly. It no longer counts, the cells that came "
            "only from it leave the register, and its number can be entered again. Nothing is "
            "sent. This cannot be retracted."
        )
    return step_page(
        http,
        request,
        ReasonForm(posted(http), initial={"revision": request.revision}),
        void_request,
        _("The request is void. Nothing was sent."),
        title=_("Void %s") % request,
        lead=lead,
        button=_("Void the request"),
    )


@requires(Role.OFFICER)
def merge(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    modified = request.assignments.exclude(supersedes=None)
    likely = modified.values_list("supersedes__request__reference", flat=True).first()
    return step_page(
        http,
        request,
        MergeForm(posted(http), initial={"revision": request.revision, "into": likely}),
        merge_request,
        _("The requests are merged. Only the earlier one counts."),
        title=_("Merge %s into an earlier request") % request,
        lead=_(
            "For a mail that only repeated a request. This one becomes void, and its mail is "
            "filed under the earlier request, whose dates and outcomes stay."
        ),
        button=_("Merge the requests"),
    )


@requires(Role.OFFICER)
def keep(http: HttpRequest, reference: str) -> HttpResponse:
    request = request_of(reference)
    return step_page(
        http,
        request,
        ReasonForm(posted(http), initial={"revision": request.revision}),
        decline_endings,
        _("The assignments stay as they are."),
        title=_("Keep the assignments of %s") % request,
        lead=_(
            "Choose this if the other Party still asks for them, in spite of its later letter. "
            "The clock then runs on for what is unanswered."
        ),
    )
