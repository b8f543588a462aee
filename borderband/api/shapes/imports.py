"""The serializers for importing a station file into the register."""

from typing import Any

from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from borderband.api.shapes.cells import CheckRunShape, Columns
from borderband.api.shapes.common import FileShape, Seen
from borderband.api.shapes.fields import (
    MOST_IDS,
    Input,
    ModelOutput,
    Output,
    UploadField,
    identifier,
    texts,
    words,
)
from stations.files.options import CHOICES, ReadOptions
from stations.files.validation import MAX_TEXT
from stations.models import Import
from stations.models.imports import ImportState, ImportStep

_STEPS = {step.value: step.name.lower() for step in ImportStep}


def _choice(option: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(CHOICES[option].items()), required=False, allow_blank=True)


class Answers(Input):
    """How to read what a file leaves open. An answer never overrides a unit that it states."""

    example: dict[str, str] = {}  # or the reference page would fill in a guess for each

    operator = words(required=False, longest=MAX_TEXT["operator"])
    sheet = words(required=False, longest=200, trim_whitespace=False)
    encoding = words(required=False, longest=40)
    decimal = _choice("decimal")
    date_order = _choice("date_order")
    power_unit = _choice("power_unit")
    power_per = _choice("power_per")
    negative_tilt = _choice("negative_tilt")
    grid = _choice("grid")
    hidden_rows = _choice("hidden_rows")
    inactive_rows = _choice("inactive_rows")
    unused_rows = _choice("unused_rows")
    values = serializers.DictField(
        child=words(longest=200),
        required=False,
        help_text='By field, a value for every row that has none, such as {"technology": "LTE"}.',
    )
    columns = serializers.DictField(
        child=words(required=False, longest=100),
        required=False,
        help_text='From a column\'s key to "field", to "field:unit", or to "" to ignore it.',
    )

    def validate_columns(self, columns: dict[str, str]) -> dict[str, str]:
        for heading in columns:
            words().run_validation(heading)
        return columns

    def validate_values(self, values: dict[str, str]) -> dict[str, str]:
        return self.validate_columns(values)

    def validate(self, attrs: dict[str, Any]) -> ReadOptions:
        return ReadOptions(**attrs)


class NewImport(Input):
    file = UploadField(help_text="CSV, TSV, XLSX, XLS, ODS or ITU notices.")
    answers = Answers(required=False)


class Saving(Seen):
    remember = serializers.BooleanField(
        default=False, help_text="Keep the answers for this operator's later files."
    )


def _ids_out_of(offers: str) -> serializers.ListField:
    return serializers.ListField(
        child=identifier(), required=False, max_length=MOST_IDS, help_text=f"Ids out of `{offers}`."
    )


class SavingWithOffers(Saving):
    rename = _ids_out_of("renamed")
    retire = _ids_out_of("missing")
    rename_all = serializers.BooleanField(default=False, help_text="All that seem renamed.")
    retire_all = serializers.BooleanField(default=False, help_text="All that are missing.")


class Rereading(Saving):
    answers = Answers(help_text="They replace the earlier ones.")


class ImportQuery(forms.Form):
    state = forms.ChoiceField(label="State", required=False, choices=ImportState.choices)


class ProblemShape(Output):
    row = serializers.IntegerField(allow_null=True, help_text="In an ITU notice, the line.")
    column = serializers.CharField()
    cause = serializers.CharField()
    sheet = serializers.CharField(help_text="Only where several sheets were joined.")


class QuestionShape(Output):
    option = serializers.CharField(help_text="The key of `answers` that answers it.")
    text = serializers.CharField()
    choices = serializers.DictField(child=serializers.CharField())
    column = serializers.CharField(
        default="", help_text="If given, a choice goes into `answers.columns` under this key."
    )
    lacking = serializers.CharField(
        default="", help_text="If given, a value under this key of `answers.values` answers too."
    )


class OutsideRowShape(Output):
    row = serializers.IntegerField()
    cell = serializers.CharField()
    technology = serializers.CharField()
    frequency_mhz = serializers.FloatField(allow_null=True)


