"""The form field for an agreement's conditions: one labelled input for each value."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from arrangements.conditions import KEYS, ConditionError, Conditions
from coordination.models import Assignment

_LABELS = {
    "eirp_dbm": _("E.i.r.p. at most (dBm)"),
    "ssb_eirp_dbm": _("SSB e.i.r.p. at most (dBm)"),
    "height_m": _("Antenna height at most (m)"),
    "electrical_tilt_deg": _("Electrical tilt at least (°)"),
    "mechanical_tilt_deg": _("Mechanical tilt at least (°)"),
    "azimuth_deg": _("Azimuth (°)"),
    "pci": _("PCI"),
    "synchronised": _("Synchronised operation"),
    "until": _("Last day of the agreement"),
}


def keys_for(assignments: Sequence[Assignment]) -> list[str]:
    """The conditions that can be set for any of these assignments of one request."""
    unfit = set()
    if assignments and assignments[0].request.arrangement.duplex == "FDD":
        unfit.add("synchronised")
    technologies = {each.data["technology"] if each.data else "NR" for each in assignments}
    if "NR" not in technologies:
        unfit |= {"ssb_eirp_dbm"} if "LTE" in technologies else {"ssb_eirp_dbm", "pci"}
    return [key for key in KEYS if key not in unfit]


class _ConditionsInputs(forms.Widget):
    """Its value is what was typed, by key, without the inputs that were left empty."""

    template_name = "coordination/condition_inputs.html"
    use_fieldset = True
    keys: Sequence[str] = KEYS

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> dict[str, str]:
        return {key: text for key in KEYS if (text := data.get(f"{name}_{key}", "").strip())}

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        typed = {
            key: f"{each:.10g}" if isinstance(each, float) else each
            for key, each in (value or {}).items()
        }
        inputs = [(key, _LABELS[key], str(typed.get(key, ""))) for key in self.keys]
        return {"name": name, "inputs": inputs}


class ConditionsField(forms.Field):
    """Its initial value is that of `Conditions.to_dict`, and it cleans to `Conditions`."""

    widget = _ConditionsInputs

    def __init__(self, keys: Sequence[str] = KEYS, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.widget.keys = keys

    def to_python(self, value: Any) -> Conditions:
        try:
            return Conditions.from_dict(value)
        except ConditionError as error:
            raise forms.ValidationError(str(error)) from None
