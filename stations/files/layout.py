"""Finds the headings in a sheet, says what each column is, and sets the data rows apart."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from stations.files.column_context import (
    UNIT,
    columns_measured_in,
    group_changes_meaning,
    is_answer_for,
    qualify,
)
from stations.files.headers import Field, Headings, Match, unit_in
from stations.files.heading_rows import (
    gives_parts,
    gives_units,
    groups_over,
    is_numeric,
    is_title,
    joined,
    numbers_the_columns,
    texts_of,
    with_groups,
)
from stations.files.problems import Column, Problem, Question, quoted, refusal
from stations.files.sheets import ROWS_BEFORE_HEADINGS, Row, Sheet, column_letters
from stations.files.words import Value, squash
from stations.files.writer import plain_text

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|count|average|kopā|kopa|kokku)\b", re.IGNORECASE)
_ZERO = re.compile(r"0([.,]0+)?°?")
_SAMPLES = 3


@dataclass(slots=True)
class Arranged:
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # the data, each as wide as the widest
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    doubted: set[str] = field(default_factory=set)  # the fields that those questions name
    notes: list[str] = field(default_factory=list)  # the titles above and the notes below


class Arranger:
    def __init__(self, headings: Headings, chosen: dict[str, str]) -> None:
        self._headings = headings
        self._chosen = chosen
        self._loosely_chosen = {squash(key) or key: name for key, name in chosen.items()}
        for name, _, unit in (choice.partition(":") for choice in chosen.values() if choice):
            target = headings.field(name)
            if unit and not is_answer_for(target, unit):
                units = ", ".join(target.units) or "-"
                raise refusal(f"{name} has no unit {quoted(unit)}, only: {units}")

    def score(self, rows: Sequence[Row]) -> int:
        return max((self._known(values) for _, values in rows), default=0)

    def arrange(self, sheet: Sheet, alone: bool = True) -> Arranged:
        """A sheet that is not `alone` is to be joined, so a chosen column may be on another."""
        found = Arranged()
        if sheet.headings:
            texts, groups = map(list, zip(*sheet.headings, strict=True))
            places = [origin.sheet for origin in sheet.origins]
            self._name_columns(found, texts, [""] * len(texts), groups, places)
            found.rows, found.notes = sheet.rows, sheet.notes
        else:
            self._find_table(found, sheet)
        _add_samples(found)
        self._read_context(found)
        if alone:
            self._ask_about_columns(found)
        return found

    def _find_table(self, found: Arranged, sheet: Sheet) -> None:
        if not sheet.rows:
            raise refusal("the file is empty")
        start = self._heading_index(sheet.rows[:ROWS_BEFORE_HEADINGS])
        width = max(len(values) for _, values in sheet.rows[start:])
        texts, units, groups, body = self._read_headings(sheet.rows, start, width)
        self._name_columns(found, texts, units, groups, list(map(column_letters, range(width))))
        for _, values in sheet.rows[:start]:
            above = texts_of(values, len(values))
            found.notes += [t for t in above if t and (is_title(above) or t not in groups)]
        self._check_above(found, sheet.rows[:start])
        self._keep_data(found, body, sheet.rows[-len(body) - 1][0])
        if sheet.delimiter:
            _check_lengths(found, len(sheet.rows[start][1]), sheet)
        for _, values in found.rows:
            values += [""] * (width - len(values))

    def _known(self, values: list[Value]) -> int:
        matches = (self._as_chosen(value) for value in values if isinstance(value, str))
        return len({match.field.name for match in matches if match})

    def _heading_index(self, rows: list[Row]) -> int:
        scores = [self._known(values) for _, values in rows]
        if max(scores) < 2:  # the user must name the columns: offer the first full row
            scores = [len(values) - values.count("") for _, values in rows]
        # The first of the good rows, or a second table further down would hide the first.
        enough = min(max(scores), max(6, max(scores) * 2 // 3))
        first = next(index for index, score in enumerate(scores) if score >= enough)
        return first + (scores[first + 1 : first + 2] > [scores[first]])

    def _choice(self, key: str) -> str | None:
        return self._chosen.get(key, self._loosely_chosen.get(squash(key)))

    def _match(self, key: str, heading: str) -> Match | None:
        chosen = self._choice(key)
        match = self._headings.match(heading)
        if not chosen:
            return match if chosen is None else None
        name, _, chosen_unit = chosen.partition(":")
        target = self._headings.fields[name]
        if match and name in match.field.gives.split("|"):
            target = match.field
        unit = match.unit if match and match.field is target else ""
        return Match(target, unit or unit_in(heading, target) or unit_in(chosen_unit, target), -1)

    def _read_headings(
        self, rows: list[Row], start: int, width: int
    ) -> tuple[list[str], list[str], list[str], list[Row]]:
        """Each column's heading, its unit and the heading above it; and the rows below them."""
        match = self._headings.match
        texts, units, groups = texts_of(rows[start][1], width), [""] * width, [""] * width
        body = rows[start + 1 :]
        if start and rows[start - 1][0] + 1 == rows[start][0]:
            above = texts_of(rows[start - 1][1], width)
            texts, groups = with_groups(above, texts, match), groups_over(above)
        if body and gives_parts(texts, body[0][1], match):
            groups = [own or group for own, group in zip(groups_over(texts), groups, strict=True)]
            parts = texts_of(body.pop(0)[1], width)
            groups = [group if part else "" for group, part in zip(groups, parts, strict=True)]
            texts = joined(texts, parts, match)
        for _ in range(2):  # in either order
            if body and numbers_the_columns(body[0][1]):
                del body[0]
            elif body and not any(units) and gives_units(texts, body[0][1], self._as_chosen):
                units = texts_of(body.pop(0)[1], width)
        return texts, units, groups, body

    def _as_chosen(self, heading: str) -> Match | None:
        return self._match(heading, heading)

    def _name_columns(
        self,
        found: Arranged,
        texts: list[str],
        units: list[str],
        groups: list[str],
        places: list[str],
    ) -> None:
        """`places` tell columns of the same heading apart: their letters, or their sheets."""
        repeats = Counter(map(squash, texts))
        for index, (text, unit) in enumerate(zip(texts, units, strict=True)):
            unique = text and repeats[squash(text)] == 1
            key = text if unique else f"{text} [{places[index]}]".strip()
            heading = f"{text} ({unit})" if text and unit else text
            chosen = self._choice(key) or ""
            column = Column(index, key, heading=heading, group=groups[index], chosen=chosen)
            found.columns.append(column)
        matches = [
            (column, match)
            for column in found.columns
            if (match := self._match(column.key, column.heading))
            and not match.doubtful
            and (column.chosen or not group_changes_meaning(column.group, match.field))
        ]
        best = {m.field.name: m.rank for _, m in sorted(matches, key=lambda pair: -pair[1].rank)}
        for column, match in matches:
            # A number that the user has assigned is still held against another of its name.
            if match.rank == best[match.field.name] or (not match.rank and match.field.quantity):
                column.field, column.unit = match.field.name, match.unit
                column.fallback = match.rank > 0
            else:
                column.note = f"Another column gives {match.field.name}"

    def _read_context(self, found: Arranged) -> None:
        for column in found.columns:
            if column.field:
                target, answer = self._headings.fields[column.field], column.chosen.partition(":")
                if question := qualify(column, target, answer[2], found.notes):
                    found.questions.append(question)
        for column in found.columns if UNIT in self._headings.fields else ():
            if column.field == UNIT or (not column.field and self._choice(column.key) is None):
                measured = columns_measured_in(column, found.columns, self._headings)
                column.field = UNIT if measured else ""
                if measured is None:
                    text = f"Does the column {quoted(column.key)} give the unit of the one before?"
                    found.questions.append(Question("columns", f"{text} Its field is then unit."))
                    column.asked_about = True
                elif measured:
                    column.note = f"The unit of {' and '.join(each.key for each in measured)}"
                    for other in measured:
                        other.unit_index = column.index

    def _ask_about_columns(self, found: Arranged) -> None:
        keys = {squash(column.key) for column in found.columns}
        for key in self._chosen:
            if squash(key) not in keys:
                found.problems.append(Problem(f"there is no column {quoted(key)} to assign"))
        given = {column.field for column in found.columns}
        for column in found.columns:
            if column.field or self._choice(column.key) is not None:
                continue
            meanings = self._might_mean(column)
            open_fields = [each for each in meanings if each.name not in given]
            # A total adds nothing where both of its parts are there.
            if all(each.gives and set(each.gives.split("|")) <= given for each in open_fields):
                continue
            # Zeros change nothing, whatever they mean.
            if len(column.samples) < _SAMPLES and all(map(_ZERO.fullmatch, column.samples)):
                continue
            heading = f"{column.group}: {column.heading}" if column.group else column.heading
            text = f"Does the column {quoted(heading)} give {_described(open_fields)}?"
            found.questions.append(Question("columns", text))
            found.doubted.update(each.name for each in open_fields)
            column.asked_about = True

    def _might_mean(self, column: Column) -> list[Field]:
        match = self._headings.match(column.heading)
        if match and group_changes_meaning(column.group, match.field):
            return [match.field]
        return self._headings.might_mean(column.heading)

    def _numeric(self, found: Arranged) -> list[Column]:
        return [c for c in found.columns if c.field and self._headings.fields[c.field].quantity]

    def _check_above(self, found: Arranged, rows: list[Row]) -> None:
        indexes = [column.index for column in self._numeric(found)]
        for number, values in rows:
            numbers = [values[i] for i in indexes if i < len(values) and is_numeric(values[i])]
            if len(numbers) > 2 and any(not plain_text(value).isdigit() for value in numbers):
                found.problems.append(Problem("this looks like data above the headings", number))

    def _keep_data(self, found: Arranged, body: list[Row], heading_number: int) -> None:
        indexes = [column.index for column in self._numeric(found)]
        previous = heading_number
        for number, values in body:
            has_numbers = any(i < len(values) and is_numeric(values[i]) for i in indexes)
            filled = [value for value in values if value != ""]
            if not has_numbers and self._repeats_headings(found, values):
                previous = number
            elif _is_total(filled) or (not has_numbers and _is_note(filled, number > previous + 1)):
                cause = f"left out as a note or a total: {quoted(filled[0])}"
                found.warnings.append(Problem(cause, number))
                found.notes += texts_of(filled, len(filled))
            else:
                found.rows.append((number, values))
                previous = number

    def _repeats_headings(self, found: Arranged, values: list[Value]) -> bool:
        """Again on a new page, or in a second language; but never in another order or unit."""
        agreed = []
        for column, value in zip(found.columns, values, strict=False):
            if column.field and (match := self._as_chosen(str(value))):
                agreed.append(match.field.name == column.field and match.unit in ("", column.unit))
        return len(agreed) > 2 and all(agreed)


