"""What all forms share: their markup, their fields, and showing a service's refusal."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.http import Http404, HttpRequest, QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from office.errors import Refused
from office.inputs import Upload


class FormRenderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"

    def render(
        self, template_name: str, context: dict[str, Any], request: HttpRequest | None = None
    ) -> str:
        if template_name == forms.Select.template_name:
            return _select(context["widget"])
        return super().render(template_name, context, request)


def _select(widget: dict[str, Any]) -> str:
    """In place of Django's templates, which take a tenth of a list's time for its filters."""
    parts: list[str] = [
        format_html('<select name="{}"{}>', widget["name"], flatatt(widget["attrs"]))
    ]
    for heading, options, _index in widget["optgroups"]:
        listed = "\n".join(map(_option, options))
        parts.append(
            f'<optgroup label="{escape(heading)}">{listed}</optgroup>' if heading else listed
        )
    return "\n".join([*parts, "</select>"])


def _option(option: dict[str, Any]) -> str:
    attributes = flatatt(option["attrs"]) if option["attrs"] else ""
    value, label = escape(str(option["value"])), escape(str(option["label"]))
    return f'<option value="{value}"{attributes}>{label}</option>'


class DateInput(forms.DateInput):
    input_type = "date"


class RevisionField(forms.IntegerField):
    widget = forms.HiddenInput


class UploadField(forms.FileField):
    widget = forms.FileInput

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data)
        return _upload(file) if file else None


class _SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(forms.FileField):
    widget = _SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Upload]:
        clean_one = super().clean
        return [_upload(file) for file in map(clean_one, data or [None]) if file]


def _upload(file: "UploadedFile[bytes]") -> Upload:
    upload = Upload.of(file)
    try:
        upload.check("")
    except Refused as refusal:
        raise forms.ValidationError(str(refusal)) from None
    return upload


def text_area(rows: int = 3) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


class RevisionForm(forms.Form):
    revision = RevisionField()


class ReasonForm(RevisionForm):
    reason = forms.CharField(label=_("Reason"), widget=text_area())


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Put a refusal beside its field, so that the page keeps what was typed."""
    try:
        yield
    except Refused as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to: none until it is posted, even if posted empty."""
    return request.POST if request.method == "POST" else None


def id_in(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    if text and not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Http404
    return int(text) if text else None
