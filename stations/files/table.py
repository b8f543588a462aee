"""Reads a table with any set of fields, and accepts the many ways in which people write one.

It collects every problem in the file before it fails, so that the user sees all of them at once.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import TypeVar

from stations.files import limits, units
from stations.files.column_context import in_unit
from stations.files.dates import AmbiguousDate, date_order, parse_date
from stations.files.decimal_marks import DecimalMarks
from stations.files.headers import Field, Headings, unit_in
from stations.files.layout import Arranger
from stations.files.numbers import AmbiguousNumber, parse_number
from stations.files.options import CHOICES, ReadOptions
from stations.files.problems import Column, FileError, Layout, Problem, Question, quoted
from stations.files.sheets import Origin, Sheet, Unreadable
from stations.files.text_files import read_text, unfolded
from stations.files.words import Value, is_blank, squash
from stations.files.workbooks import is_workbook, read_workbook
from stations.files.writer import plain_text

T = TypeVar("T")
U = TypeVar("U")
Parse = Callable[[Value], T | None]
Numbers = list[float | None]
Adjust = Callable[[Column, int, T], U | None]
"""Changes a value by what the rest of its row says. It gets the column and the row's index."""
JoinSheets = Callable[[list[Sheet], Arranger, ReadOptions], Sheet | None]

_MAX_PROBLEMS = 20_000


class _NoUnit(ValueError):
    pass


def read_table(
    content: bytes,
    name: str,
    fields: Sequence[Field],
    options: ReadOptions | None = None,
    join: JoinSheets | None = None,
) -> "Table":
    options = options or ReadOptions()
    headings = Headings(fields)
    try:
        limits.hold_size(content)
        arranger = Arranger(headings, options.columns)
        for field in options.values:
            headings.field(field)
        if is_workbook(content):
            joiner = (lambda sheets: join(sheets, arranger, options)) if join else None
            sheet = read_workbook(content, options.sheet, arranger.score, joiner)
        else:
            sheet = read_text(content, options.encoding, arranger.score)
        sheet = sheet if sheet.headings else unfolded(sheet, arranger.score)
        return Table(name, sheet, arranger, headings.fields, options)
    except FileError as error:
        error.name = name
        raise


