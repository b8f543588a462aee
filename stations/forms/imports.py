from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from office.rendering import RevisionField, UploadField
from stations.files import limits, units
from stations.files.cell_fields import CELL_FIELDS
from stations.files.column_context import is_answer_for
from stations.files.headers import Field
from stations.files.options import CHOICES, ENCODINGS, ReadOptions
from stations.files.problems import Column
from stations.files.qualifiers import TENTHS
from stations.files.validation import MAX_TEXT
from stations.models import Import
from stations.services.import_preview import layout_of, questions_of

_IGNORE = "-"
_LONGEST_VALUE = 200
_ANSWERS = {
    "sheet": _("Sheet"),
    "encoding": _("Encoding"),
    "power_unit": _("A power with no unit is in"),
    "power_per": _("A transmitter's power is that of"),
    "negative_tilt": _("A negative tilt points"),
    "decimal": _("Decimal mark"),
    "date_order": _("Dates"),
    "grid": _("Grid of positions in metres"),
    "hidden_rows": _("Hidden rows"),
    "inactive_rows": _("Rows that are out of use"),
    "unused_rows": _("Sites and transmitters with no cell"),
}


def _operator_field() -> forms.CharField:
    return forms.CharField(
        label=_("Operator"),
        help_text=_("Only needed if the file does not name it."),
        max_length=MAX_TEXT["operator"],
        required=False,
        widget=forms.TextInput(attrs={"list": "operators", "autocomplete": "off"}),
    )


