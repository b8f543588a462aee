"""Requests that were sent or received without Borderband."""

from rest_framework import serializers

from borderband.api.shapes.fields import Input, Output, UploadField, texts
from borderband.api.shapes.imports import Answers, ProblemShape
from borderband.api.shapes.requests import RequestShape


class PastFile(Input):
    file = UploadField(help_text="A station file with `request_number` and `sent_on`.")
    letters = serializers.ListField(
        child=UploadField(), required=False, help_text="The files that the column `letters` names."
    )
    answers = Answers(required=False)
    dry_run = serializers.BooleanField(default=False, help_text="Check it all, and enter nothing.")


class PastRequestShape(Output):
    number = serializers.CharField()
    direction = serializers.CharField()
    status = serializers.CharField()
    is_new = serializers.BooleanField(help_text="False if it had been entered before.")
    what_follows = serializers.CharField()
    request = RequestShape(allow_null=True, help_text="Null for a new one in a dry run.")


class PastRequests(Output):
    requests = PastRequestShape(many=True, help_text="Oldest first.")
    warnings = ProblemShape(many=True)
    kept_cells = texts(
        source="register.kept_names", help_text="The register keeps its own values for these."
    )
