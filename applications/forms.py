from django import forms
from django.utils.translation import gettext_lazy as _

from applications.models import Language


class LetterForm(forms.Form):
    operator = forms.CharField(required=False, widget=forms.HiddenInput)
    language = forms.ChoiceField(
        label=_("Language"),
        choices=Language.choices,
        widget=forms.RadioSelect,
        help_text=_("The Latvian and Estonian texts are machine-translated. Read before you send."),
    )
