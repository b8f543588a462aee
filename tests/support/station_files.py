"""Station files in many forms, made from plain rows."""

import csv
import io

import openpyxl
import pytest
import xlwt
from odf import table, text
from odf.opendocument import OpenDocumentSpreadsheet

from stations.files.options import ReadOptions
from stations.files.problems import FileError
from stations.files.reader import read_cells
from tests.support.paths import ROOT

EXAMPLE = (ROOT / "examples" / "cells.csv").read_bytes()
ROW = {
    "site": "Example Valka",
    "cell": "EX-1",
    "latitude": "57.745",
    "longitude": "25.98",
    "technology": "LTE",
    "frequency_mhz": "2320",
    "bandwidth_mhz": "20",
    "height_m": "40",
    "eirp_dbm": "60",
}


def example_rows():
    """The example file, with numbers as numbers."""

    def typed(value):
        try:
            return float(value)
        except ValueError:
            return value

    return [[typed(value) for value in row] for row in csv.reader(EXAMPLE.decode().splitlines())]


def rows_with(*changes):
    """A row for each dict of changes to a good cell. None takes a column out."""
    rows = [ROW | {"cell": f"EX-{number}"} | each for number, each in enumerate(changes, 1)]
    header = [name for name, value in rows[0].items() if value is not None]
    return [header, *([row.get(name, "") for name in header] for row in rows)]


def as_csv(rows, delimiter=",", encoding="utf-8", **dialect):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, **dialect).writerows(rows)
    return file.getvalue().encode(encoding)


def as_xlsx(rows, merge=(), before=None, hidden=()):
    """`before` maps the names of earlier sheets to their rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in [*(before or {}).items(), ("Cells", rows)]:
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in content:
            sheet.append([None if value == "" else value for value in row])
    for top, bottom, column in merge:
        sheet.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    return saved(book.save)


def as_xls(rows, merge=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Cells", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#REF!":
                sheet.row(number).set_cell_error(column, value)
            elif hasattr(value, "isoformat"):
                sheet.write(number, column, value, xlwt.easyxf(num_format_str="dd.mm.yyyy"))
            elif value != "":
                sheet.write(number, column, value)
    for top, bottom, column in merge:
        sheet.merge(top, bottom, column, column)
    return saved(book.save)


def as_ods(rows, merge=(), typed=True, hidden=()):
    sheet = table.Table(name="Cells")
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merge}
    for number, row in enumerate(rows):
        line = table.TableRow(visibility="filter") if number in hidden else table.TableRow()
        sheet.addElement(line)
        for column, value in enumerate(row):
            cell = value if hasattr(value, "qname") else _ods_cell(value, typed)
            if (number, column) in spans:
                cell.setAttribute("numberrowsspanned", spans[number, column])
            line.addElement(cell)
    book = OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    return saved(book.write)


def _ods_cell(value, typed):
    if value == "":
        return table.TableCell()
    if isinstance(value, float):
        return table.TableCell(valuetype="float", value=value)
    if hasattr(value, "isoformat"):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    cell = table.TableCell(valuetype="string") if typed else table.TableCell()
    cell.addElement(text.P(text=value))
    return cell


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def reading(content, **options):
    content = content if isinstance(content, bytes) else as_csv(content, ";")
    return read_cells(content, "cells", ReadOptions(**options))


def one_cell(changes, **options):
    (cell,) = reading(rows_with(changes), **options).cells
    return cell


def refused(content, **options):
    with pytest.raises(FileError) as caught:
        reading(content, **options)
    return caught.value


def warnings_of(content, **options):
    return "\n".join(map(str, reading(content, **options).warnings))
