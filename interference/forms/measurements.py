from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from arrangements.evidence import Reading
from interference.measurement_files import MEASUREMENT_FIELDS
from office.models import StoredFile
from office.rendering import RevisionForm, UploadField
from stations.files.coordinates import parse_coordinate
from stations.files.options import CHOICES, ReadOptions
from stations.files.problems import Column, FileError
from stations.files.words import tidy

_ANSWERS = ("sheet", "encoding", "decimal", "grid")
_IGNORE = "-"


class CoordinateField(forms.CharField):
    def __init__(self, *, axis: str, **kwargs: Any) -> None:
        super().__init__(max_length=40, **kwargs)
        self._axis = axis

    def clean(self, value: Any) -> float:
        text = super().clean(value)
        try:
            found = parse_coordinate(tidy(text))
        except ValueError as fault:
            raise forms.ValidationError(f"{fault}.") from None
        if found is None or found.axis not in ("", self._axis):
            raise forms.ValidationError(_("That is not a %s.") % str(self.label).lower())
        return found.value


class ReadingForm(RevisionForm):
    latitude = CoordinateField(
        axis="N", label=_("Latitude"), help_text=_("Such as 57.7703 or 57°46′13″ N.")
    )
    longitude = CoordinateField(
        axis="E", label=_("Longitude"), help_text=_("Such as 26.0373 or 26°02′14″ E.")
    )
    height_m = forms.FloatField(label=_("Antenna height above ground (m)"))
    field_dbuvm = forms.FloatField(label=_("Field strength (dBµV/m)"))

    def reading(self) -> Reading:
        return Reading(**{name: self.cleaned_data[name] for name in Reading.__slots__})


class UploadForm(RevisionForm):
    file = UploadField(
        label=_("Measurement file"),
        help_text=_("CSV or a workbook with latitude, longitude, height_m and field_dbuvm."),
    )


class StoredForm(RevisionForm):
    """A file that we already hold: an attachment, or an upload that raised questions."""

    stored = forms.ModelChoiceField(StoredFile.objects.all(), widget=forms.HiddenInput)


class RemoveForm(RevisionForm):
    ids = forms.TypedMultipleChoiceField(coerce=int, required=False)

    def __init__(self, data: QueryDict, measurements: QuerySet[Any]) -> None:
        super().__init__(data)
        field: Any = self.fields["ids"]
        field.choices = [(pk, pk) for pk in measurements.values_list("pk", flat=True)]


def options_in(data: QueryDict) -> ReadOptions:
    """The answers that `AnswersForm` posts. One that was not offered is no answer."""
    answers: dict[str, Any] = {option: data.get(option, "") for option in _ANSWERS}
    for option in answers.keys() & CHOICES.keys():
        if answers[option] not in CHOICES[option]:
            answers[option] = ""
    chosen = zip(data.getlist("heading"), data.getlist("meaning"), strict=False)
    columns = {key: "" if name == _IGNORE else name for key, name in chosen if name}
    return ReadOptions(**answers, columns=columns)


class AnswersForm(forms.Form):
    """What the reader asks about a file, with the answers given so far. Only for showing."""

    meanings = {"": _("By its heading"), _IGNORE: _("Ignore it")} | {
        field.name: field.label for field in MEASUREMENT_FIELDS
    }

    def __init__(self, error: FileError, given: ReadOptions) -> None:
        super().__init__(initial={option: getattr(given, option) for option in _ANSWERS})
        self._error, self._given = error, given
        asked = {each.option: each for each in error.questions}
        for option in _ANSWERS:
            self.fields[option] = forms.CharField(widget=forms.HiddenInput)
            if question := asked.get(option):
                self.fields[option] = forms.ChoiceField(
                    label=question.text, choices=question.choices, widget=forms.RadioSelect
                )

    def column_questions(self) -> list[str]:
        return [each.text for each in self._error.questions if each.option == "columns"]

    def columns(self) -> Iterator[tuple[Column, str]]:
        for column in self._error.layout.columns:
            chosen = self._given.columns.get(column.key)
            yield column, "" if chosen is None else chosen or _IGNORE
