"""The forms that enter past requests: a file of many, one by itself, and the preview."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from coordination.past_file import LONGEST_NUMBER, PAST_FIELDS
from coordination.status import Outcome
from office.inputs import Upload
from office.rendering import DateInput, UploadField, UploadsField, text_area
from office.wording import names
from stations.files.options import ReadOptions
from stations.files.problems import Layout, Question
from stations.files.writer import cells_csv
from stations.forms.imports import AnswersForm
from stations.models import Cell, Import


class PastFileForm(forms.Form):
    file = UploadField(
        label=_("File of past requests"),
        help_text=_("A station file with the columns request_number and sent_on."),
    )
    letters = UploadsField(
        label=_("Letters"),
        help_text=_("Each request keeps the files that its column “letters” names."),
        required=False,
    )

    def options(self) -> ReadOptions:
        return ReadOptions()


class PastRequestForm(forms.Form):
    """One request. It becomes a file of past requests, with the same values in every row."""

    request_number = forms.CharField(
        label=_("Number"),
        help_text=_("As it stood on the letter: our number on ours, and their number on theirs."),
        max_length=LONGEST_NUMBER,
    )
    sent_on = forms.DateField(
        label=_("Day 0"),
        help_text=_("When ours was sent, or when theirs was received."),
        widget=DateInput,
    )
    file = UploadField(
        label=_("Station file"),
        help_text=_("The cells as the request stated them."),
        required=False,
    )
    cells = forms.CharField(
        label=_("Or cells of the register"),
        help_text=_("One name a line. Only for cells that have not changed since the request."),
        widget=text_area(),
        required=False,
    )
    reminded_on = forms.DateField(label=_("Day of the reminder"), widget=DateInput, required=False)
    extended_to = forms.DateField(
        label=_("Last day, if it was extended"), widget=DateInput, required=False
    )
    outcome = forms.ChoiceField(
        label=_("Outcome"),
        help_text=_("If it differs from cell to cell, record it on the request's page afterwards."),
        choices=Outcome.choices,
        required=False,
    )
    outcome_on = forms.DateField(label=_("Day of the outcome"), widget=DateInput, required=False)
    conditions = forms.CharField(
        label=_("Conditions, or the reason for a refusal"),
        help_text=_("Values such as eirp_dbm=57; azimuth_deg=200, or words."),
        max_length=200,
        required=False,
    )
    letters = UploadsField(label=_("Letters"), required=False)

    def clean_cells(self) -> list[Cell]:
        wanted = list(dict.fromkeys(map(str.strip, self.cleaned_data["cells"].splitlines())))
        wanted, found = [name for name in wanted if name], defaultdict(list)
        for cell in Cell.objects.filter(cell__in=wanted):
            found[cell.cell].append(cell)
        if unknown := [name for name in wanted if not found[name]]:
            raise forms.ValidationError(_("The register has no such cell: %s.") % names(unknown))
        if shared := [name for name in wanted if len(found[name]) > 1]:
            message = _("Several cells have each of these names, so give a station file: %s.")
            raise forms.ValidationError(message % names(shared))
        return [found[name][0] for name in wanted]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "file" in data and "cells" in data and bool(data["file"]) == bool(data["cells"]):
            self.add_error("file", _("Either give a station file, or name cells of the register."))
        elif data.get("cells"):
            data["file"] = Upload("register.csv", cells_csv(cell.data for cell in data["cells"]))
        return data

    def options(self) -> ReadOptions:
        stated = {field.name: self.cleaned_data.get(field.name) for field in PAST_FIELDS}
        del stated["letters"]  # a single request gets them all
        return ReadOptions(values={name: str(value) for name, value in stated.items() if value})


class PastAnswersForm(AnswersForm):
    """How the file is read, as on an import's page. No import is stored for it."""

    known_fields = AnswersForm.known_fields | {field.name: field for field in PAST_FIELDS}

    def __init__(
        self,
        data: QueryDict | None,
        options: ReadOptions,
        layout: Layout,
        questions: list[Question],
    ) -> None:
        preview = {"layout": asdict(layout), "questions": [asdict(each) for each in questions]}
        super().__init__(data, Import(answers=asdict(options), preview=preview))
        del self.fields["revision"], self.fields["remember"]