class PowerSumShape(Output):
    row = serializers.IntegerField()
    cell = serializers.CharField()
    steps = serializers.ListField(
        child=serializers.ListField(),
        help_text="Each is a text and its decibels. The first is the file's power, in dBm.",
    )
    eirp_dbm = serializers.FloatField()


class ReadColumn(Output):
    key = serializers.CharField()
    field = serializers.CharField(help_text="What it was read as. Empty if it was not used.")
    unit = serializers.CharField()
    note = serializers.CharField()
    samples = texts()


class ChangedCell(Output):
    id = serializers.IntegerField()
    cell = serializers.CharField()
    site = serializers.CharField()
    steps = serializers.ListField(child=texts(), help_text="Each is: column, before, after.")


class CellLosingCover(ChangedCell):
    why = serializers.CharField()


class RenamedCell(ChangedCell):
    was = serializers.CharField(help_text="Its name in the register.")
    why = serializers.CharField(help_text="Why it would lose its cover even so, or empty.")


class MissingCell(Output):
    id = serializers.IntegerField()
    cell = serializers.CharField()
    site = serializers.CharField()
    status = serializers.CharField()


class ImportShape(ModelOutput):
    file = FileShape()
    step = serializers.SerializerMethodField(help_text="How far reading or saving has got.")
    run = CheckRunShape(allow_null=True, help_text="The checks of the saved cells.")

    class Meta:
        model = Import
        fields: tuple[str, ...] = (
            "id", "revision", "state", "step", "file", "uploaded_by", "uploaded_at", "saved_by",
            "new_count", "changed_count", "unchanged_count", "run",
        )  # fmt: skip

    @extend_schema_field(serializers.ChoiceField(list(_STEPS.values())))
    def get_step(self, imported: Import) -> str:
        return _STEPS[imported.step]


class ImportWithPreview(ImportShape):
    answers = Answers()
    problems = ProblemShape(many=True)
    warnings = ProblemShape(many=True)
    questions = QuestionShape(many=True, source="preview.questions", default=list)
    columns = ReadColumn(many=True, source="preview.layout.columns", default=list)
    sheets = texts(source="preview.layout.sheets", default=list)
    new = Columns(many=True, source="preview.new", default=list, help_text="The first 100.")
    changed = ChangedCell(
        many=True, source="preview.changed", default=list, help_text="The first 100."
    )
    losing_cover_count = serializers.IntegerField(source="preview.losing_cover_count", default=0)
    losing_cover = CellLosingCover(
        many=True,
        source="preview.losing_cover",
        default=list,
        help_text="Cells that are coordinated or requested, and would not be. The first 500.",
    )
    renamed_count = serializers.IntegerField(source="preview.renamed_count", default=0)
    renamed = RenamedCell(
        many=True,
        source="preview.renamed",
        default=list,
        help_text="Cells of the register that the file seems to give a new name. The first 500.",
    )
    missing_count = serializers.IntegerField(source="preview.missing_count", default=0)
    missing = MissingCell(
        many=True,
        source="preview.missing",
        default=list,
        help_text="The operator's other cells that the file does not list. The first 500.",
    )
    sums = PowerSumShape(
        many=True, source="preview.sums", default=list, help_text="For a few rows."
    )
    outside_count = serializers.IntegerField(
        source="preview.outside_count",
        default=0,
        help_text="The rows that are outside every loaded arrangement, and are not saved.",
    )
    outside = OutsideRowShape(
        many=True, source="preview.outside", default=list, help_text="The first 500."
    )
    overtaken = serializers.BooleanField(
        source="preview.overtaken",
        default=False,
        help_text="Nothing was saved, as the register had changed. This is the new preview.",
    )

    class Meta(ImportShape.Meta):
        fields = (
            *ImportShape.Meta.fields, "answers", "recalled_for", "problems", "warnings",
            "questions", "columns", "sheets", "new", "changed", "overtaken", "sums",
            "outside_count", "outside", "losing_cover_count", "losing_cover", "renamed_count",
            "renamed", "missing_count", "missing",
        )  # fmt: skip
