"""Cells and their checks. A cell's keys are the columns of the station file."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import capfirst
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from arrangements.cells import COLUMNS, CellData
from arrangements.results import CheckResult
from borderband.api.shapes.fields import (
    HIGHEST_ID,
    MOST_IDS,
    Change,
    Input,
    ModelInput,
    ModelOutput,
    Output,
    identifier,
    identifiers,
    seen_revision,
    stored,
    words,
)
from borderband.api.shapes.results import Result
from stations.files.validation import validate_cell
from stations.models import Acceptance, Cell, Check, CheckRun, Whose
from stations.services.cell_history import LONGEST_REASON
from stations.services.queue import CHUNK_CELLS
from stations.services.statuses import asked_of
from stations.standing import Standing
from stations.status import CellStatus

_STATE = (
    "status", "status_text", "status_note", "request", "waiting_until", "covered_until",
    "retired_on",
    "country", "whose", "verdict", "conclusion", "margin_db", "marginal", "acceptance", "basis",
    "failure", "standing",
)  # fmt: skip


class Columns(ModelOutput):
    class Meta:
        model = Cell
        fields: tuple[str, ...] = COLUMNS


class AcceptanceShape(ModelOutput):
    class Meta:
        model = Acceptance
        fields = ("reason", "accepted_by", "accepted_at")


class CellShape(ModelOutput):
    status = serializers.ChoiceField(
        CellStatus.choices, help_text="Only a cell that is free or coordinated may transmit."
    )
    status_text = serializers.CharField(
        source="get_status_display", help_text="The status in words, as the pages state it."
    )
    status_note = serializers.CharField(
        allow_blank=True, help_text="Why its request covers the changed cell, or why it does not."
    )
    request = serializers.CharField(
        source="request_reference", allow_blank=True, help_text="The one that the status rests on."
    )
    whose = serializers.ChoiceField(
        Whose.choices, allow_blank=True, help_text="Empty if the site's position alone says so."
    )
    conclusion = serializers.CharField(
        source="get_verdict_display", help_text="The verdict in words, as the pages state it."
    )
    marginal = serializers.SerializerMethodField(
        help_text="Free only if a doubtful input is as stated. Do not pass it on as free while "
        "it has no acceptance.",
    )
    acceptance = AcceptanceShape(source="acceptance_in_force", allow_null=True)
    basis = serializers.CharField(
        allow_blank=True, help_text="A digest of all that the check rests on besides the cell."
    )
    standing = serializers.ChoiceField(
        Standing.choices, allow_blank=True, help_text="Empty if it needs no request and has none."
    )

    class Meta:
        model = Cell
        fields: tuple[str, ...] = ("id", "revision", *COLUMNS, *_STATE)

    def get_marginal(self, cell: Cell) -> bool:
        return cell.marginally_free


class CellWithResult(CellShape):
    result = Result(allow_null=True, help_text="Null while the check is pending, or if it failed.")
    warnings = serializers.SerializerMethodField(help_text="On unusual values, by column.")
    condition_in_words = serializers.SerializerMethodField(
        help_text="A condition that has no values, which an engineer must confirm; or empty."
    )

    class Meta(CellShape.Meta):
        fields = (*CellShape.Meta.fields, "result", "warnings", "condition_in_words")

    def get_condition_in_words(self, cell: Cell) -> str:
        return asked.words if (asked := asked_of(cell)) else ""

    def get_warnings(self, cell: Cell) -> dict[str, str]:
        return validate_cell(cell.data).warnings


class CellValues(ModelInput):
    class Meta:
        model = Cell
        fields = COLUMNS


class NewCell(CellValues):
    example = {
        "site": "Example", "cell": "EX-1", "latitude": 57.745, "longitude": 25.98,
        "technology": "LTE", "frequency_mhz": 2320, "bandwidth_mhz": 20, "height_m": 40,
        "eirp_dbm": 60,
    }  # fmt: skip

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if errors := validate_cell(CellData(**attrs)).errors:
            raise serializers.ValidationError({n: f"{capfirst(e)}." for n, e in errors.items()})
        return attrs


class CellChange(Change, CellValues):
    pass


class CellIds(Input):
    cells = identifiers()

    def validate_cells(self, ids: list[int]) -> QuerySet[Cell]:
        return stored(Cell.objects.order_by("pk"), ids)


class SeenCell(Input):
    id = identifier()
    revision = seen_revision()
    basis = serializers.CharField(max_length=32, help_text="The basis that you read.")


class AcceptanceReason(Input):
    reason = words(longest=LONGEST_REASON)


class CellDecision(AcceptanceReason):
    revision = seen_revision()


class ConditionMet(CellDecision):
    words = serializers.CharField(
        required=False, help_text="The condition that you read. If it has changed, nothing is done."
    )


class Accepting(AcceptanceReason):
    cells = serializers.ListField(child=SeenCell(), min_length=1, max_length=MOST_IDS)

    def validate_cells(self, cells: list[dict[str, Any]]) -> dict[int, tuple[int, str]]:
        stored(Cell.objects.all(), [cell["id"] for cell in cells])
        return {cell["id"]: (cell["revision"], cell["basis"]) for cell in cells}


class Accepted(Output):
    accepted = serializers.IntegerField(help_text="How many cells were not accepted before.")


class WhoseSite(Input):
    revision = seen_revision()
    whose = serializers.ChoiceField(["ours", "theirs"])


class FixShape(Output):
    kind = serializers.CharField()
    helps = serializers.BooleanField()
    marginal = serializers.BooleanField(help_text="With those changes it is free, but marginal.")
    text = serializers.CharField()
    changes = serializers.DictField(help_text="New values, by column.")
    margin_db = serializers.FloatField(allow_null=True, help_text="With those changes.")


class Fixes(Output):
    fixes = FixShape(many=True)
    power_to_spare_db = serializers.FloatField(allow_null=True, help_text="Of a free cell.")


class CheckQuery(forms.Form):
    cell = forms.IntegerField(
        label="The cell's id", required=False, min_value=1, max_value=HIGHEST_ID
    )


class CheckShape(ModelOutput):
    cell = serializers.IntegerField(source="cell_id")
    current = serializers.BooleanField(help_text="This is the cell's result in force.")
    inputs = Columns()
    result = serializers.SerializerMethodField()

    class Meta:
        model = Check
        fields = ("id", "cell", "checked_at", "current", "inputs", "result")

    @extend_schema_field(Result)
    def get_result(self, check: Check) -> Any:
        return Result(CheckResult.from_dict(check.result)).data


class CheckRunShape(ModelOutput):
    finished = serializers.BooleanField()

    class Meta:
        model = CheckRun
        fields = ("id", "total", "done", "finished")


class Trial(Input):
    cells = serializers.ListField(child=NewCell(), min_length=1, max_length=CHUNK_CELLS)


class TriedCell(Output):
    result = Result(allow_null=True)
    failure = serializers.CharField(help_text="Why there is no result, if there is none.")
    warnings = serializers.DictField(child=serializers.CharField())


class Tried(Output):
    results = TriedCell(many=True, help_text="In the order of the cells.")
