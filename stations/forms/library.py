from django import forms
from django.utils.translation import gettext_lazy as _

from office.rendering import UploadsField


class PatternForm(forms.Form):
    file = UploadsField(
        label=_("Files"),
        max_length=200,
        help_text=_("MSI files, a vendor's ZIP, Planet's .pafx, or Atoll's antenna table as text."),
    )
    clockwise = forms.TypedChoiceField(
        label=_("Their horizontal angles run"),
        choices=[("yes", _("clockwise, seen from above")), ("no", _("anticlockwise"))],
        coerce=lambda answer: answer == "yes",
        help_text=_("Vendors differ. Compare the plot with the data sheet afterwards."),
    )


class BlockForm(forms.Form):
    low_mhz = forms.FloatField(label=_("From (MHz)"))
    high_mhz = forms.FloatField(label=_("To (MHz)"))
    reason = forms.CharField(
        label=_("How we know"),
        max_length=300,
        help_text=_(
            "Such as a letter and its date. It is printed with each result that it changes."
        ),
    )
