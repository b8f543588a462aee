"""Forms for what an engineer decides about cells."""

import re
from collections.abc import Iterable

from django import forms
from django.utils.translation import gettext_lazy as _

from office.rendering import RevisionField
from stations.models import Cell
from stations.services.cell_history import LONGEST_REASON

_SEEN = re.compile(r"([0-9]{1,18}):([0-9]{1,9}):([0-9a-f]{32})")


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=LONGEST_REASON,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_("It is kept in the cell's history, with your name."),
    )


class AcceptForm(ReasonForm):
    """It carries the revision and the basis of each cell that the page showed."""

    seen = forms.CharField(widget=forms.HiddenInput)

    @classmethod
    def showing(cls, cells: Iterable[Cell], reason: str = "") -> "AcceptForm":
        seen = ",".join(f"{cell.pk}:{cell.revision}:{cell.basis}" for cell in cells)
        return cls(initial={"seen": seen, "reason": reason})

    def clean_seen(self) -> dict[int, tuple[int, str]]:
        seen = {}
        for word in self.cleaned_data["seen"].split(","):
            if not (found := _SEEN.fullmatch(word)):
                raise forms.ValidationError(_("That is not a list of cells."))
            seen[int(found[1])] = int(found[2]), found[3]
        return seen


class ConfirmForm(ReasonForm):
    """It carries the cell's revision and the condition that the page showed."""

    revision = RevisionField(min_value=0, max_value=2**31 - 1)
    words = forms.CharField(widget=forms.HiddenInput)


class WhoseForm(forms.Form):
    whose = forms.ChoiceField(choices=[("ours", "ours"), ("theirs", "theirs")])
    revision = RevisionField(min_value=0, max_value=2**31 - 1)
