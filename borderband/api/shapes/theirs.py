"""What the steps on the other Party's requests take."""

from rest_framework import serializers

from borderband.api.shapes.fields import words
from borderband.api.shapes.requests import Reason


class Merging(Reason):
    into = words(longest=20, help_text="Our reference of the earlier request.")
    checked = serializers.BooleanField(
        required=False, help_text="Where values differ, those of the earlier request count."
    )
