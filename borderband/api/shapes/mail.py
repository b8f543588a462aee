"""What a mail means for a request's deeming."""

from rest_framework import serializers

from borderband.api.shapes.common import FileShape
from borderband.api.shapes.fields import Input, Output
from correspondence.models import IncomingMail


class JudgementShape(Output):
    id = serializers.IntegerField(
        source="mail.pk", help_text="The mail's own id, which is not its id in incoming-mail/."
    )
    holds = serializers.BooleanField(help_text="False for mail that was set aside.")
    reason = serializers.CharField()
    kind = serializers.ChoiceField(IncomingMail.Kind.values, source="mail.kind", allow_blank=True)
    sender = serializers.CharField(source="mail.sender")
    subject = serializers.CharField(source="mail.subject")
    text = serializers.CharField(source="mail.text")
    arrived_at = serializers.DateTimeField(source="mail.arrived_at")
    in_tray = serializers.BooleanField(source="mail.in_tray")
    raw = FileShape(source="mail.raw")


class Overruling(Input):
    holds = serializers.BooleanField(help_text="True to hold the deeming, false to let it pass.")
    reason = serializers.CharField(max_length=2000)
