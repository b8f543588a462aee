"""Typed reading of a TOML table, with errors that name the file and the key."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import date
from functools import wraps
from typing import Any, NoReturn, TypeVar, cast

from arrangements.errors import ArrangementError
from arrangements.spans import Span

_LARGEST = 1e9
_FILL_IN = "fill this in"

_Reader = TypeVar("_Reader", bound=Callable[..., Any])


def _or_else(stand_in: object) -> Callable[[_Reader], _Reader]:
    """A faulty value is noted and reads as `stand_in`, so that the next ones are judged too."""

    def lenient(reader: _Reader) -> _Reader:
        @wraps(reader)
        def read(table: "Table", *args: Any) -> Any:
            try:
                return reader(table, *args)
            except ArrangementError as error:
                table._noted.append(error)
                return stand_in

        return cast(_Reader, read)

    return lenient


class Table:
    """Read it only within `judging`, which makes sure that no stand-in is ever used."""

    def __init__(self, values: dict[str, Any], file: str, prefix: str = "") -> None:
        self._values = values
        self._file = file
        self._prefix = prefix
        self._unread = set(values)
        self._children: list[Table] = []
        self._noted: list[ArrangementError] = []  # shared with its children

    @property
    def names(self) -> list[str]:
        return list(self._values)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    @contextmanager
    def judging(self) -> Iterator[None]:
        """Raises the first fault that was noted, with the others in its `faults`."""
        try:
            yield
        except ArrangementError:
            # After a noted fault, this one may be due to a stand-in.
            if not self._noted:
                raise
        if self._noted:
            faults: dict[str, str] = {}
            for error in self._noted:
                faults = error.faults | faults
            raise ArrangementError(str(self._noted[0]), faults=faults)

    def fail(self, key: str, cause: str, *, plain: str = "") -> NoReturn:
        """`plain` says it for a form, where `cause` speaks of the file."""
        raise self._error(key, cause, plain)

    def note(self, key: str, cause: str, *, plain: str = "") -> None:
        """As `fail`, but the reading goes on."""
        self._noted.append(self._error(key, cause, plain))

    def _error(self, key: str, cause: str, plain: str) -> ArrangementError:
        place, words = self._prefix + key, plain or cause
        sentence = f"{words[0].upper()}{words[1:]}."
        return ArrangementError(f"{self._file}, {place}: {cause}.", faults={place: sentence})

    def refuse_unread(self) -> None:
        """A mistyped key must not pass for a setting that took effect."""
        for key in sorted(self._unread):
            self.fail(key, "this key is not known")
        for child in self._children:
            child.refuse_unread()

    def _get(self, key: str, kinds: tuple[type, ...], wanted: str) -> Any:
        if key not in self._values:
            self.fail(key, "this key is missing", plain=_FILL_IN)
        self._unread.discard(key)
        if type(self._values[key]) not in kinds:
            self.fail(key, f"{self._values[key]!r} is not {wanted}")
        return self._values[key]

    def _child(self, values: dict[str, Any], name: str) -> "Table":
        child = Table(values, self._file, f"{self._prefix}{name}.")
        child._noted = self._noted
        self._children.append(child)
        return child

    def table(self, key: str) -> "Table":
        return self._child(self._get(key, (dict,), "a table"), key)

    def tables(self, key: str) -> list["Table"]:
        rows = self._get(key, (list,), "a list of tables")
        if not all(isinstance(row, dict) for row in rows):
            self.fail(key, "this is not a list of tables")
        return [self._child(row, f"{key}[{number}]") for number, row in enumerate(rows, 1)]

    @_or_else("")
    def text(self, key: str) -> str:
        value: str = self._get(key, (str,), "text in quotes").strip()
        if not value:
            self.fail(key, "this text is empty", plain=_FILL_IN)
        if "\0" in value:
            self.fail(key, "this text holds a NUL character")
        return value

    @_or_else("")
    def choice(self, key: str, choices: Collection[str]) -> Any:
        value = self.text(key)
        if value not in choices:
            self.fail(key, f"{value!r} is not one of {', '.join(choices)}")
        return value

    @_or_else(())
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

    @_or_else(0.0)
    def number(self, key: str, low: float, high: float = math.inf) -> float:
        value = self._get(key, (int, float), "a number")
        if abs(value) > _LARGEST:
            self.fail(key, "this number is too large")
        if not low <= value <= high:
            allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            self.fail(key, f"{value:g} is not {allowed}")
        return float(value)

    @_or_else(0)
    def whole(self, key: str, low: int, high: float = math.inf) -> int:
        self._get(key, (int,), "a whole number")
        return int(self.number(key, low, high))

    @_or_else(())
    def wholes(self, key: str, low: int, high: int) -> tuple[int, ...]:
        values = self._get(key, (list,), "a list")
        if not all(type(value) is int and low <= value <= high for value in values):
            self.fail(key, f"{values!r} is not a list of whole numbers from {low} to {high}")
        return tuple(values)

    @_or_else(False)
    def flag(self, key: str) -> bool:
        return bool(self._get(key, (bool,), "true or false"))

    @_or_else(date.min)
    def day(self, key: str) -> date:
        value: date = self._get(key, (date,), "a date such as 2024-09-20, without quotes")
        return value

    @_or_else((0.0, 0.0))
    def span(self, key: str, low: float, high: float) -> Span:
        return self._span(key, self._get(key, (list,), "a pair of numbers"), low, high)

    @_or_else(())
    def spans(self, key: str, low: float, high: float) -> tuple[Span, ...]:
        """One pair or a list of pairs, in rising order. Pairs that touch become one."""
        values = self._get(key, (list,), "a pair of numbers, or a list of pairs")
        pairs = values if all(isinstance(value, list) for value in values) else [values]
        joined: list[Span] = []
        for start, end in sorted(self._span(key, pair, low, high) for pair in pairs):
            if joined and start < joined[-1][1]:
                cause = f"two of its pairs overlap, from {start:g}"
                self.fail(key, cause, plain=f"two ranges overlap, from {start:g} MHz")
            if joined and start == joined[-1][1]:
                start = joined.pop()[0]
            joined.append((start, end))
        return tuple(joined)

    def _span(self, key: str, ends: list[Any], low: float, high: float) -> Span:
        numbers = len(ends) == 2 and all(type(end) in (int, float) for end in ends)
        if not (numbers and low <= ends[0] < ends[1] <= high):
            self.fail(
                key,
                f"{ends!r} is not a rising pair of numbers from {low:g} to {high:g}",
                plain=f"give the lower edge first, and keep within {low:g}-{high:g} MHz",
            )
        return float(ends[0]), float(ends[1])
