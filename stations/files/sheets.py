"""A grid of values, whatever kind of file it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from stations.files.problems import Problem, Question
from stations.files.words import Value

ROWS_BEFORE_HEADINGS = 100
NO_RESULT = "the formula has no saved result. Open the workbook in a spreadsheet and save it again"
ERROR_VALUE = "the cell holds a spreadsheet error, such as #N/A or #REF!"

Place = tuple[int, int]
"""Row and column, from 0."""

Row = tuple[int, list[Value]]
"""A row's number, as a spreadsheet or an editor shows it, and its values."""

Score = Callable[[Sequence[Row]], int]
"""How many known headings the best of these rows holds."""


class Unreadable(str):
    """Stands for a value that the workbook does not hold, and says why."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Origin:
    """The sheet that a column of a joined table came from."""

    sheet: str
    rows: dict[int, int]  # from a row of the sheet of cells to the row that it was joined with

    def problem(self, cause: str, row: int, column: str) -> Problem:
        return Problem(cause, self.rows.get(row, row), column, sheet=self.sheet)


@dataclass(slots=True)
class Sheet:
    rows: list[Row]  # only those that hold something
    name: str = ""
    names: list[str] = field(default_factory=list)  # of all the workbook's sheets
    warnings: list[Problem] = field(default_factory=list)
    delimiter: str = ""  # in a text file
    ends_mid_line: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    # Only of a table joined from several sheets, whose rows are all data.
    headings: list[tuple[str, str]] = field(default_factory=list)  # each with the one above it
    origins: list[Origin] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


@dataclass(slots=True)
class Grid:
    """A workbook's sheet as it is stored. Each merged area is given by two corners."""

    rows: list[list[Value]]
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)  # from 1

    def put(self, place: Place, value: Value) -> None:
        row, column = place
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value

    def filled_rows(self) -> list[Row]:
        """A value that is merged down over several rows is given to each of them."""
        filled = [index for index, row in enumerate(self.rows) if row.count("") < len(row)]
        for (top, left), (bottom, _) in self.merged:
            if top < len(self.rows) and left < len(self.rows[top]):
                for row in range(top + 1, min(bottom + 1, len(self.rows))):
                    self.put((row, left), self.rows[top][left])
        return [(index + 1, self.rows[index]) for index in filled]


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
