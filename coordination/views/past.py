"""Entering past requests: the upload, the preview, and saving all or nothing."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from coordination.past_file import past_template_xlsx
from coordination.past_forms import PastAnswersForm, PastFileForm, PastRequestForm
from coordination.services.past import record_past
from coordination.services.past_plan import Plan, plan_past
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.inputs import Upload
from office.models import StoredFile
from office.rendering import posted
from office.views.files import download_of
from office.wording import names
from stations.files.options import ReadOptions
from stations.files.problems import FileError


@dataclass(frozen=True)
class _Uploaded:
    """What the preview is of. Its page carries this from one step to the next, signed."""

    file_id: int
    letter_ids: list[int]
    options: ReadOptions

    @classmethod
    def of(cls, token: str) -> Self:
        values = signing.loads(token, salt=__name__)
        return cls(**values | {"options": ReadOptions(**values["options"])})

    @property
    def token(self) -> str:
        return signing.dumps(asdict(self), salt=__name__, compress=True)

    def arguments(self) -> dict[str, Any]:
        stored = StoredFile.objects.in_bulk([self.file_id, *self.letter_ids])
        uploads = {pk: Upload(file.name, file.read()) for pk, file in stored.items()}
        letters = [uploads[pk] for pk in self.letter_ids]
        return {"file": uploads[self.file_id], "letters": letters, "options": self.options}

    def read(self) -> Plan | FileError:
        try:
            return plan_past(**self.arguments())
        except FileError as error:
            return error


@requires(Role.OFFICER)
def by_file(http: HttpRequest) -> HttpResponse:
    form = PastFileForm(posted(http), http.FILES or None)
    return _begin(http, form) or render(http, "coordination/past.html", {"form": form})


@requires(Role.OFFICER)
def by_form(http: HttpRequest) -> HttpResponse:
    form = PastRequestForm(posted(http), http.FILES or None)
    page = {
        "form": form,
        "title": _("Enter one past request"),
        "lead": _("Ours or the other Party's. Nobody is mailed about the past."),
        "button": _("Show what will be entered"),
        "back": reverse("coordination:past"),
    }
    return _begin(http, form) or render(http, "form_page.html", page)


def _begin(http: HttpRequest, form: PastFileForm | PastRequestForm) -> HttpResponse | None:
    if not form.is_valid():
        return None
    letters = [each.store("letters").pk for each in form.cleaned_data["letters"]]
    uploaded = _Uploaded(form.cleaned_data["file"].store("file").pk, letters, form.options())
    return _preview_page(http, uploaded, uploaded.read())


@requires(Role.OFFICER)
def preview(http: HttpRequest) -> HttpResponse:
    try:
        uploaded = _Uploaded.of(http.POST.get("uploaded", ""))
    except signing.BadSignature:
        return redirect("coordination:past")
    read = uploaded.read()
    form = _answers_form(http.POST, uploaded, read)
    if not form.is_valid():
        return _preview_page(http, uploaded, read, form)
    if form.options() != uploaded.options:
        if "save" in http.POST:
            messages.warning(http, _("You changed how the file is read, so nothing was entered."))
        uploaded = replace(uploaded, options=form.options())
        read = uploaded.read()
    elif "save" in http.POST:
        try:
            return _entered(http, record_past(**uploaded.arguments(), actor=actor_of(http)))
        except FileError as error:
            read = error
        except Refused as refusal:
            messages.error(http, str(refusal))
    return _preview_page(http, uploaded, read)


def _answers_form(
    data: QueryDict | None, uploaded: _Uploaded, read: Plan | FileError
) -> PastAnswersForm:
    questions = read.questions if isinstance(read, FileError) else []
    return PastAnswersForm(data, uploaded.options, read.layout, questions)


def _preview_page(
    http: HttpRequest,
    uploaded: _Uploaded,
    read: Plan | FileError,
    form: PastAnswersForm | None = None,
) -> HttpResponse:
    context = {"uploaded": uploaded, "form": form or _answers_form(None, uploaded, read)}
    if isinstance(read, FileError):
        shown: dict[str, Any] = {"error": read}
    else:
        shown = {"plan": read, "kept": names(read.register.kept_names)}
    return render(http, "coordination/past_preview.html", context | shown)


def _entered(http: HttpRequest, plan: Plan) -> HttpResponse:
    if count := len(plan.new):
        text = ngettext("%d past request is entered.", "%d past requests are entered.", count)
        messages.success(http, text % count)
    else:
        messages.info(http, _("These requests were entered before. Any new letters are added."))
    only = plan.requests[0].request if len(plan.requests) == 1 else None
    return redirect(only or "coordination:list")


@requires(Role.VIEWER)
def template(http: HttpRequest) -> HttpResponseBase:
    return download_of("past-requests-template.xlsx", past_template_xlsx())
