"""XLSX, XLS and ODS: finds the sheet that holds the table."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from zipfile import ZipFile

from stations.files import limits
from stations.files.problems import FileError, Layout, Problem, Question, quoted, refusal
from stations.files.sheets import ROWS_BEFORE_HEADINGS, Grid, Score, Sheet
from stations.files.words import cell_value
from stations.files.workbook_scan import Scan, hold_unpacked_size, scan_ods, scan_xlsx
from stations.files.xls import XlsBook

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")

Join = Callable[[list[Sheet]], Sheet | None]


class _ZippedBook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        archive = ZipFile(io.BytesIO(content))
        hold_unpacked_size(archive)
        self._scan: Callable[[str], Scan]
        if "xl/workbook.xml" in archive.namelist():
            self._scan = partial(scan_xlsx, archive)
        elif "content.xml" in archive.namelist():
            self._scan = scan_ods(archive).__getitem__
        else:
            raise refusal("this is a ZIP archive or a document, not an XLSX or ODS workbook")
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.hidden = {
            entry.name: entry.visible != SheetVisibleEnum.Visible
            for entry in self._book.sheets_metadata
            if entry.typ == SheetTypeEnum.WorkSheet
        }

    def grid(self, name: str) -> Grid:
        scan = self._scan(name)
        source = self._book.get_sheet_by_name(name)
        rows = source.to_python(skip_empty_area=False)
        # Row by row, so that the sheet is not held twice.
        grid = Grid([list(map(cell_value, rows.pop())) for _ in range(len(rows))][::-1])
        grid.merged = source.merged_cell_ranges or scan.merged
        grid.hidden_rows = scan.hidden_rows
        for place, value in scan.missed.items():
            limits.hold_area(place[0] + 1, place[1] + 1)
            grid.put(place, value)
        return grid


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, wanted: str, score: Score, join: Join | None = None) -> Sheet:
    """`join` may make one table of the visible sheets."""
    with _damage_named(content):
        book = _ZippedBook(content) if content.startswith(_ZIP) else XlsBook(content)
        names = list(book.hidden)
        if wanted:
            shown = [name for name in names if name.strip().lower() == wanted.strip().lower()]
        else:
            shown = [name for name in names if not book.hidden[name]]
        if not shown:
            cause = f"There is no sheet {quoted(wanted)}." if wanted else "Every sheet is hidden."
            raise _which_sheet(cause, names, names)
        sheets = [_sheet(book, name) for name in shown]
        if wanted and join:
            for name in names:
                if name not in shown and not book.hidden[name]:
                    with suppress(FileError):  # a sheet past a limit is why another was chosen
                        sheets.append(_sheet(book, name))
    if join and len(sheets) > 1 and (joined := join(sheets)):
        return joined
    if wanted:
        return sheets[0]
    sheet = _choose(sheets, names, score)
    if others := [quoted(name) for name in names if name != sheet.name]:
        text = f"the sheet {quoted(sheet.name)} was read, and not {', '.join(others)}"
        sheet.warnings.append(Problem(text))
    return sheet


def _sheet(book: _ZippedBook | XlsBook, name: str) -> Sheet:
    names = list(book.hidden)
    try:
        grid = book.grid(name)
        return Sheet(grid.filled_rows(), name, names, hidden_rows=grid.hidden_rows)
    except FileError as error:  # the table may be on another, which can then be chosen
        problems = [Problem(f"sheet {quoted(name)}: {each.cause}") for each in error.problems]
        raise FileError(problems, layout=Layout(sheets=names)) from None


def _choose(sheets: list[Sheet], names: list[str], score: Score) -> Sheet:
    scores = {sheet.name: score(sheet.rows[:ROWS_BEFORE_HEADINGS]) for sheet in sheets}
    # A sheet with fewer columns may hold cells too, say LTE beside NR.
    enough = max(2, min(6, max(scores.values())))
    tables = [sheet for sheet in sheets if scores[sheet.name] >= enough]
    filled = [sheet for sheet in tables if len(sheet.rows) > 1]
    if len(filled) > 1:
        raise _which_sheet("Several sheets hold a table.", [each.name for each in filled], names)
    if not tables and len(names) > len(sheets):
        raise _which_sheet("No visible sheet holds a table, but some are hidden.", names, names)
    return max(tables or sheets, key=lambda sheet: len(sheet.rows))


def _which_sheet(cause: str, choices: list[str], names: list[str]) -> FileError:
    question = Question("sheet", f"{cause} Which is to be read?", {name: name for name in choices})
    return FileError(questions=[question], layout=Layout(sheets=names))


@contextmanager
def _damage_named(content: bytes) -> Iterator[None]:
    try:
        yield
    except (FileError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        locked = _ENCRYPTED in content or "encrypted" in str(error).lower()
        cause = "is protected by a password" if locked else "is damaged, cut short or no workbook"
        raise refusal(f"the file {cause}. Save it again as XLSX or CSV") from error