def _described(fields: list[Field]) -> str:
    return " or ".join(each.described for each in fields)


def _is_total(filled: list[Value]) -> bool:
    return bool(_TOTAL.match(str(filled[0]))) and all(
        not isinstance(value, str) or not re.search("[a-zA-Z]", value) for value in filled[1:]
    )


def _is_note(filled: list[Value], after_gap: bool) -> bool:
    first = str(filled[0])
    if first.startswith(("#", "```")) or not any(squash(str(value)) for value in filled):
        return True
    return after_gap and (len(filled) == 1 or first.endswith(":"))  # such as "Prepared by:"


def _check_lengths(found: Arranged, width: int, sheet: Sheet) -> None:
    """In a text file, a delimiter too many or too few moves values into the wrong columns."""
    lengths = Counter(len(values) for _, values in found.rows)
    usual = max(lengths, key=lambda length: (lengths[length], length == width), default=width)
    # Some tools leave out the empty values at a row's end. They then do so in every row.
    trimmed = not any(values[-1] == "" for _, values in found.rows)
    for row in found.rows:
        number, values = row
        if len(values) > width and (len(values) != usual or any(v != "" for v in values[width:])):
            cause = f"A value that holds {quoted(sheet.delimiter)} needs quotation marks"
        elif len(values) >= min(width, usual):
            continue
        elif row is found.rows[-1] and sheet.ends_mid_line and lengths[len(values)] == 1:
            cause = "The file seems to be cut short"
        elif not trimmed or (lengths[usual] == len(found.rows) - 1 and usual == width):
            cause = "One is missing, so the others may be in the wrong columns"
        else:
            continue
        text = f"the row has {len(values)} of {width} columns. {cause}"
        found.problems.append(Problem(text, number))
    ragged = {problem.row for problem in found.problems}
    found.rows = [row for row in found.rows if row[0] not in ragged]


def _add_samples(found: Arranged) -> None:
    for column in found.columns:
        samples: list[Value] = [""]
        for _, values in found.rows:
            if values[column.index] not in samples:
                samples.append(values[column.index])
                if len(samples) > _SAMPLES:
                    break
        column.samples = tuple(texts_of(samples[1:], len(samples) - 1))
    found.columns = [c for c in found.columns if c.samples or c.field or c.heading]
