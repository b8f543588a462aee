from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from arrangements.conditions import Conditions
from coordination.case_forms import WithLetter
from coordination.condition_fields import ConditionsField, keys_for
from coordination.models import Assignment, RequestEntry
from coordination.status import ANSWERS, Decision, Outcome
from office.rendering import DateInput, RevisionField, UploadField, text_area
from office.services.versions import in_force

_OUR_ANSWERS = [
    (Outcome.AGREED, _("Agree")),
    (Outcome.CONDITIONAL, _("Agree with conditions")),
    (Outcome.UNDER_DISCUSSION, _("Ask for more")),
    (Outcome.REFUSED, _("Refuse")),
]
# On a longer form, the browser adds a cell's inputs for conditions when they are opened.
_MOST_ROWS_WITH_INPUTS = 30


def _words(label: Any, *, required: bool = True, help_text: Any = "") -> forms.CharField:
    return forms.CharField(
        label=label, widget=text_area(), max_length=4000, required=required, help_text=help_text
    )


class StepForm(forms.Form):
    revision = RevisionField(min_value=0, max_value=2**31 - 1)


class ReasonForm(StepForm):
    reason = _words(_("Reason"))


class RemarksForm(StepForm):
    remarks = _words(_("Remarks to the other Party"), required=False)


class Day0Form(ReasonForm):
    received_on = forms.DateField(label=_("Day 0, the date of receipt"), widget=DateInput)
    field_order = ["received_on"]


class ExtensionForm(ReasonForm):
    ends_on = forms.DateField(label=_("New last day"), widget=DateInput)
    field_order = ["ends_on"]


class RepeatReminderForm(StepForm):
    reason = _words(_("Reason"), required=False, help_text=_("Needed if this overturns a deeming."))


class TheirReminderForm(StepForm):
    reminded_on = forms.DateField(
        label=_("Date it arrived"), widget=DateInput, initial=timezone.localdate
    )


class TheirFileForm(forms.Form):
    """Its check box shows only once the file is asked about, so that nobody ticks it by habit."""

    checked = forms.BooleanField(
        label=_("I have checked that this is the right file"),
        help_text=_("Choose the file again, since the browser does not keep it."),
        required=False,
        widget=forms.HiddenInput,
    )

    def add_error(self, field: str | None, error: Any) -> None:
        if field == "checked":
            self.fields[field].widget = forms.CheckboxInput()
        super().add_error(field, error)


class FileForm(TheirFileForm, StepForm):
    file = UploadField(label=_("Their ITU notice or station file"))


