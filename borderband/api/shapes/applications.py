"""An import as an operator's application, and the decision letters on it."""

from rest_framework import serializers

from applications.models import DecisionLetter, Language
from borderband.api.shapes.common import FileShape, OutgoingMailShape
from borderband.api.shapes.fields import Input, ModelOutput, Output, texts, words


class ApplicationShape(Output):
    operator = serializers.CharField(source="name")
    counts = serializers.DictField(
        source="progress.counts", child=serializers.IntegerField(), help_text="Cells, by status."
    )
    unsettled = serializers.IntegerField(source="progress.unsettled")
    settled_by = serializers.DateField(
        source="progress.settled_by",
        allow_null=True,
        help_text="Null if all are settled, or if no clock runs for some unsettled cell.",
    )


class NewDecisionLetter(Input):
    operator = words(required=False, help_text="Any of its names. Empty if the cells name none.")
    language = serializers.ChoiceField(Language.choices, default=Language.ENGLISH.value)


class DecisionLetterSending(Input):
    fingerprint = words(required=False, help_text="Refuses any other mail than the one you read.")


class DecisionLetterShape(ModelOutput):
    import_id = serializers.IntegerField(source="imported_id")
    file = FileShape(allow_null=True, help_text="The PDF, once it is made.")
    workbook = FileShape(allow_null=True)
    mail = OutgoingMailShape(allow_null=True)

    class Meta:
        model = DecisionLetter
        fields = (
            "id", "reference", "import_id", "operator", "language", "written_at", "file",
            "workbook", "mail",
        )  # fmt: skip


class DecisionLetterReview(Output):
    recipients = texts()
    subject = serializers.CharField()
    body = serializers.CharField()
    fingerprint = serializers.CharField()
    obstacle = serializers.CharField(help_text="Why it cannot be sent now. Empty if it can.")
