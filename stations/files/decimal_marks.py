"""Whether 1,234 is about one or over a thousand, as the file's other numbers show."""

from functools import cached_property

from stations.files import units
from stations.files.numbers import decimal_marks
from stations.files.words import Value


class DecimalMarks:
    def __init__(
        self, columns: dict[int, tuple[units.Quantity, list[Value]]], delimiter: str, answer: str
    ) -> None:
        """`columns` has the quantity and the values of each column of numbers, by its index."""
        self._columns, self._delimiter, self._answer = columns, delimiter, answer

    def of(self, index: int) -> tuple[str, str]:
        """The decimal and the thousands marks for a number such as 1,234 in this column."""
        if self._answer:
            return (".", ",") if self._answer == "point" else (",", ".")
        marks = self._used.get(index) or self._in_file(coordinates=False)
        everywhere = self._in_file(coordinates=True)
        if marks == {"."} or (self._delimiter == "," and everywhere <= {"."}):
            return ".", ","
        if marks == {","}:
            # Both countries set off thousands with spaces, and 1.5 W is as likely as 1500 W.
            is_power = index in self._columns and self._columns[index][0] is units.POWER
            return ",", "" if is_power else "."
        # Coordinates are often pasted in from elsewhere, so they never make a mark the thousands'.
        return (min(everywhere) if len(everywhere) == 1 else ""), ""

    def _in_file(self, coordinates: bool) -> set[str]:
        return {
            mark
            for index, (quantity, _) in self._columns.items()
            if coordinates or quantity is not units.COORDINATE
            for mark in self._used[index]
        }

    @cached_property
    def _used(self) -> dict[int, set[str]]:
        return {index: decimal_marks(set(values)) for index, (_, values) in self._columns.items()}
