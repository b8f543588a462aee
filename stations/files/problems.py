"""What can be wrong with a file, and what must be asked before it can be read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

_LINES_SHOWN = 200


@dataclass(frozen=True, slots=True)
class Problem:
    """An error or a warning. In an ITU notice the row is the line and the column is the key."""

    cause: str
    row: int | None = None
    column: str = ""
    in_notice: bool = False
    sheet: str = ""  # only where several sheets were joined

    @property
    def place(self) -> str:
        """The column, with its sheet where there are several."""
        return ": ".join(part for part in (self.sheet, self.column) if part)

    def on_sheet(self, sheet: str) -> "Problem":
        return replace(self, sheet=sheet)

    def __str__(self) -> str:
        row, column = ("line", "key") if self.in_notice else ("row", "column")
        parts = [
            self.sheet and f"sheet {self.sheet}",
            self.row and f"{row} {self.row}",
            self.column and f"{column} {self.column}",
        ]
        place = ", ".join(part for part in parts if part)
        text = f"{place}: {self.cause}" if place else self.cause
        return text[0].upper() + text[1:]


@dataclass(frozen=True, slots=True)
class Question:
    """Something the file leaves open. `option` names the `ReadOptions` field that answers it."""

    option: str
    text: str
    choices: dict[str, str] = field(default_factory=dict)
    column: str = ""  # the key of the column that the choices are for
    lacking: str = ""  # the field for which one value for every row is an answer too

    def __str__(self) -> str:
        if self.column:
            answers = " or ".join(f'--column "{self.column}={choice}"' for choice in self.choices)
            return f"{self.text} Answer with {answers}."
        value = f"--set {self.lacking}=VALUE"
        if self.option == "values":
            return f"{self.text} Answer with {value}."
        if self.option == "columns":
            text = f'{self.text} Answer with --column "HEADING=FIELD", or "HEADING=" to ignore one.'
            return f"{text} If the file lacks it, give {value}." if self.lacking else text
        flag = "--" + self.option.replace("_", "-")
        return f"{self.text} Answer with {flag} {' | '.join(self.choices)}."


@dataclass(slots=True)
class Column:
    """How one column was understood. `key` names it in `ReadOptions.columns`."""

    index: int
    key: str
    field: str = ""
    unit: str = ""
    note: str = ""
    asked_about: bool = False
    samples: tuple[str, ...] = ()  # its first few different values
    heading: str = ""  # with the unit from a row of units
    group: str = ""  # the heading above it
    chosen: str = ""  # the user's answer, as "field" or "field:unit"
    fallback: bool = False  # whether it was recognised only by a less certain name
    scale: float = 1  # 0.1 for tenths
    per: str = ""  # see Qualifiers
    share: str = ""
    unit_index: int | None = None  # of the column that holds each row's unit

    @property
    def has_our_name(self) -> bool:
        """Such a column means what the manual says, so its values raise no question."""
        name = self.heading.lower().removesuffix(" (positive down)")
        return name.replace(" ", "_") == self.field

    @property
    def unit_is_settled(self) -> bool:
        stated = self.scale != 1 or self.unit_index is not None
        return self.has_our_name or ":" in self.chosen or stated


@dataclass(frozen=True, slots=True)
class Layout:
    columns: list[Column] = field(default_factory=list)
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)

    @property
    def ignored(self) -> list[str]:
        return [column.key for column in self.columns if not column.field]


class FileError(ValueError):
    """Everything that keeps a file from being read, at once."""

    def __init__(
        self,
        problems: Iterable[Problem] = (),
        questions: Iterable[Question] = (),
        *,
        name: str = "",
        layout: Layout | None = None,
    ) -> None:
        super().__init__()
        self.problems = sorted(problems, key=lambda problem: problem.row or 0)
        self.questions = list(questions)
        self.name = name
        self.layout = layout or Layout()

    def __str__(self) -> str:
        lines = [*map(str, self.questions), *map(str, self.problems[:_LINES_SHOWN])]
        if len(self.problems) > _LINES_SHOWN:
            lines.append(f"... and {len(self.problems) - _LINES_SHOWN:,} more.")
        return "\n  ".join([f"{self.name or 'The file'} cannot be read:", *lines])


def refusal(cause: str, row: int | None = None) -> FileError:
    return FileError([Problem(cause, row)])


def rows_counted(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def quoted(value: object) -> str:
    """A user's value, short and with no control character, for use in a message."""
    text = printable(str(value)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
