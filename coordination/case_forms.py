"""The forms of a request's case file, and of a letter's wording."""

from django import forms
from django.utils.translation import gettext_lazy as _

from coordination.services.case_file import possible_owners
from correspondence.forms import cc_field, file_ticket, files_of
from office.inputs import Upload
from office.rendering import RevisionForm, UploadField, UploadsField, text_area


class OwnerForm(forms.Form):
    owner = forms.ModelChoiceField(
        label=_("Owner"), queryset=possible_owners(), required=False, empty_label=_("Nobody")
    )


class CaseForm(OwnerForm):
    number = forms.CharField(
        label=_("Our number"),
        max_length=60,
        required=False,
        help_text=_("From the office's own records. It stands in the letters written from now on."),
    )
    field_order = ["number"]


class NoteForm(forms.Form):
    text = forms.CharField(label=_("Note"), required=False, max_length=5000, widget=text_area())
    files = UploadsField(label=_("Files"), required=False)  # type: ignore[assignment]


class WordingForm(forms.Form):
    cc = cc_field()
    greeting = forms.CharField(label=_("Greeting"), required=False, max_length=200)
    before = forms.CharField(
        label=_("Your text before the legal sentences"), required=False, widget=text_area(4)
    )
    after = forms.CharField(
        label=_("Your text after them"),
        required=False,
        widget=text_area(4),
        help_text=_("Write in English. The legal sentences cannot be changed."),
    )


class DraftWordingForm(WordingForm, RevisionForm):
    pass


class WithLetter(forms.Form):
    """Takes a reply's letter as a file, and keeps it while the page asks or shows something."""

    letter_file = UploadField(label=_("The letter, to keep on file"), required=False)
    letter = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean_letter(self) -> Upload | None:
        upload: Upload | None = self.cleaned_data.pop("letter_file", None)
        ticket = self.cleaned_data["letter"]
        if upload:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["letter"] = file_ticket(upload.store("letter_file"))
        elif ticket:
            (file,) = files_of([ticket])
            upload = Upload(file.name, file.read())
        if upload:
            kept = _("%s is kept. Choose a file only to replace it.")
            self["letter_file"].help_text = kept % upload.name
        return upload
