from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from office.rendering import DateInput, RevisionField, text_area
from office.services.versions import party_names


class LinesField(forms.CharField):
    """A list, typed one item a line."""

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class BlockForm(forms.Form):
    low_mhz = forms.FloatField(label=_("Lower edge (MHz)"))
    high_mhz = forms.FloatField(label=_("Upper edge (MHz)"))
    starts_on = forms.DateField(label=_("First day"), widget=DateInput)
    ends_on = forms.DateField(
        label=_("Last day"), widget=DateInput, required=False, help_text=_("Empty: no set end.")
    )


class OperatorForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    party = forms.ChoiceField(
        label=_("Country"), choices=lambda: party_names().items(), widget=forms.RadioSelect
    )
    other_names = LinesField(
        label=_("Other names in station files"),
        required=False,
        widget=text_area(2),
        help_text=_("One a line. A cell is this operator's if its operator is one of the names."),
    )
    contact = forms.CharField(
        label=_("Contact"),
        required=False,
        widget=text_area(),
        help_text=_("Decision letters are mailed to every e-mail address that stands here."),
    )


class ChangeOperatorForm(OperatorForm):
    revision = RevisionField()


class RightForm(BlockForm):
    exclusive = forms.BooleanField(
        label=_("The right is exclusive"),
        required=False,
        help_text=_("Only an exclusive right upholds an operator arrangement."),
    )
    licence = forms.CharField(label=_("Licence number"), max_length=100, required=False)


class ChangeRightForm(RightForm):
    revision = RevisionField()
