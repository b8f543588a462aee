"""Errors, files, history and mail, which several resources share."""

from typing import Any

from django import forms
from django.urls import reverse
from rest_framework import serializers

from borderband.api.errors import CODES, CONFLICT
from borderband.api.shapes.fields import (
    HIGHEST_REVISION,
    Input,
    ModelOutput,
    Output,
    UploadField,
    seen_revision,
    texts,
    words,
)
from correspondence.models import Filing, IncomingMail, OutgoingMail
from office.models import Event, Role, StoredFile


class Fault(Output):
    field = serializers.CharField(help_text="Such as cells[2].pci. Empty for the body as a whole.")
    message = serializers.CharField()


class UnsentLetter(Output):
    recipients = texts()
    cc = texts()
    subject = serializers.CharField()
    body = serializers.CharField()
    attachments = texts()


class Error(Output):
    code = serializers.ChoiceField([*CODES.values(), CONFLICT])
    detail = serializers.CharField()
    errors = Fault(many=True)  # type: ignore[assignment]

    def get_fields(self) -> dict[str, Any]:
        when = "Only if a `fingerprint` did not match"
        return super().get_fields() | {
            "letters": UnsentLetter(many=True, required=False, help_text=f"{when}: what would go."),
            "fingerprint": serializers.CharField(required=False, help_text=f"{when}: the new one."),
        }


class Start(Output):
    party = serializers.CharField()
    peer_party = serializers.CharField()
    user = serializers.CharField()
    role = serializers.ChoiceField(Role.values)


class Seen(Input):
    revision = seen_revision()


class WordingInput(Input):
    greeting = words(required=False, longest=200)
    before = words(required=False, help_text="Your text before the legal sentences.")
    after = words(required=False, help_text="Your text after them.")
    cc = words(required=False, help_text="Addresses that get a copy, with commas between them.")


def waits_for() -> serializers.ChoiceField:
    return serializers.ChoiceField(
        OutgoingMail.WaitsFor.values,
        required=False,
        help_text="The letter then waits for its signed file, or to be sent by hand.",
    )


class Step(Input):
    revision = seen_revision(required=False)
    fingerprint = words(
        required=False,
        help_text="Of the letters that you have read. If the step would write others, nothing is "
        'saved, and the 409 holds those letters and their fingerprint. Give "" to read them first.',
    )
    wording = WordingInput(required=False, help_text="For the letters that this step writes.")
    waits_for = waits_for()


class SeenQuery(forms.Form):
    revision = forms.IntegerField(
        label="The revision that you read", min_value=1, max_value=HIGHEST_REVISION
    )


class StepQuery(forms.Form):
    revision = forms.IntegerField(
        label="The revision that you read", min_value=1, max_value=HIGHEST_REVISION, required=False
    )


class FileShape(ModelOutput):
    url = serializers.SerializerMethodField()

    class Meta:
        model = StoredFile
        fields = ("id", "name", "content_type", "size_bytes", "sha256", "url")

    def get_url(self, file: StoredFile) -> str:
        address = reverse("api:documents_download", args=[file.pk])
        return str(self.context["request"].build_absolute_uri(address))


class EventShape(ModelOutput):
    class Meta:
        model = Event
        fields = ("id", "action", "text", "actor", "effective_on", "noticed_at", "before", "after")


class OutgoingMailShape(ModelOutput):
    recipients = texts()
    cc = texts()
    signed = FileShape(allow_null=True, help_text="The signed file that goes in the PDF's place.")
    waits_for = serializers.CharField(help_text='"signature", "hand" or "".')
    failed_recipients = texts()
    attachments = FileShape(many=True)
    raw = FileShape(allow_null=True, help_text="The mail byte for byte, once it is composed.")

    class Meta:
        model = OutgoingMail
        fields = (
            "id", "state", "message_id", "recipients", "subject", "body", "attachments", "raw",
            "created_at", "accepted_at", "recorded_on", "failed_recipients", "error", "cc",
            "waits_for", "signed",
        )  # fmt: skip


class IncomingMailShape(ModelOutput):
    """A mail as it is filed under one request or complaint."""

    kind = serializers.ChoiceField(IncomingMail.Kind.values, source="mail.kind", allow_blank=True)
    sender = serializers.CharField(source="mail.sender")
    subject = serializers.CharField(source="mail.subject")
    text = serializers.CharField(source="mail.text")
    arrived_at = serializers.DateTimeField(source="mail.arrived_at")
    listed_sender = serializers.BooleanField(
        source="mail.listed_sender", help_text="It came from an address of the other Party."
    )
    attachments = FileShape(many=True, source="mail.attachments")
    raw = FileShape(source="mail.raw")

    class Meta:
        model = Filing
        fields = (
            "id", "kind", "sender", "listed_sender", "subject", "text", "arrived_at",
            "attachments", "raw", "reviewed_at", "reviewed_by", "note",
        )  # fmt: skip


class SignedLetter(Input):
    file = UploadField(help_text="An .asice or .edoc file, or a signed PDF.")
    by_hand = serializers.BooleanField(required=False, help_text="You will send it yourself.")


class SentByHand(Input):
    sent_on = serializers.DateField(help_text="The day on which the other Party received it.")
