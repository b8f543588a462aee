from datetime import UTC, datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from arrangements.arrangement import Arrangement
from interference.models import PARTICULARS, Complaint
from interference.status import Status
from office.rendering import DateInput, RevisionField, RevisionForm, text_area
from office.services.versions import in_force

_GROUPS = (
    (_("The interference"), True, "received_on peer_reference nature occurrence action_requested"),
    (
        _("The signal as measured"),
        True,
        "frequency_mhz bandwidth_mhz signal measured_at technology pci synchronised aligned aas "
        "ssb_beams bandwidth_estimated",
    ),
    (
        _("The transmitter interfered with"),
        True,
        "victim_name victim_frequency_mhz victim_bandwidth_mhz victim_location "
        "victim_emission_class victim_measured victim_measured_by",
    ),
    (
        _("More on the interfering station"),
        False,
        "source_name source_location emission_class polarisation measured_by",
    ),
    (
        _("The receiver interfered with"),
        False,
        "receiver_name receiver_location bearings wanted_field receiver_polarisation",
    ),
)
_NOT_KNOWN = _("Not known")


class UtcField(forms.DateTimeField):
    """Appendix 10 wants UTC, whatever the office's time zone."""

    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def prepare_value(self, value: Any) -> Any:
        with timezone.override(UTC):
            try:
                return super().prepare_value(value)
            except OverflowError:
                return None

    def to_python(self, value: Any) -> datetime | None:
        with timezone.override(UTC):
            return super().to_python(value)


class ParticularsForm(forms.ModelForm):  # type: ignore[type-arg]
    """Only its fields come from the model. The services do the saving."""

    class Meta:
        model = Complaint
        fields = PARTICULARS
        field_classes = {"measured_at": UtcField}
        widgets = {name: text_area(2) for name in ("nature", "occurrence", "action_requested")}
        help_texts = {
            "frequency_mhz": _("If it is not known, give the block interfered with."),
            "victim_name": _("For a cell in the register, leave k, m, n and o empty."),
        }

    def __init__(self, *args: Any, arrangement: Arrangement | None = None, **kwargs: Any) -> None:
        """It asks only what bears on a level of the case's arrangement, or else of any in force."""
        super().__init__(*args, **kwargs)
        for name in ("synchronised", "aligned", "aas"):
            choices = [("unknown", _NOT_KNOWN), ("true", _("Yes")), ("false", _("No"))]
            self.fields[name].widget.choices = choices
        for name in ("technology", "ssb_beams"):
            widget = self.fields[name].widget
            widget.choices = [("", _NOT_KNOWN), *list(widget.choices)[1:]]
        arrangements = [arrangement] if arrangement else in_force()
        if not any(each.synchronised for each in arrangements):
            del self.fields["synchronised"]
        if all(row.aligned is None for each in arrangements for row in each.levels):
            del self.fields["aligned"]

    def groups(self) -> list[dict[str, Any]]:
        groups = []
        for title, always_open, names in _GROUPS:
            fields = [self[name] for name in names.split() if name in self.fields]
            is_open = always_open or any(each.value() or each.errors for each in fields)
            groups.append({"title": title, "open": is_open, "fields": fields})
        return groups

    def particulars(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in PARTICULARS if name in self.fields}


class ReferencedForm(ParticularsForm):
    peer_reference = forms.CharField(label=_("Their reference"), max_length=60, required=False)


class ReceiveForm(ReferencedForm):
    received_on = forms.DateField(label=_("Received on"), widget=DateInput)


class EditForm(ReferencedForm):
    revision = RevisionField()


class SourceForm(RevisionForm):
    identity = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)


class FollowUpForm(RevisionForm):
    follow_up_on = forms.DateField(label=_("Follow up on"), widget=DateInput)
    note = forms.CharField(label=_("Note for the history"), required=False, widget=text_area())


class FilterForm(forms.Form):
    q = forms.CharField(label=_("Reference or station"), required=False, max_length=200)
    status = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("Any")), ("open", _("Open")), *Status.choices],
    )
    direction = forms.ChoiceField(
        label=_("Whose"), required=False, choices=[("", _("Both")), *Complaint.Direction.choices]
    )
