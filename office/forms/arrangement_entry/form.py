"""The form itself. Each field bears the name of its key in the file, such as "levels[2].line".

The loader names a fault by the same key, and so the fault finds its field.
"""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

import tomlkit
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from office import inputs
from office.errors import Refused
from office.forms.arrangement_entry import sections
from office.forms.arrangement_entry.questions import Text
from office.forms.arrangement_entry.sections import Section
from office.forms.arrangement_entry.shapes import Values
from office.services.version_loading import LONGEST_TEXT, FaultyArrangement

_ROW = (*sections.ROW_CONDITIONS, *sections.ROW_LEVEL, *sections.ROW_AAS)
_ROW_FIELD = re.compile(r"levels\[([0-9]{1,4})\]\.(\w+)")


class ArrangementForm(forms.Form):
    """It starts from `values`, and keeps whichever of them it does not ask about.

    With `answers` and `judged=False`, it only shows the answers again.
    """

    levels = forms.Field(required=False)  # holds the faults of the rows as a whole

    def __init__(
        self,
        values: Values,
        answers: dict[str, Any] | None = None,
        *,
        judged: bool = False,
        fixed_key: bool = False,
    ) -> None:
        super().__init__(answers if judged else None)
        self._values = values
        countries = {code: party["country"] for code, party in values["parties"].items()}
        self._before_levels = sections.before_levels(countries)
        self._sections = [*self._before_levels, *sections.AFTER_LEVELS]
        self.row_count = len(values["levels"] if answers is None else _rows_in(answers))
        for section in self._sections:
            if section.tick:
                self.fields[section.name] = forms.BooleanField(label=section.tick, required=False)
                self.initial[section.name] = section.name in values
            for question in section.questions:
                self._ask(question.key, question, _value_at(values, question.key))
        for number in range(1, self.row_count + 1):
            row = values["levels"][number - 1] if answers is None else {}
            for question in _ROW:
                self._ask(_row_key(number, question), question, row.get(question.key))
        self.fields["key"].disabled = fixed_key
        if answers is not None and not judged:
            typed = (name for name, field in self.fields.items() if not field.disabled)
            self.initial.update({name: answers.get(name) for name in typed})

    def _ask(self, name: str, question: Text, value: Any) -> None:
        field = self.fields[name] = question.form_field()
        field.label, field.help_text = question.label, question.help
        value = question.if_absent if value is None else value
        if value is not None:
            self.initial[name] = question.shown(value)

    def toml(self) -> bytes:
        """The file. An answer that cannot be read gets its error, and is left out."""
        self.full_clean()
        values = deepcopy(self._values)
        for section in self._sections:
            switched_off = section.tick and not self.cleaned_data[section.name]
            for question in section.questions:
                *tables, key = question.key.split(".")
                table = values
                for name in tables:
                    table = table.setdefault(name, {})
                if switched_off:
                    table.pop(key, None)
                # A value that was not touched stays exactly as it was written.
                elif self[question.key].initial is None or question.key in self.changed_data:
                    self._write(table, key, question.key, question)
            if switched_off:
                del values[section.name]
        values["levels"] = [{} for _number in range(self.row_count)]
        for number, row in enumerate(values["levels"], 1):
            for question in _ROW:
                self._write(row, question.key, _row_key(number, question), question)
        return tomlkit.dumps(values).encode()

    def _write(self, table: Values, key: str, name: str, question: Text) -> None:
        answer, value = self.cleaned_data.get(name), question.if_empty
        try:
            if isinstance(answer, str):
                inputs.line(answer, name, longest=LONGEST_TEXT)
            if answer:
                value = question.read(answer)
        except Refused as refusal:
            self.add_error(name, str(refusal))
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value

    def show(self, refusal: Refused) -> None:
        """Puts each fault at its field, unless the field has an error already."""
        faults = refusal.faults if isinstance(refusal, FaultyArrangement) else {}
        if self.errors and not faults.keys() & self.errors.keys():
            # The refusal may be due to an answer that was left out.
            return
        for name, text in (faults or {refusal.field or "": str(refusal)}).items():
            if name not in self.fields:
                self.add_error(None, f"{name}: {text}" if faults else text)
            elif name not in self.errors:
                self.add_error(name, text)

    def faults(self) -> list[tuple[forms.BoundField, str]]:
        """Each field that has an error, with its place in words, in the order of the page."""
        places = dict(self._places())
        return [(self[name], place) for name, place in places.items() if name in self.errors]

    def _places(self) -> Iterator[tuple[str, str]]:
        def of(group: Sequence[Section]) -> Iterator[tuple[str, str]]:
            for section in group:
                yield section.name, section.title
                yield from ((each.key, each.label) for each in section.questions)

        yield from of(self._before_levels)
        yield "levels", _("Field strength levels")
        for number in range(1, self.row_count + 1):
            for question in _ROW:
                place = _("Row %(number)d, %(label)s") % {"number": number, "label": question.label}
                yield _row_key(number, question), place
        yield from of(sections.AFTER_LEVELS)

    def before_levels(self) -> list[dict[str, Any]]:
        return [self._laid_out(section) for section in self._before_levels]

    def after_levels(self) -> list[dict[str, Any]]:
        return [self._laid_out(section) for section in sections.AFTER_LEVELS]

    def _laid_out(self, section: Section) -> dict[str, Any]:
        fields = [(self[question.key], question.style) for question in section.questions]
        return vars(section) | {
            "switch": self[section.name] if section.tick else None,
            "fields": fields,
            "has_errors": any(field.errors for field, _style in fields),
        }

    def rows(self) -> Iterator[dict[str, Any]]:
        for number in range(1, self.row_count + 1):
            conditions, level, aas = (
                [(self[_row_key(number, question)], question.style) for question in group]
                for group in (sections.ROW_CONDITIONS, sections.ROW_LEVEL, sections.ROW_AAS)
            )
            has_aas = any(field.value() for field, _style in aas)
            yield {"conditions": conditions, "level": level, "aas": aas, "has_aas": has_aas}


def answers_in(posted: QueryDict) -> dict[str, Any]:
    """What was typed, with a row added or removed if that button was pressed."""
    answers = {
        name: posted.getlist(name) if name.endswith(("technologies", "binding_for")) else value
        for name, value in posted.items()
    }
    rows = [row for number, row in _rows_in(answers).items() if number != posted.get("remove_row")]
    if "add_row" in posted:
        rows.append({"line": ""})
    return {name: value for name, value in answers.items() if not _ROW_FIELD.fullmatch(name)} | {
        f"levels[{number}].{key}": value
        for number, row in enumerate(rows, 1)
        for key, value in row.items()
    }


def _rows_in(answers: dict[str, Any]) -> dict[str, dict[str, Any]]:
    rows: dict[str, dict[str, Any]] = {}
    for name, value in answers.items():
        if found := _ROW_FIELD.fullmatch(name):
            rows.setdefault(found[1], {})[found[2]] = value
    return rows


def _row_key(number: int, question: Text) -> str:
    return f"levels[{number}].{question.key}"


def _value_at(values: Any, key: str) -> Any:
    for name in key.split("."):
        values = (values or {}).get(name)
    return values
