"""Typed reading of a TOML table, with errors that name the file and the key."""

import math
from collections.abc import Collection
from datetime import date
from typing import Any, NoReturn

from arrangements.errors import ArrangementError
from arrangements.spans import Span

_LARGEST = 1e9


class Table:
    def __init__(self, values: dict[str, Any], file: str, prefix: str = "") -> None:
        self._values = values
        self._file = file
        self._prefix = prefix
        self._unread = set(values)
        self._children: list[Table] = []

    @property
    def names(self) -> list[str]:
        return list(self._values)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def fail(self, key: str, cause: str) -> NoReturn:
        raise ArrangementError(f"{self._file}, {self._prefix}{key}: {cause}.")

    def refuse_unread(self) -> None:
        """A mistyped key must not pass for a setting that took effect."""
        for key in sorted(self._unread):
            self.fail(key, "this key is not known")
        for child in self._children:
            child.refuse_unread()

    def _get(self, key: str, kinds: tuple[type, ...], wanted: str) -> Any:
        if key not in self._values:
            self.fail(key, "this key is missing")
        self._unread.discard(key)
        if type(self._values[key]) not in kinds:
            self.fail(key, f"{self._values[key]!r} is not {wanted}")
        return self._values[key]

    def _child(self, values: dict[str, Any], name: str) -> "Table":
        self._children.append(Table(values, self._file, f"{self._prefix}{name}."))
        return self._children[-1]

    def table(self, key: str) -> "Table":
        return self._child(self._get(key, (dict,), "a table"), key)

    def tables(self, key: str) -> list["Table"]:
        rows = self._get(key, (list,), "a list of tables")
        if not all(isinstance(row, dict) for row in rows):
            self.fail(key, "this is not a list of tables")
        return [self._child(row, f"{key}[{number}]") for number, row in enumerate(rows, 1)]

    def text(self, key: str) -> str:
        value: str = self._get(key, (str,), "text in quotes").strip()
        if not value:
            self.fail(key, "this text is empty")
        if "\0" in value:
            self.fail(key, "this text holds a NUL character")
        return value

    def choice(self, key: str, choices: Collection[str]) -> Any:
        value = self.text(key)
        if value not in choices:
            self.fail(key, f"{value!r} is not one of {', '.join(choices)}")
        return value

    def texts(self, key: str, choices: Collection[str] | None = None) -> tuple[str, ...]:
        values = self._get(key, (list,), "a list")
        for value in values:
            if not isinstance(value, str) or "\0" in value:
                self.fail(key, f"{value!r} is not text in quotes")
            if choices is not None and value not in choices:
                self.fail(key, f"{value!r} is not one of {', '.join(choices)}")
            if values.count(value) > 1:
                self.fail(key, f"{value!r} is listed twice")
        return tuple(values)

    def number(self, key: str, low: float, high: float = math.inf) -> float:
        value = self._get(key, (int, float), "a number")
        if abs(value) > _LARGEST:
            self.fail(key, "this number is too large")
        if not low <= value <= high:
            allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            self.fail(key, f"{value:g} is not {allowed}")
        return float(value)

    def whole(self, key: str, low: int, high: float = math.inf) -> int:
        self._get(key, (int,), "a whole number")
        return int(self.number(key, low, high))

    def wholes(self, key: str, low: int, high: int) -> tuple[int, ...]:
        values = self._get(key, (list,), "a list")
        if not all(type(value) is int and low <= value <= high for value in values):
            self.fail(key, f"{values!r} is not a list of whole numbers from {low} to {high}")
        return tuple(values)

    def flag(self, key: str) -> bool:
        return bool(self._get(key, (bool,), "true or false"))

    def day(self, key: str) -> date:
        value: date = self._get(key, (date,), "a date such as 2024-09-20, without quotes")
        return value

    def span(self, key: str, low: float, high: float) -> Span:
        return self._span(key, self._get(key, (list,), "a pair of numbers"), low, high)

    def spans(self, key: str, low: float, high: float) -> tuple[Span, ...]:
        """One pair or a list of pairs, in rising order. Pairs that touch become one."""
        values = self._get(key, (list,), "a pair of numbers, or a list of pairs")
        pairs = values if all(isinstance(value, list) for value in values) else [values]
        joined: list[Span] = []
        for start, end in sorted(self._span(key, pair, low, high) for pair in pairs):
            if joined and start < joined[-1][1]:
                self.fail(key, f"two of its pairs overlap, from {start:g}")
            if joined and start == joined[-1][1]:
                start = joined.pop()[0]
            joined.append((start, end))
        return tuple(joined)

    def _span(self, key: str, ends: list[Any], low: float, high: float) -> Span:
        numbers = len(ends) == 2 and all(type(end) in (int, float) for end in ends)
        if not (numbers and low <= ends[0] < ends[1] <= high):
            self.fail(key, f"{ends!r} is not a rising pair of numbers from {low:g} to {high:g}")
        return float(ends[0]), float(ends[1])
