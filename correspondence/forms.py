import uuid
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _

from correspondence.models import IncomingMail, OutgoingMail
from office.models import StoredFile
from office.rendering import DateInput, UploadField, UploadsField, text_area


class SentByHandForm(forms.Form):
    sent_on = forms.DateField(
        label=_("Date the other Party received it"), widget=DateInput, initial=timezone.localdate
    )


class SigningForm(forms.Form):
    file = UploadField(
        label=_("The signed file"),
        help_text=_("An .asice or .edoc file, or a signed PDF. The signature is not validated."),
    )
    by_hand = forms.BooleanField(label=_("I will send it myself"), required=False)


def cc_field() -> forms.CharField:
    help_text = _("Addresses that get a copy, with commas between them.")
    return forms.CharField(label=_("Cc"), required=False, max_length=2000, help_text=help_text)


class InboxFilterForm(forms.Form):
    text = forms.CharField(label=_("Sender or subject"), required=False, max_length=200)
    kind = forms.ChoiceField(
        label=_("Kind"), required=False, choices=[("", _("Any")), *IncomingMail.Kind.choices]
    )


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("The mail, as an .eml or .msg file"),
        widget=forms.FileInput(attrs={"accept": ".eml,.msg"}),
    )
    arrived_on = forms.DateField(
        label=_("Date it reached our mail server"),
        widget=DateInput,
        required=False,
        help_text=_("Leave it empty to take the date that our server wrote into the mail."),
    )


class ReferenceForm(forms.Form):
    reference = forms.CharField(
        label=_("Reference"), max_length=200, help_text=_("Ours or the other Party's.")
    )


class DismissForm(forms.Form):
    note = forms.CharField(label=_("Why it needs nothing"), max_length=2000)


class OverruleForm(forms.Form):
    reason = forms.CharField(label=_("Why"), max_length=2000)


class ReviewForm(forms.Form):
    """With `letters`, the mail is a bounce. No answer is preselected: each has legal effect."""

    letter = forms.ChoiceField(
        label=_("Which of our letters reached nobody?"),
        widget=forms.RadioSelect,
        help_text=_("A request that reached nobody has no day 0, and must be sent again."),
    )
    note = forms.CharField(label=_("Note"), required=False, max_length=2000, widget=text_area())

    def __init__(self, data: Any, letters: QuerySet[OutgoingMail]) -> None:
        super().__init__(data)
        self._letters = {str(letter.pk): letter for letter in letters}
        field = self.fields["letter"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [
            *(
                (pk, f"{each} ({localize(timezone.localtime(each.created_at))})")
                for pk, each in self._letters.items()
            ),
            ("none", _("None of them")),
        ]
        if not self._letters:
            del self.fields["letter"]

    def clean_letter(self) -> OutgoingMail | None:
        return self._letters.get(self.cleaned_data["letter"])


class FollowUpForm(forms.Form):
    subject = forms.CharField(label=_("Subject"), max_length=300)
    cc = cc_field()
    body = forms.CharField(label=_("Letter"), max_length=50_000, widget=text_area(14))
    attachments = UploadsField(label=_("Attach files"), required=False)
    # Makes a second click on "Send" harmless.
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)


def file_ticket(file: StoredFile) -> str:
    """Carries an uploaded file from one step of a form to the next, and no other file."""
    return signing.dumps(file.pk, salt=__name__)


def files_of(tickets: list[str]) -> list[StoredFile]:
    try:
        pks = [signing.loads(ticket, salt=__name__) for ticket in tickets]
    except signing.BadSignature as error:
        raise BadRequest from error
    return list(StoredFile.objects.filter(pk__in=pks).order_by("name", "pk"))