class Table:
    """Gives each field as a list with one value a row: None where it is empty or at fault."""

    def __init__(
        self,
        name: str,
        sheet: Sheet,
        arranger: Arranger,
        fields: dict[str, Field],
        options: ReadOptions,
    ) -> None:
        found = arranger.arrange(sheet)
        self.options = options
        self.rows = [number for number, _ in found.rows]
        self.layout = Layout(found.columns, sheet.name, sheet.names)
        self.hidden_rows, self.origins = sheet.hidden_rows, sheet.origins
        self.warnings = sheet.warnings + found.warnings
        self._name, self._fields = name, fields
        self._problems = sheet.problems + found.problems
        self._questions = sheet.questions + found.questions
        self._values = {
            column.index: [values[column.index] for _, values in found.rows]
            for column in found.columns
            if column.field
        }
        self._columns = list(found.columns)
        for field, text in options.values.items():
            self._fill(field, text)
        numbers = {
            column.index: (quantity, self._values[column.index])
            for column in found.columns
            if column.field and (quantity := fields[column.field].quantity)
        }
        self._marks = DecimalMarks(numbers, sheet.delimiter, options.decimal)
        self._doubted = found.doubted
        self._required: set[str] = set()
        self._faulty: set[tuple[int, str]] = set()
        if not self.rows and not self._problems:
            self._problems.append(Problem("there are no rows below the headings"))

    def _fill(self, field: str, text: str) -> None:
        """The user's value becomes one more column, filled in the rows that state none."""
        stated = [self._values[column.index] for column in self.columns(field)]
        values: list[Value] = [
            text if all(is_blank(each[index]) for each in stated) else ""
            for index in range(len(self.rows))
        ]
        count = len(values) - values.count("")
        cause = f"{field} was set to {quoted(text)} in {count:,} of {len(values):,} rows"
        self.warnings.append(Problem(cause if count else f"{cause}: the file's own values count"))
        unit = unit_in(field, self._fields[field])
        column = Column(-1 - len(self._columns), field, field, unit, heading=field, chosen=field)
        self._columns.append(column)
        self._values[column.index] = values

    def columns(self, field: str) -> list[Column]:
        return [column for column in self._columns if column.field == field]

    def values(self, column: Column) -> list[Value]:
        """As they stand in the file."""
        return self._values[column.index]

    def forms(self, column: Column) -> list[Column | None]:
        """The column as each row's own unit makes it. None where that is no unit of it."""
        if column.unit_index is None:
            return [column] * len(self.rows)
        texts, field = self._values[column.unit_index], self._fields[column.field]
        forms = {
            text: column if is_blank(text) else in_unit(column, field, plain_text(text))
            for text in set(texts)
        }
        return [forms[text] for text in texts]

    def leave_out(self, indexes: Collection[int]) -> None:
        """Call it before any field is read in earnest, as the rows' indexes change."""
        kept = [index for index in range(len(self.rows)) if index not in indexes]
        self.rows = [self.rows[index] for index in kept]
        self._values = {key: [each[n] for n in kept] for key, each in self._values.items()}

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For a first look at the values: nothing that is found in it is reported."""
        kept = self._problems, self._questions, self._faulty, self.warnings
        self._problems, self._questions, self._faulty, self.warnings = [], [], set(), []
        try:
            yield
        finally:
            self._problems, self._questions, self._faulty, self.warnings = kept

    def has(self, field: str) -> bool:
        return bool(self.columns(field))

    def require(self, field: str) -> None:
        """Call it before reading the field: the column must be there, with a value in each row."""
        self._required.add(field)
        if not self.has(field):
            self.ask_for(field)

    def ignore(self, *fields: str) -> None:
        """For columns that were recognised but are of no use without another."""
        for column in self._columns:
            if column.field in fields:
                column.field, column.unit, column.note = "", "", "Of no use by itself"

    def ask_for(self, field: str, otherwise: str = "") -> None:
        if field in self._doubted:
            return
        unknown = ", ".join(map(quoted, self.layout.ignored))
        text = f"No column was recognised as {self._fields[field].described}{otherwise}."
        text = f"{text} Is it one of {unknown}?" if unknown else text
        # One name or position for every row is no answer.
        shared = field != "cell" and self._fields[field].quantity is not units.COORDINATE
        self.ask(Question("columns", text, lacking=field if shared else ""))

    def ask(self, question: Question) -> None:
        """Each option is asked for once, but for those that answer many questions."""
        many = question.option in ("columns", "values")
        if not any(q == question if many else q.option == question.option for q in self._questions):
            self._questions.append(question)

    def refuse(self, cause: str) -> None:
        self._problems.append(Problem(cause))

    def error(self, index: int, field: str, cause: str) -> None:
        """Only the first error of a value is kept: later ones follow from it."""
        if not self.at_fault(index, field) and len(self._problems) <= _MAX_PROBLEMS:
            self._problems.append(self._problem(index, field, cause))
        self._faulty.add((index, field))

    def excuse(self, index: int, field: str) -> None:
        """The value is missing because of an error that has been named in another column."""
        self._faulty.add((index, field))

    def warn(self, index: int, field: str, cause: str) -> None:
        if len(self.warnings) < _MAX_PROBLEMS:
            self.warnings.append(self._problem(index, field, cause))

    def at_fault(self, index: int, *fields: str) -> bool:
        return any((index, field) in self._faulty for field in fields)

    def finish(self) -> None:
        if len(self._problems) > _MAX_PROBLEMS:
            self._problems.append(Problem(f"only the first {_MAX_PROBLEMS:,} errors are listed"))
        if ignored := ", ".join(map(quoted, self.layout.ignored)):
            self.warnings.insert(0, Problem(f"ignored columns: {ignored}"))
        if self._problems or self._questions:
            problems = dict.fromkeys(self._problems)  # a site's fault comes with each of its cells
            raise FileError(problems, self._questions, name=self._name, layout=self.layout)

    def texts(self, field: str) -> list[str | None]:
        return self.read(field, lambda column: _text)

    def words(self, field: str, meaning: Callable[[Value], T]) -> list[T | None]:
        return self.read(field, lambda column: lambda v: None if is_blank(v) else meaning(v))

    def dates(self, field: str) -> list[date | None]:
        def parser(column: Column) -> Parse[date]:
            in_heading = squash(column.key)
            order = (
                date_order(set(self._values[column.index]))
                or self.options.date_order
                or ("dmy" if "ddmmy" in in_heading else "mdy" if "mmddy" in in_heading else "")
            )
            return lambda value: None if is_blank(value) else parse_date(value, order)

        return self.read(field, parser)

    def numbers(
        self, field: str, no_value: Sequence[str] = (), adjust: Adjust[float, float] | None = None
    ) -> Numbers:
        """In our unit. `no_value` lists more words that leave the field empty."""

        def parser(column: Column) -> Parse[float]:
            number = self.number_parser(column)
            return lambda v: None if is_blank(v) or str(v).lower() in no_value else number(v)

        return self.read_by_row(field, parser, adjust) if adjust else self.read(field, parser)

    def number_parser(self, column: Column) -> Callable[[Value], float]:
        return partial(self._number, column, self._marks.of(column.index))

    def read(self, field: str, parser: Callable[[Column], Parse[T]]) -> list[T | None]:
        return self._merged(field, lambda column: self._parse_column(column, parser))

    def read_by_row(
        self, field: str, parser: Callable[[Column], Parse[T]], adjust: Adjust[T, U]
    ) -> list[U | None]:
        def values_of(column: Column) -> list[U | None]:
            rows = zip(self.forms(column), self._parse_column(column, parser), strict=True)
            return [
                adjust(form, index, value) if form and value is not None else None
                for index, (form, value) in enumerate(rows)
            ]

        return self._merged(field, values_of)

    def _merged(self, field: str, values_of: Callable[[Column], list[T | None]]) -> list[T | None]:
        """Several columns may give one field, if they agree wherever both have a value."""
        merged: list[T | None] = [None] * len(self.rows)
        columns = self.columns(field)
        for column in columns:
            values = values_of(column)
            merged = values if column is columns[0] else self._merge(column, merged, values)
        if columns and field in self._required:
            for index, value in enumerate(merged):
                if value is None:
                    self.error(index, field, "a value is required")
        return merged

    def _number(self, column: Column, marks: tuple[str, str], value: Value) -> float:
        quantity = self._fields[column.field].quantity or units.COUNT
        number, unit = parse_number(value, *marks)
        if unit and unit not in quantity.units:
            raise ValueError(f"{quoted(value)} is in {unit}, which is no unit of this column")
        if unit and column.unit not in ("", unit):
            text = f"{quoted(value)} is not in the heading's {column.unit}"
            cause = f"{text}; a value's own unit counts"
            column.note = "Some values name another unit, which was taken"
            if not any(each.column == column.key and not each.row for each in self.warnings):
                self.warnings.append(Problem(cause, None, column.key))
        convert = quantity.units.get(unit or column.unit, quantity.bare)
        convert = convert or quantity.units.get(self.options.power_unit)
        if convert is None:
            raise _NoUnit
        return convert(number if unit or column.scale == 1 else round(number * column.scale, 9))

    def _parse_column(self, column: Column, parser: Callable[[Column], Parse[T]]) -> list[T | None]:
        values = self._values[column.index]
        if column.unit_index is None:
            return self._parse(column, parser(column), values, range(len(values)))
        results: list[T | None] = [None] * len(values)
        forms, indexes = self.forms(column), defaultdict(list)
        for index, unit in enumerate(self._values[column.unit_index]):
            if not is_blank(values[index]):
                indexes[unit].append(index)
        for unit, rows in indexes.items():
            if form := forms[rows[0]]:
                parsed = self._parse(form, parser(form), [values[n] for n in rows], rows)
                for index, value in zip(rows, parsed, strict=True):
                    results[index] = value
            else:
                for index in rows:
                    self.error(index, column.field, f"{quoted(unit)} is no unit of this column")
        return results

    def _parse(
        self, column: Column, parse: Parse[T], values: list[Value], indexes: Sequence[int]
    ) -> list[T | None]:
        parsed: dict[Value, T | None] = {}
        faults: dict[Value, ValueError] = {}
        for value in dict.fromkeys(values):
            try:
                if isinstance(value, Unreadable):
                    raise ValueError(value)
                parsed[value] = parse(value)
            except ValueError as fault:
                faults[value] = fault.with_traceback(None)
        for index, value in zip(indexes, values, strict=True) if faults else ():
            if value in faults:
                self._report(index, column, value, faults[value])
        return [parsed.get(value) for value in values]

    def _report(self, index: int, column: Column, value: Value, fault: ValueError) -> None:
        if column.index < 0 and type(fault) not in _QUESTIONS:
            self.refuse(f"the value that was set for {column.field} cannot be used: {fault}")
            self._faulty.add((index, column.field))
            return
        if type(fault) not in _QUESTIONS:
            self.error(index, column.field, str(fault))
            return
        option, text = _QUESTIONS[type(fault)]
        place = Problem(f"{quoted(plain_text(value))} {text}", self.rows[index], column.key)
        self.ask(Question(option, str(place), CHOICES[option]))
        self._faulty.add((index, column.field))

    def _merge(
        self, column: Column, ours: list[T | None], theirs: list[T | None]
    ) -> list[T | None]:
        pairs = list(zip(ours, theirs, strict=True))
        tolerance = 0.1 if self._fields[column.field].quantity is units.POWER else 0.01
        for index, (one, other) in enumerate(pairs):
            if one is None or other is None or one == other:
                continue
            if (
                isinstance(one, float)
                and isinstance(other, float)
                and abs(one - other) <= tolerance
            ):
                continue
            names = " and ".join(quoted(each.key) for each in self.columns(column.field))
            text = f"The columns {names} give {column.field}, but differ in row {self.rows[index]}."
            self.ask(Question("columns", f"{text} Which is to be ignored?"))
            break
        return [other if one is None else one for one, other in pairs]

    def _problem(self, index: int, field: str, cause: str) -> Problem:
        return problem_in(self.columns(field), field, self.rows[index], cause, self.origins)


def problem_in(
    columns: list[Column], field: str, row: int, cause: str, origins: Sequence[Origin]
) -> Problem:
    """A fault of a field, under its headings and in the row of the sheet that they are on."""
    keys = " / ".join(column.key for column in columns) or field
    if origins and columns and columns[0].index >= 0:
        return origins[columns[0].index].problem(cause, row, keys)
    return Problem(cause, row, keys)


_QUESTIONS: dict[type[ValueError], tuple[str, str]] = {
    _NoUnit: ("power_unit", "is a power with no unit. Which unit do such powers have?"),
    AmbiguousNumber: ("decimal", "can be read in two ways. Which is the decimal mark?"),
    AmbiguousDate: ("date_order", "can be read in two ways. Is the day or the month first?"),
}


def _text(value: Value) -> str | None:
    if isinstance(value, date):
        raise ValueError(f"the spreadsheet has turned this text into the date {value}")
    return plain_text(value) or None
