"""Excel 97-2003 workbooks, read with xlrd because it tells an error value from an empty one."""

import io
from datetime import timedelta
from typing import Any

from stations.files import limits
from stations.files.sheets import ERROR_VALUE, Grid, Unreadable
from stations.files.words import Value, cell_value

_LONGEST_ANGLE_DAYS = 360 / 24


class XlsBook:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.hidden = {sheet.name: bool(sheet.visibility) for sheet in self._book.sheets()}

    def grid(self, name: str) -> Grid:
        sheet = self._book.sheet_by_name(name)
        limits.hold_area(sheet.nrows, sheet.ncols)
        rows = [[self._value(cell) for cell in row] for row in sheet.get_rows()]
        merged = [((top, left), (end - 1, left)) for top, end, left, _ in sheet.merged_cells]
        hidden = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        return Grid(rows, merged, hidden)

    def _value(self, cell: Any) -> Value:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(ERROR_VALUE)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_value(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            if 1 <= cell.value <= _LONGEST_ANGLE_DAYS:  # degrees that were taken for hours
                return cell_value(timedelta(milliseconds=round(cell.value * 86_400_000)))
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return cell_value(moment.time() if cell.value < 1 else moment)
        return cell_value(cell.value)
