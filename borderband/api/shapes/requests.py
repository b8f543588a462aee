"""Coordination requests, their assignments and documents, and what each step takes."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from borderband.api.shapes.cells import CellIds, Columns
from borderband.api.shapes.common import (
    FileShape,
    IncomingMailShape,
    Seen,
    Step,
    WordingInput,
    waits_for,
)
from borderband.api.shapes.conditions import ConditionsInput, ConditionsOutput
from borderband.api.shapes.fields import (
    MOST_IDS,
    Input,
    ModelOutput,
    Output,
    UploadField,
    identifier,
    identifiers,
    seen_revision,
    texts,
    words,
)
from borderband.api.shapes.results import Result
from coordination.models import Assignment, Document, Request, RequestEntry
from coordination.status import ANSWERS, Decision, Outcome
from office.models import User
from stations.models import Cell, Import
from stations.models.imports import ImportState


class RequestShape(ModelOutput):
    owner = serializers.EmailField(source="owner.email", allow_null=True)

    class Meta:
        model = Request
        fields = (
            "reference", "direction", "status", "received_on", "reminder_on", "ends_on",
            "peer_reference", "revision", "cell_count", "reminded_on", "reminder_failed",
            "extended_to", "answered_on", "hold", "strict_reading", "remarks", "arrangement_key",
            "arrangement_version", "created_at", "number", "owner", "recorded_on",
        )  # fmt: skip
        extra_kwargs = {"hold": {"help_text": "Why the deeming is held, if it is."}}


class Requests(Output):
    requests = RequestShape(many=True, help_text="One for each arrangement concerned.")


class DraftedShape(Requests):
    left_out = texts(help_text="Which cells are in no draft, and why.")
    existing = serializers.BooleanField(help_text="Nothing new was drafted.")


class AssignmentShape(ConditionsOutput, ModelOutput):
    values = Columns(source="data", allow_null=True, help_text="Null if their file was unreadable.")
    result = Result(source="checked", allow_null=True)
    not_stated = texts(help_text="What their notice leaves open.")

    class Meta:
        model = Assignment
        fields = (
            "id", "name", "operator", "cell", "outcome", "outcome_on", "note", "notice_ref",
            "supersedes", "their_remarks", "not_stated", "caveat", "awaits_check", "values",
            "result", "voided", "conditions", "until",
        )  # fmt: skip


class RequestEntryShape(ConditionsOutput, ModelOutput):
    can_be_retracted = serializers.BooleanField()

    class Meta:
        model = RequestEntry
        fields = (
            "id", "kind", "assignment", "day", "outcome", "note", "corrects", "retracts", "step",
            "entered_by", "entered_at", "can_be_retracted", "conditions", "until",
        )  # fmt: skip


class ReviewShape(Output):
    obstacles = texts(help_text="It cannot be sent while there is one.")
    notes = texts()
    warnings = texts(
        default=list,
        help_text="Every warning that the PDF will show, and earlier refusals of these cells.",
    )
    missing = serializers.DictField(child=texts(), help_text="Cells, by the item that they lack.")
    stale_cells = serializers.ListField(child=serializers.IntegerField())
    recipients = texts()
    cc = texts()
    subject = serializers.CharField()
    body = serializers.CharField()
    fingerprint = serializers.CharField()


class DocumentShape(ModelOutput):
    request = serializers.CharField(source="request.reference")
    name = serializers.CharField()
    file = FileShape(allow_null=True, help_text="Null until the PDF has been made.")

    class Meta:
        model = Document
        fields = ("id", "request", "kind", "name", "created_at", "file", "error")


class DocumentQuery(forms.Form):
    request = forms.CharField(label="The request's reference", required=False)
    kind = forms.ChoiceField(label="Kind", required=False, choices=Document.Kind.choices)


class ProposalShape(ConditionsOutput):
    assignment = serializers.IntegerField(source="assignment_id")
    outcome = serializers.ChoiceField(Outcome.values)
    note = serializers.CharField()


class RequestMail(IncomingMailShape):
    proposals = ProposalShape(many=True, help_text="What its files say. They decide nothing.")

    class Meta(IncomingMailShape.Meta):
        fields = (*IncomingMailShape.Meta.fields, "proposals")  # type: ignore[assignment]


class Needed(Input):
    import_id = identifier(required=False, help_text="Only the cells of this saved import.")

    def validate_import_id(self, pk: int) -> QuerySet[Cell]:
        if not Import.objects.filter(pk=pk, state=ImportState.SAVED).exists():
            raise serializers.ValidationError(_("There is no saved import with this id."))
        return Cell.objects.filter(imports=pk)


class Remarks(Seen):
    remarks = serializers.CharField(allow_blank=True, max_length=4000)


class DraftWording(WordingInput):
    revision = seen_revision(required=False)


class AddedCells(CellIds):
    revision = seen_revision(required=False)


class OwnNumber(Input):
    number = serializers.CharField(allow_blank=True, max_length=60)


class Handover(Input):
    requests = serializers.ListField(
        child=words(longest=20), min_length=1, max_length=MOST_IDS, help_text="Their references."
    )
    owner = serializers.EmailField(allow_null=True, help_text="A user's address, or null.")

    def validate_requests(self, references: list[str]) -> QuerySet[Request]:
        found = Request.objects.filter(reference__in=references)
        if absent := set(references) - set(found.values_list("reference", flat=True)):
            raise serializers.ValidationError(_("There is no request %s.") % min(absent))
        return found.select_related("owner")

    def validate_owner(self, address: str | None) -> User | None:
        owner = User.objects.filter(email__iexact=address).first() if address else None
        if address and not owner:
            raise serializers.ValidationError(_("No user has this address."))
        return owner


class CaseNote(Input):
    text = words(longest=5000)


class CaseFile(Input):
    file = UploadField()
    kind = serializers.ChoiceField(
        [Document.Kind.FILED.value, Document.Kind.REPLY.value], required=False
    )


class Removal(Step):
    assignments = identifiers()


class Sending(Input):
    fingerprint = words(required=False, help_text="Of the review. If it differs, nothing is sent.")
    waits_for = waits_for()


class Reason(Step):
    reason = words()


class RepeatedReminder(Step):
    reason = words(required=False, help_text="Needed if this overturns a deeming.")


class Day0(Reason):
    received_on = serializers.DateField()


class Extension(Reason):
    ends_on = serializers.DateField()


class Retraction(Reason):
    assignments = identifiers(required=False, help_text="The latest entry on each is retracted.")
    entries = identifiers(
        required=False, help_text="Entries to retract, such as an extension or a corrected day 0."
    )


class Correction(Reason):
    by_other_means = serializers.BooleanField(
        required=False, help_text="The other Party has been told already, so nothing is sent."
    )


class TheirReminder(Step):
    reminded_on = serializers.DateField()


def mail_read() -> serializers.IntegerField:
    return identifier(required=False, help_text="The incoming mail that says so; it is reviewed.")


class Withdrawal(Removal, Reason):
    mail = mail_read()


class DecisionInput(ConditionsInput):
    assignment = identifier()
    outcome = serializers.ChoiceField([(each.value, each.label) for each in ANSWERS])
    note = words(required=False)


class Decisions(Step):
    decisions = serializers.ListField(child=DecisionInput(), min_length=1, max_length=MOST_IDS)

    def validate_decisions(self, rows: list[dict[str, Any]]) -> dict[int, Decision]:
        found = {
            row["assignment"]: Decision(
                Outcome(row["outcome"]), row.get("note", ""), row["conditions"]
            )
            for row in rows
        }
        if len(found) < len(rows):
            raise serializers.ValidationError(_("An assignment stands twice."))
        return found


class Reply(Decisions):
    replied_on = serializers.DateField(help_text="The day on which the reply was received.")
    reason = words(required=False, help_text="Needed if this overturns a deeming.")
    corrects = serializers.BooleanField(
        required=False, help_text="It replaces the reply that counts, whatever their dates."
    )
    mail = mail_read()


class Replied(RequestShape):
    late = serializers.ListField(
        child=serializers.IntegerField(),
        help_text="Assignments for which the reply came too late. It is filed and changes nothing.",
    )
    no_effect = serializers.ListField(
        child=serializers.IntegerField(),
        help_text="All the assignments that it left unchanged, the late ones among them.",
    )

    class Meta(RequestShape.Meta):
        fields = (*RequestShape.Meta.fields, "late", "no_effect")  # type: ignore[assignment]


class OurAnswer(Decisions):
    remarks = words(required=False)


class Note(Input):
    note = words(required=False)


def file_checked() -> serializers.BooleanField:
    return serializers.BooleanField(
        required=False, help_text="Confirms a file that was asked about as the wrong one."
    )


class TheirFile(Step):
    checked = file_checked()
    file = UploadField(help_text="Their ITU notice or station file.")


class Entry(Input):
    received_on = serializers.DateField(help_text="Day 0.")
    peer_reference = words(required=False, longest=60)
    file = UploadField(required=False, help_text="Their ITU notice or station file.")
    letter = UploadField(required=False, help_text="Their letter, to keep on file.")
    checked = file_checked()
    named = serializers.ListField(
        child=words(longest=255),
        required=False,
        max_length=MOST_IDS,
        help_text="The assignments' names, if no file lists them.",
    )
    arrangement_key = words(
        required=False, longest=100, help_text="The arrangement of assignments that are only named."
    )
