"""Cases of harmful interference."""

from rest_framework import serializers

from borderband.api.shapes.cells import Columns
from borderband.api.shapes.common import FileShape, Step
from borderband.api.shapes.fields import (
    Change,
    ModelInput,
    ModelOutput,
    Number,
    Output,
    UploadField,
    texts,
    words,
)
from borderband.api.shapes.imports import Answers, ProblemShape
from borderband.api.shapes.requests import mail_read
from interference import models
from interference.models import PARTICULARS, Complaint
from interference.status import Move


class ComplaintShape(ModelOutput):
    moves = serializers.ListField(
        child=serializers.ChoiceField(Move.values), help_text="The steps that may follow."
    )

    class Meta:
        model = Complaint
        fields: tuple[str, ...] = (
            "reference", "direction", "status", "peer_reference", "revision", "source_party",
            "opened_at", "reported_on", "follow_up_on", "evidence_valid", "median_dbuvm", "moves",
            "arrangement_key", "arrangement_version", *PARTICULARS,
        )  # fmt: skip


class Level(Output):
    limit_dbuvm = serializers.FloatField(source="limit.dbuvm")
    clause = serializers.CharField(source="limit.clause")
    margin_db = serializers.FloatField(allow_null=True, help_text="The level less the median.")
    basis = serializers.CharField()


class AssessmentShape(Output):
    sentence = serializers.CharField()
    valid = serializers.BooleanField(source="evidence.valid")
    median_dbuvm = serializers.FloatField(source="evidence.median_dbuvm", allow_null=True)
    spread_m = serializers.FloatField(source="evidence.spread_m")
    reasons = texts(source="evidence.reasons", help_text="Why clause 3.4 is not met.")
    cautions = texts(source="evidence.cautions")
    levels = Level(many=True, help_text="Each that could apply, the strictest first.")


class ReportShape(ModelOutput):
    state = serializers.CharField(source="mail.state", help_text="Of its mail.")
    file = FileShape(allow_null=True)

    class Meta:
        model = models.Report
        fields = ("id", "mail", "state", "reason", "file")


class AssessedComplaint(ComplaintShape):
    assessment = AssessmentShape()
    source_cell = Columns(allow_null=True, help_text="The cell that is named as the source.")
    reports = ReportShape(many=True, source="sent_reports")

    class Meta(ComplaintShape.Meta):
        fields = (*ComplaintShape.Meta.fields, "assessment", "source_cell", "reports")


class NewComplaint(ModelInput):
    class Meta:
        model = Complaint
        fields: tuple[str, ...] = PARTICULARS


class TheirComplaint(NewComplaint):
    received_on = serializers.DateField()

    class Meta(NewComplaint.Meta):
        fields = ("received_on", "peer_reference", *PARTICULARS)


class ComplaintChange(Change, NewComplaint):
    class Meta(NewComplaint.Meta):
        fields = ("peer_reference", *PARTICULARS)


class MeasurementShape(Output):
    id = serializers.IntegerField()
    latitude = serializers.FloatField(source="judged.reading.latitude")
    longitude = serializers.FloatField(source="judged.reading.longitude")
    height_m = serializers.FloatField(source="judged.reading.height_m")
    field_dbuvm = serializers.FloatField(source="judged.reading.field_dbuvm")
    border_distance_m = serializers.FloatField(source="judged.distance_m")
    counts = serializers.BooleanField(source="judged.counts")
    faults = texts(source="judged.faults", help_text="Why it does not count.")


class NewMeasurement(Step):
    latitude = Number()
    longitude = Number()
    height_m = Number()
    field_dbuvm = Number()


class MeasurementFile(Step):
    file = UploadField(help_text="A table of latitude, longitude, height_m and field_dbuvm.")
    answers = Answers(required=False)


class MeasuredComplaint(AssessedComplaint):
    warnings = ProblemShape(many=True)

    class Meta(AssessedComplaint.Meta):
        fields = (*AssessedComplaint.Meta.fields, "warnings")


class SourceShape(Output):
    identity = serializers.CharField(source="candidate.identity")
    values = Columns(source="candidate.data")
    distance_km = serializers.FloatField()
    plausible = serializers.BooleanField()
    same_pci = serializers.BooleanField(allow_null=True)
    predicted_dbuvm = serializers.FloatField(allow_null=True)
    fault = serializers.CharField(help_text="Why there is no prediction.")


class Sources(Output):
    sources = SourceShape(source="listed", many=True, help_text="The likeliest first.")
    left_out = serializers.IntegerField(help_text="How many cells are too weak to matter.")
    why_left_out = serializers.CharField()
    cut = serializers.BooleanField(help_text="More distant cells in the block were not tried.")


class NamedSource(Step):
    identity = serializers.CharField(allow_blank=True, help_text="Empty to name none.")


class FollowUp(Step):
    follow_up_on = serializers.DateField()
    note = words(required=False)


class LetterShape(Output):
    recipients = texts()
    subject = serializers.CharField()
    body = serializers.CharField()
    attachments = texts(source="attachment_names")
    digest = serializers.CharField()


class Reporting(Step):
    digest = words(required=False, help_text="Of the letter. If it differs, nothing is sent.")
    reason = words(required=False, help_text="Needed if the measurements do not meet clause 3.4.")
    follow_up_on = serializers.DateField(required=False)


class CaseStep(ModelOutput):
    class Meta:
        model = models.Step
        fields = ("id", "move", "taken_on", "note", "mail")


class NewCaseStep(Step):
    move = serializers.ChoiceField(Move.choices)
    taken_on = serializers.DateField()
    note = words(required=False)
    write = serializers.BooleanField(default=False, help_text="Tell the other Party by mail.")
    follow_up_on = serializers.DateField(required=False)
    mail = mail_read()
