"""The fields that the serializers share.

Input is read strictly, since a wrong guess about a value could make a cell free.
"""

from collections.abc import Mapping
from datetime import datetime
from io import BytesIO
from typing import Any, TypeVar

from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError

from borderband.api.protocol import JsonParser
from office.inputs import Upload

HIGHEST_ID = 2**53 - 1  # what every JSON reader holds exactly
HIGHEST_REVISION = 2**31 - 1
MOST_IDS = 10_000
_LONGEST_JSON_PART = 2**21

T = TypeVar("T", bound=models.Model)


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):  # which would pass for 0 or 1
            self.fail("invalid")
        return super().to_internal_value(data)


class Moment(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if timezone.is_naive(value):
            raise ValidationError(_("State the offset from UTC, as in 2027-02-10T08:00:00Z."))
        return super().enforce_timezone(value)


@extend_schema_field(OpenApiTypes.BINARY)
class UploadField(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        upload = Upload.of(super().to_internal_value(data))  # type: ignore[arg-type]
        upload.check(self.field_name or "")
        return upload


def identifier(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=HIGHEST_ID, **options)


def identifiers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=identifier(), min_length=1, max_length=MOST_IDS, **options)


def seen_revision(*, required: bool = True) -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=1,
        max_value=HIGHEST_REVISION,
        required=required,
        help_text="The revision that you read. If it is no longer current, nothing is done.",
    )


def words(*, required: bool = True, longest: int = 4000, **options: Any) -> serializers.CharField:
    return serializers.CharField(
        required=required, allow_blank=not required, max_length=longest, **options
    )


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def stored(rows: models.QuerySet[T], ids: list[int]) -> models.QuerySet[T]:
    """For `validate_<field>`: an id that names nothing is refused, not passed over."""
    found = rows.filter(pk__in=ids)
    if absent := sorted(set(ids) - set(found.values_list("pk", flat=True))):
        text = _("There is no %(kind)s with the id %(id)d.")
        raise ValidationError(text % {"kind": rows.model._meta.verbose_name, "id": absent[0]})
    return found


# A shape's docstring is published in the schema, and inherited.
class Output(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = True  # every key is always there
        return fields


class _OfModel(serializers.ModelSerializer[Any]):
    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        if kind is serializers.IntegerField:  # a column's bounds would differ by database
            options = {k: v for k, v in options.items() if k not in ("min_value", "max_value")}
        return kind, options


class ModelOutput(Output, _OfModel):
    pass


class Input(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, QueryDict):
            data = {name: self._part(name, parts) for name, parts in data.lists()}
        unknown = (
            [key for key in data if key not in self.fields] if isinstance(data, Mapping) else []
        )
        if unknown:
            raise ValidationError({key: [_("There is no such field.")] for key in unknown})
        return super().to_internal_value(data)

    def _part(self, name: str, parts: list[Any]) -> Any:
        """Of a multipart body: a list is a repeated part, and an object is a part of JSON."""
        field = self.fields.get(name)
        if isinstance(field, serializers.ListField):
            return parts
        if len(parts) > 1:
            raise ValidationError({name: [_("Give this field once.")]})
        if not isinstance(field, serializers.Serializer):
            return parts[0]
        is_file = isinstance(parts[0], UploadedFile)
        content = parts[0].read(_LONGEST_JSON_PART) if is_file else parts[0].encode()
        try:
            return JsonParser().parse(BytesIO(content))
        except ParseError as error:
            raise ValidationError({name: [str(error.detail)]}) from None


class ModelInput(Input, _OfModel):
    # Only its fields' types come from the model. Saving and uniqueness are the services'.
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: Number,
        models.DateTimeField: Moment,
    }

    def get_unique_together_constraints(self, model: Any) -> Any:
        return []


class Change(Input):
    # Mixed in before another input: its fields, of which only those that change are given.
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return {"revision": seen_revision(), **fields}
