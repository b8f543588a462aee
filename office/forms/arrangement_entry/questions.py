"""One question of the form: how its value in the file is shown, and how its answer is read.

An answer that cannot be read goes into the file as text, and the loader then refuses it.
"""

import re
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from office.errors import Refused
from office.rendering import DateInput

_NUMBER = r"[0-9]{1,15}(?:[.,][0-9]+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*(?:[-–—−]|to)\s*({_NUMBER})(?:\s*MHz)?", re.IGNORECASE)


@dataclass(frozen=True)
class Text:
    key: str  # in the file, with its tables before it: "periods.reply_days"
    label: Any
    help: Any = ""
    keywords: KW_ONLY
    if_empty: Any = None  # what an empty answer writes; None leaves the key out
    if_absent: Any = None  # what the loader takes a missing key to mean
    style: str = ""  # CSS classes

    def form_field(self) -> forms.Field:
        return forms.CharField(required=False, widget=self.widget())

    def widget(self) -> forms.Widget:
        return forms.TextInput()

    def shown(self, value: Any) -> Any:
        return " ".join(str(value).split())

    def read(self, answer: Any) -> Any:
        return answer


class Number(Text):
    def shown(self, value: Any) -> str:
        return _digits(value)

    def read(self, answer: str) -> Any:
        return _number(answer)


class Day(Text):
    def widget(self) -> forms.Widget:
        return DateInput()

    def read(self, answer: str) -> Any:
        with suppress(ValueError):
            return date.fromisoformat(answer)
        raise Refused(_("Give a date such as 2027-03-01."))


class Names(Text):
    """Such as "A, B, E"."""

    def shown(self, value: Any) -> str:
        return ", ".join(map(str, value))

    def read(self, answer: str) -> list[Any]:
        return [name.strip() for name in re.split("[,;]", answer) if name.strip()]


class Numbers(Names):
    def read(self, answer: str) -> list[Any]:
        return [_number(each) for each in super().read(answer)]


class Ranges(Text):
    """Such as "791-821; 925-960". A comma parts ranges only before a space, as it may be a mark."""

    def shown(self, value: Any) -> str:
        pairs = value if all(isinstance(each, list) for each in value) else [value]
        return "; ".join(f"{_digits(low)}-{_digits(high)}" for low, high in pairs)

    def read(self, answer: str) -> list[Any]:
        pairs = []
        for part in filter(None, map(str.strip, re.split(r";|,\s|\band\b", answer))):
            if not (edges := _RANGE.fullmatch(part)):
                text = _("“%s” is not a range. Write ranges like this: 791-821; 925-960.")
                raise Refused(text % part)
            pairs.append([_number(edge) for edge in edges.groups()])
        return pairs[0] if len(pairs) == 1 else pairs


class OneRange(Ranges):
    def read(self, answer: str) -> list[Any]:
        edges = super().read(answer)
        if not edges or isinstance(edges[0], list):
            raise Refused(_("Give one range."))
        return edges


@dataclass(frozen=True)
class Choice(Text):
    options: dict[Any, Any] = field(default_factory=dict, kw_only=True)  # labels, by value

    def widget(self) -> forms.Widget:
        return forms.Select(choices=list(self.options.items()))

    def shown(self, value: Any) -> str:
        # A condition of "any" means the same as none.
        return "" if value == "any" else str(value).strip()

    def read(self, answer: str) -> Any:
        return {str(value): value for value in self.options}.get(answer, answer)


@dataclass(frozen=True)
class Ticks(Text):
    options: tuple[str, ...] = field(default=(), kw_only=True)

    def form_field(self) -> forms.Field:
        return forms.MultipleChoiceField(
            required=False,
            choices=[(name, name) for name in self.options],
            widget=forms.CheckboxSelectMultiple,
        )

    def shown(self, value: Any) -> list[str]:
        return [name for name in self.options if name in value]


def _number(text: str) -> int | float | str:
    plain = text.replace("−", "-").replace("–", "-")
    if not re.fullmatch(rf"[-+]?{_NUMBER}", plain):
        return text
    number = float(plain.replace(",", "."))
    return int(number) if number.is_integer() else number


def _digits(number: float) -> str:
    return format(Decimal(str(number)), "f").removesuffix(".0")