class UploadForm(forms.Form):
    file = UploadField(
        label=_("Station file"),
        help_text=_("CSV, TSV, XLSX, XLS, ODS or ITU notices, up to %(mb)d MB and %(rows)s rows.")
        % {"mb": limits.MAX_BYTES // 2**20, "rows": f"{limits.MAX_ROWS:,}"},
    )
    operator = _operator_field()


class _IdsField(forms.Field):
    """The values of some check boxes. The service says whether each was on offer."""

    widget = forms.MultipleHiddenInput

    def clean(self, value: Any) -> list[int]:
        return [forms.IntegerField().clean(each) for each in value or () if each]


class AnswersForm(forms.Form):
    """The reader's questions, and a choice for each column of the file."""

    known_fields = {field.name: field for field in CELL_FIELDS}  # what a column may be read as

    revision = RevisionField()
    operator = _operator_field()
    remember = forms.BooleanField(
        label=_("Remember my answers for this operator's later files"), required=False
    )
    rename = _IdsField()
    retire = _IdsField()
    rename_all = forms.BooleanField(required=False)
    retire_all = forms.BooleanField(required=False)

    def __init__(self, data: QueryDict | None, imported: Import) -> None:
        super().__init__(data, initial=imported.answers | {"revision": imported.revision})
        self.layout, self._given = layout_of(imported), imported.options
        questions = questions_of(imported)
        self._asked = {each.option: each for each in questions if each.choices and not each.column}
        self._about_columns = {each.column: each for each in questions if each.column}
        self._lacking = [each.lacking for each in questions if each.lacking]
        sheets = {name: name for name in self.layout.sheets}
        for option, choices in (CHOICES | {"sheet": sheets, "encoding": ENCODINGS}).items():
            self.fields[option] = self._answer_field(option, choices)
        for column in self.layout.columns:
            self._add_column(column)
        self._add_values()

    def _add_values(self) -> None:
        """One box for each value that was given or is asked for, and one for any other."""
        for name in (*self._given.values, *self._lacking):
            label = self.known_fields[name].label if name in self.known_fields else name
            self.fields[f"value_{name}"] = forms.CharField(
                label=_("%s, for every row that has none") % label,
                initial=self._given.values.get(name),
                max_length=_LONGEST_VALUE,
                required=False,
            )
        self.fields["set_field"] = forms.ChoiceField(
            label=_("A value that the file lacks"),
            choices={"": _("None"), **self._labels()},
            required=False,
        )
        self.fields["set_value"] = forms.CharField(
            label=_("Its value, for every row"), max_length=_LONGEST_VALUE, required=False
        )

    def _labels(self) -> dict[str, str]:
        return {name: field.label for name, field in self.known_fields.items()}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if bool(data.get("set_field")) != bool(data.get("set_value")):
            self.add_error("set_value", _("Choose a field and give its value, or neither."))
        return data

    def _answer_field(self, option: str, choices: dict[str, str]) -> forms.ChoiceField:
        if question := self._asked.get(option):
            return forms.ChoiceField(
                label=question.text,
                choices=question.choices,
                widget=forms.RadioSelect,
                required=False,
            )
        given = getattr(self._given, option)
        offered = {given: given, "": _("As the file shows"), **choices}
        return forms.ChoiceField(label=_ANSWERS[option], choices=offered, required=False)

    def _add_column(self, column: Column) -> None:
        chosen = self._given.columns.get(column.key)
        name, _colon, unit = (chosen or "").partition(":")
        unused = _("Choose…") if column.asked_about else _("Not used")
        as_read = self.known_fields[column.field].label if column.field else unused
        choices = {
            "": as_read if chosen is None else _("By its heading"),
            _IGNORE: _("Ignore it"),
            **self._labels(),
        }
        initial = "" if chosen is None else name or _IGNORE
        self._add(f"field_{column.index}", _("Read %s as") % column.key, choices, initial)
        stated = column.unit or column.unit_index is not None
        offered = {} if stated and not unit else _units_offered(self.known_fields.get(column.field))
        if unit and unit not in offered:
            offered = {"": _("As the file shows"), **offered, unit: unit}
        if offered:
            self._add(f"unit_{column.index}", _("Unit of %s") % column.key, offered, unit)
        if question := self._about_columns.get(column.key):
            self.fields[f"about_{column.index}"] = forms.ChoiceField(
                label=question.text,
                choices=question.choices,
                widget=forms.RadioSelect,
                required=False,
            )

    def _add(self, name: str, label: str, choices: dict[str, Any], initial: str) -> None:
        widget = forms.Select(attrs={"aria-label": label})
        self.fields[name] = forms.ChoiceField(
            choices=choices, initial=initial, widget=widget, required=False
        )

    def offers_taken(self) -> dict[str, Any]:
        names = ("rename", "retire", "rename_all", "retire_all")
        return {name: self.cleaned_data[name] for name in names}

    def has_answers(self) -> bool:
        return self._given != ReadOptions(operator=self._given.operator)

    def questions(self) -> list[forms.BoundField]:
        about_columns = [name for name in self.fields if name.startswith("about_")]
        return [self[name] for name in (*self._asked, *about_columns)]

    def lacking_values(self) -> list[forms.BoundField]:
        return [self[f"value_{name}"] for name in dict.fromkeys(self._lacking)]

    def other_values(self) -> list[forms.BoundField]:
        given = [f"value_{name}" for name in self._given.values if name not in self._lacking]
        return [self[name] for name in (*given, "set_field", "set_value")]

    def other_answers(self) -> list[forms.BoundField]:
        """Those that were not asked for, but can be given or changed."""
        unused = {"encoding" if self.layout.sheets else "sheet", *self._asked}
        return [self[option] for option in _ANSWERS if option not in unused]

    def columns(self) -> Iterator[tuple[Column, forms.BoundField, forms.BoundField | None]]:
        for column in self.layout.columns:
            unit = f"unit_{column.index}"
            yield column, self[f"field_{column.index}"], self[unit] if unit in self.fields else None

    def options(self) -> ReadOptions:
        answers = {option: self.cleaned_data[option] for option in (*_ANSWERS, "operator")}
        answers["values"] = self._values()
        if answers["sheet"] not in (self._given.sheet, self.layout.sheet):
            return ReadOptions(**answers)  # another sheet has other columns
        chosen = {column.key: self._choice(column) for column in self.layout.columns}
        columns = {key: choice for key, choice in chosen.items() if choice is not None}
        return ReadOptions(**answers, columns=columns)

    def _values(self) -> dict[str, str]:
        data = self.cleaned_data
        values = {name: data[f"value_{name}"] for name in (*self._given.values, *self._lacking)}
        values[data["set_field"]] = data["set_value"]
        return {name: value for name, value in values.items() if value}

    def _choice(self, column: Column) -> str | None:
        if answer := self.cleaned_data.get(f"about_{column.index}"):
            return str(answer)
        name = self.cleaned_data[f"field_{column.index}"]
        unit = self.cleaned_data.get(f"unit_{column.index}")
        if name == _IGNORE:
            return ""
        field = self.known_fields.get(name or column.field)
        if unit and field and is_answer_for(field, unit):
            return f"{field.name}:{unit}"
        return name or None


class RevisionForm(forms.Form):
    revision = RevisionField()


def _units_offered(field: Field | None) -> dict[str, Any]:
    """The first choice says what becomes of a number that has no unit."""
    quantity = field.quantity if field else None
    if not quantity or quantity is units.COORDINATE or not quantity.units:
        return {}
    bare: Any = _("By its size") if quantity.bare else _("Not stated")
    if quantity.bare is float:
        bare = _("Taken as %s") % next(iter(quantity.units))
    offered = {"": bare} | {unit: unit for unit in quantity.units}
    if quantity in (units.DEGREES, units.LOSS, units.GAIN, units.POWER):
        offered[TENTHS] = _("Tenths")
    return offered
