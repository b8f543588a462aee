"""The conditions of an agreement. Their keys are the columns of the station file."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from arrangements.conditions import ConditionError, Conditions
from borderband.api.shapes.fields import Input, Number, Output

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class ConditionsShape(Input):
    """Only the conditions that are set have a key."""

    eirp_dbm = Number(help_text="At most.", **_OPTIONAL)
    ssb_eirp_dbm = Number(help_text="At most.", **_OPTIONAL)
    height_m = Number(help_text="At most.", **_OPTIONAL)
    electrical_tilt_deg = Number(help_text="At least.", **_OPTIONAL)
    mechanical_tilt_deg = Number(help_text="At least.", **_OPTIONAL)
    azimuth_deg = Number(**_OPTIONAL)
    pci = serializers.IntegerField(**_OPTIONAL)
    synchronised = serializers.BooleanField(help_text="It can only be true.", **_OPTIONAL)

    def to_representation(self, instance: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in instance.items() if key in self.fields}


class ConditionsOutput(Output):
    # Mixed in before the shape of a model that has conditions.
    conditions = ConditionsShape(source="condition_values")
    until = serializers.DateField(
        source="conditions.until", allow_null=True, help_text="The last day of the agreement."
    )


class ConditionsInput(Input):
    conditions = ConditionsShape(help_text="Only with the outcome `conditional`.", **_OPTIONAL)
    until = serializers.DateField(help_text="The last day of the agreement.", **_OPTIONAL)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(_with_until_outside(data))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        values = {**(attrs.pop("conditions", None) or {}), "until": attrs.pop("until", None)}
        try:
            return attrs | {"conditions": Conditions.from_dict(values)}
        except ConditionError as error:
            fault = {error.key: [str(error)]}
            raise serializers.ValidationError(
                fault if error.key == "until" else {"conditions": fault}
            ) from None


def _with_until_outside(data: Any) -> Any:
    """The last day may also stand among the conditions, as it does in the answer file."""
    inner = data.get("conditions") if isinstance(data, dict) else None
    if not isinstance(inner, dict) or "until" not in inner:
        return data
    if data.get("until"):
        raise serializers.ValidationError({"until": [_("Give this field once.")]})
    others = {key: value for key, value in inner.items() if key != "until"}
    return data | {"conditions": others, "until": inner["until"]}