class EnterForm(TheirFileForm):
    received_on = forms.DateField(
        label=_("Day 0, the date we received it"), widget=DateInput, initial=timezone.localdate
    )
    peer_reference = forms.CharField(label=_("Their reference"), max_length=60, required=False)
    file = UploadField(label=_("Their ITU notice or station file"), required=False)
    letter = UploadField(label=_("Their letter, to keep on file"), required=False)
    named = forms.CharField(
        label=_("Assignments"),
        widget=text_area(4),
        required=False,
        max_length=100_000,
        help_text=_("With no file that lists them: one name a line."),
    )
    arrangement_key = forms.ChoiceField(
        label=_("Their band"),
        required=False,
        help_text=_("For assignments that you only name. A file shows its own band."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        bands = [(each.key, each.band_text) for each in in_force()]
        self.fields["arrangement_key"].choices = bands  # type: ignore[attr-defined]
        if len(bands) < 2:
            self.fields["arrangement_key"].widget = forms.HiddenInput()


class WithdrawalForm(ReasonForm):
    assignments = forms.TypedMultipleChoiceField(
        label=_("Assignments"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    field_order = ["assignments"]

    def __init__(self, *args: Any, assignments: Sequence[Assignment], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["assignments"].choices = [  # type: ignore[attr-defined]
            (each.pk, f"{each} ({each.get_outcome_display()})") for each in assignments
        ]


class RetractionForm(ReasonForm):
    entries = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one entry.")},
    )

    def __init__(self, *args: Any, entries: Sequence[RequestEntry], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._entries = entries
        self.fields["entries"].choices = [  # type: ignore[attr-defined]
            (each.pk, each.kind) for each in entries
        ]

    def rows(self) -> list[tuple[RequestEntry, Any]]:
        return list(zip(self._entries, self["entries"], strict=True))


class CorrectionForm(StepForm):
    reason = _words(_("Reason"), help_text=_("It stands in the letter, which you see first."))
    by_other_means = forms.BooleanField(
        label=_("They have been told by other means, so send nothing"), required=False
    )


class DecisionsForm(StepForm):
    """An outcome, a note and conditions for each assignment. One left empty stays as it is."""

    choices: list[tuple[str, Any]] = [(each.value, each.label) for each in ANSWERS]

    def __init__(
        self,
        *args: Any,
        assignments: Sequence[Assignment],
        proposed: Mapping[int, Decision] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self._own_names = list(self.fields)
        self.assignments = assignments
        keys = keys_for(assignments)
        self.fields["conditions_all"] = ConditionsField(keys)
        for each in assignments:
            suggested = (proposed or {}).get(each.pk)
            self.fields[f"outcome_{each.pk}"] = forms.ChoiceField(
                choices=[("", _("No change")), *self.choices],
                required=False,
                initial=suggested and suggested.outcome,
                widget=forms.Select(attrs={"aria-label": _("Outcome for %s") % each}),
            )
            self.fields[f"note_{each.pk}"] = forms.CharField(
                required=False,
                max_length=4000,
                initial=suggested and " ".join(suggested.note.split()),
                widget=forms.TextInput(attrs={"aria-label": _("Note on %s") % each}),
            )
            self.fields[f"conditions_{each.pk}"] = ConditionsField(
                keys, initial=suggested and suggested.conditions.to_dict()
            )

    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._own_names if name in self.fields]

    def rows(self) -> list[tuple[Assignment, forms.BoundField, forms.BoundField]]:
        return [(a, self[f"outcome_{a.pk}"], self[f"note_{a.pk}"]) for a in self.assignments]

    def rows_with_conditions(self) -> Iterator[tuple[Any, ...]]:
        """Each of `rows`, its conditions, and whether the page comes with their inputs."""
        few = len(self.assignments) <= _MOST_ROWS_WITH_INPUTS
        for row in self.rows():
            conditions = self[f"conditions_{row[0].pk}"]
            yield *row, conditions, few or bool(conditions.value())

    def clean(self) -> dict[str, Any]:
        data, decisions = self.cleaned_data, {}
        shared = data.pop("conditions_all", Conditions())
        for each in self.assignments:
            outcome, note = data.pop(f"outcome_{each.pk}", ""), data.pop(f"note_{each.pk}", "")
            own = data.pop(f"conditions_{each.pk}", Conditions())
            if outcome == Outcome.CONDITIONAL:
                own = Conditions.from_dict(shared.to_dict() | own.to_dict())
            if outcome:
                decisions[each.pk] = Decision(Outcome(outcome), note, own)
            elif own:
                message = _("Choose the outcome that the conditions are for.")
                self.add_error(f"outcome_{each.pk}", message)
            elif note:
                self.add_error(f"outcome_{each.pk}", _("Choose the outcome that the note is for."))
        if shared and not any(each.outcome == Outcome.CONDITIONAL for each in decisions.values()):
            self.add_error("conditions_all", _("No cell is agreed with conditions."))
        return data | {"decisions": decisions}


class ReplyForm(WithLetter, DecisionsForm):
    replied_on = forms.DateField(label=_("Date the reply was received"), widget=DateInput)
    corrects = forms.NullBooleanField(
        label=_("Does this reply replace the one that counts?"),
        widget=forms.RadioSelect(
            choices=[
                ("true", _("Yes. It counts, whatever its date.")),
                ("false", _("No. Only file it.")),
            ]
        ),
    )
    reason = _words(
        _("Reason for overturning"),
        required=False,
        help_text=_("Needed only if a reply in time comes to light after the deeming."),
    )

    def own_fields(self) -> list[forms.BoundField]:
        """The question is shown only once it has arisen."""
        asked = self.has_error("corrects") or "corrects" in self.data
        return [each for each in super().own_fields() if asked or each.name != "corrects"]


class AnswerForm(DecisionsForm):
    choices = list(_OUR_ANSWERS)
    remarks = _words(_("Remarks to the other Party"), required=False)
